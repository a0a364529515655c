import type { ConfigAccess } from '../config/access';
import { MBeanConnection } from '../jmx/connection';
import { JmxError, jmxError } from '../jmx/errors';
import type { Guard } from '../jmx/guard';
import type { Caller, Notification } from '../jmx/info';
import type { TextFilter } from '../jmx/json';
import { type Action, ATTRIBUTE_CHANGE } from '../jmx/model';
import type { Registered } from '../jmx/registered';
import type { Registry } from '../jmx/registry';
import { isProtectedPid } from '../protocol/protected-pids';
import { quoted } from '../text/printable';
import type { AuditEntry } from './audit';
import { maskArguments, maskConfigArguments } from './audit-arguments';
import type { ConfigPolicy } from './config-policy';
import type { Identity } from './directory';
import type { Policy } from './policy';
import { ADMIN, effectiveRoles, VIEWER } from './roles';

/** What the sessions of one agent share. */
export interface Authority {
  readonly registry: Registry;
  readonly policy: Policy;
  readonly configPolicy: ConfigPolicy | undefined;
  readonly hide: TextFilter;
  isSecretProperty(pid: string, key: string, value: unknown): boolean;
  audit(entry: AuditEntry): void;
}

/** An MBean's own notifications are checked as a read of this name, so that a rule such as `* = admin` hides them too. */
const LISTENING: Action = {
  name: 'getNotifications',
  signature: [],
  changes: false,
  roles: undefined,
  params: [],
};

/** One login. It decides each of its calls by the roles that the user has at that moment. */
export class Session implements Guard {
  /** The registry as this user may use it. */
  readonly mbeans: MBeanConnection;
  readonly address: string;
  readonly #identity: Identity;
  readonly #authority: Authority;
  #caller: Caller;
  #held: ReadonlySet<string>;

  constructor(identity: Identity, caller: Caller, address: string, authority: Authority) {
    this.address = address;
    this.#identity = identity;
    this.#authority = authority;
    this.#caller = caller;
    this.#held = effectiveRoles(caller.roles);
    this.mbeans = new MBeanConnection(authority.registry, this);
  }

  get caller(): Caller {
    return this.#caller;
  }

  /** Whether `stillValid` can be trusted in place of a new login. */
  get reusable(): boolean {
    return this.#identity.tracked;
  }

  /** Catches up with users.properties. Once it is false, the session may do nothing. */
  stillValid(): boolean {
    const caller = this.#identity.current();
    if (!caller) this.#held = new Set();
    else if (caller !== this.#caller) [this.#caller, this.#held] = [caller, effectiveRoles(caller.roles)];
    return this.#held.size > 0;
  }

  filterFor(mbean: Registered): TextFilter | undefined {
    // The configuration service knows more about its secrets than names can tell, and masks them itself.
    return this.#held.has(ADMIN) || mbean === this.#authority.configPolicy?.mbean
      ? undefined
      : this.#authority.hide;
  }

  checkBrowsing(method: string): void {
    if (this.#held.has(VIEWER)) return;
    this.#audit('denial', null, method, [], 'denied');
    throw this.#denial(`call ${method}, which needs the viewer role`);
  }

  allows(mbean: Registered, action: Action, args?: readonly unknown[]): boolean {
    const { policy, configPolicy } = this.#authority;
    return mbean === configPolicy?.mbean
      ? configPolicy.allows(this.#held, action, args)
      : policy.allows(this.#held, mbean, action, args);
  }

  mayReceive(mbean: Registered, { type, userData }: Notification): boolean {
    if (!this.#held.has(VIEWER)) return false;
    const { configPolicy } = this.#authority;
    const about = userData as { pid?: string; attributeName?: string } | null;
    if (mbean === configPolicy?.mbean) return configPolicy.mayRead(this.#held, about?.pid);
    const attribute =
      type === ATTRIBUTE_CHANGE ? mbean.model.attributes.get(about?.attributeName ?? '') : undefined;
    return this.allows(mbean, attribute?.reading ?? LISTENING, []);
  }

  deny(mbean: Registered, action: Action, args: readonly unknown[]): Error {
    this.#audit('denial', mbean.name, action.name, this.#masked(mbean, action, args, false), 'denied');
    const withOthers = this.allows(mbean, action) ? ' with these arguments' : '';
    return this.#denial(`call ${action.name} of ${mbean.name}${withOthers}`);
  }

  record(mbean: Registered, action: Action, args: readonly unknown[], error?: unknown): void {
    const masked = this.#masked(mbean, action, args, error === undefined);
    if (!(error instanceof JmxError)) this.#audit('change', mbean.name, action.name, masked, 'ok');
    else if (error.type === 'SecurityException')
      this.#audit('denial', mbean.name, action.name, masked, 'denied');
    else
      this.#audit(
        'change',
        mbean.name,
        action.name,
        masked,
        'failed',
        String(error.data.code ?? error.type ?? error.code),
      );
  }

  /** `applied` says that the service has the values, and so knows which are secret. If not, all are masked. */
  #masked(mbean: Registered, action: Action, args: readonly unknown[], applied: boolean): unknown[] {
    const authority = this.#authority;
    if (mbean !== authority.configPolicy?.mbean) return maskArguments(action, args, authority.hide);
    const known =
      applied && action.params[0]?.name === 'pid' && !(args[1] as { dryRun?: unknown } | undefined)?.dryRun;
    return maskConfigArguments(
      action,
      args,
      (key, value) => !known || authority.isSecretProperty(args[0] as string, key, value),
    );
  }

  #audit(
    event: AuditEntry['event'],
    mbean: string | null,
    member: string,
    args: unknown[],
    outcome: AuditEntry['outcome'],
    error?: string,
  ): void {
    this.#authority.audit({
      event,
      user: this.#caller.user,
      address: this.address,
      mbean,
      member,
      arguments: args,
      outcome,
      error,
    });
  }

  #denial(what: string): Error {
    return denial(this.#caller, `may not ${what}`);
  }
}

function denial({ user, roles }: Caller, what: string): Error {
  return jmxError('SecurityException', `${quoted(user)} (${roles.join(', ') || 'no role'}) ${what}`);
}

/** What the configuration service enforces for a caller. */
export function configAccess(caller: Caller, policy: ConfigPolicy): ConfigAccess {
  const held = effectiveRoles(caller.roles);
  const trusted = held.has(ADMIN);
  return {
    user: caller.user,
    trusted,
    mayRead: (pid) => policy.mayRead(held, pid),
    checkWrite(pid) {
      if (!trusted && isProtectedPid(pid))
        throw denial(caller, `may not change ${quoted(pid)}, which is protected: only an admin may`);
    },
    denial: (reason) => denial(caller, `is refused: ${reason}`),
  };
}
