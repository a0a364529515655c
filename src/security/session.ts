import type { ConfigAccess } from '../config/access';
import { MBeanConnection } from '../jmx/runtime/connection';
import { JmxError, jmxError } from '../jmx/errors';
import type { Guard } from '../jmx/runtime/guard';
import type { Caller, Notification } from '../jmx/info';
import { type Action, ATTRIBUTE_CHANGE } from '../jmx/model/model';
import type { Registered } from '../jmx/runtime/registered';
import type { Registry } from '../jmx/runtime/registry';
import { isProtectedPid } from '../protocol/protected-pids';
import type { Recogniser } from '../secrets/recogniser';
import { quoted } from '../base/printable';
import type { AuditEntry } from './audit/audit';
import { auditedArguments, auditedConfigArguments } from './audit/arguments';
import { ConfigPolicy, pidOf } from './config-policy';
import type { Identity, Proven, Voucher } from './login/directory';
import { ADMIN, effectiveRoles, VIEWER } from './rules/roles';
import { LISTENING } from './rules/mbean-rules';
import type { RuleBook } from './rules/rule-book';

/** What the sessions of one agent share. */
export interface Authority {
  readonly registry: Registry;
  readonly rules: RuleBook;
  /** By the callers that they have handed to MBeans. */
  readonly sessions: WeakMap<Caller, Session>;
  readonly secrets: Recogniser;
  isSecretProperty(pid: string, key: string, value: unknown): boolean;
  audit(entry: AuditEntry): void;
}

/** One login. It decides each of its calls by the roles that the user has at that moment. */
export class Session implements Guard {
  /** The registry as this user may use it. */
  readonly mbeans: MBeanConnection;
  readonly address: string;
  readonly #identity: Identity;
  readonly #authority: Authority;
  readonly #user: string;
  /** What the identity last gave. `#caller` and `#roles` follow from it. */
  #proven: Proven | undefined;
  #caller!: Caller;
  #roles!: ReadonlySet<string>;
  #policy: ConfigPolicy | undefined;

  constructor(identity: Identity, { user }: Caller, address: string, authority: Authority) {
    this.address = address;
    this.#identity = identity;
    this.#authority = authority;
    this.#user = user;
    this.#become(identity.current());
    this.mbeans = new MBeanConnection(authority.registry, this);
  }

  /** With the roles of this moment, which are none once the login is revoked. */
  get caller(): Caller {
    this.stillValid();
    return this.#caller;
  }

  /** Whether `stillValid` can be trusted in place of a new login. */
  get reusable(): boolean {
    return this.#identity.tracked;
  }

  /** With this, another process of the group treats a call as this user's. */
  get voucher(): Voucher {
    const proven = this.#identity.current() ?? { user: this.#user, roles: [] };
    return { proven, stored: this.#identity.stored };
  }

  /** Catches up with users.properties. Once it is false, the session may do nothing. */
  stillValid(): boolean {
    const proven = this.#identity.current();
    if (proven !== this.#proven) this.#become(proven);
    return proven !== undefined;
  }

  secretsOf(mbean: Registered): Recogniser | undefined {
    // The configuration service knows more about its secrets than names can tell, and masks them itself.
    return this.#held.has(ADMIN) || mbean.model.configurations ? undefined : this.#authority.secrets;
  }

  get mayBrowse(): boolean {
    return this.#held.has(VIEWER);
  }

  checkBrowsing(method: string): void {
    if (this.mayBrowse) return;
    this.#audit('denial', null, method, [], 'denied');
    throw this.#denial(`call ${method}, which needs the viewer role`);
  }

  allows(mbean: Registered, action: Action, args?: readonly unknown[]): boolean {
    return action.use
      ? this.#configPolicy(mbean).allows(action, args)
      : this.#authority.rules.of(mbean).allows(this.#held, action, args);
  }

  mayReceive(mbean: Registered, { type, userData }: Notification): boolean {
    if (!this.mayBrowse) return false;
    const about = userData as { pid?: string; attributeName?: string } | null;
    if (mbean.model.configurations) return this.#configPolicy(mbean).mayRead(about?.pid);
    const attribute =
      type === ATTRIBUTE_CHANGE ? mbean.model.attributes.get(about?.attributeName ?? '') : undefined;
    return this.allows(mbean, attribute?.reading ?? LISTENING, []);
  }

  deny(mbean: Registered, action: Action, args: readonly unknown[]): Error {
    this.#audit('denial', mbean.name, action.name, this.#masked(action, args, false), 'denied');
    const withOthers = this.allows(mbean, action) ? ' with these arguments' : '';
    return this.#denial(`call ${action.name} of ${this.mayBrowse ? mbean.name : 'this MBean'}${withOthers}`);
  }

  record(mbean: Registered, action: Action, args: readonly unknown[], error?: unknown): void {
    const masked = this.#masked(action, args, error === undefined);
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

  /** What the configuration service enforces for this user. A write that waits in a queue is checked by the roles of its turn. */
  configAccess(mbean: Registered): ConfigAccess {
    const policy = (): ConfigPolicy => this.#configPolicy(mbean);
    const isAdmin = (): boolean => this.#held.has(ADMIN);
    return {
      user: this.#user,
      get trusted() {
        return isAdmin();
      },
      mayRead: (pid) => policy().mayRead(pid),
      mayList: (pid) => policy().mayList(pid),
      checkWrite: (pid) => {
        if (policy().mayWrite(pid)) return;
        const why = !isAdmin() && isProtectedPid(pid) ? ', which is protected: only an admin may' : '';
        throw this.#denial(`change ${quoted(pid)}${why}`);
      },
      checkChange: (pid, change) => {
        if (!policy().mayChange(pid, change)) throw this.#denial(`make this change to ${quoted(pid)}`);
      },
      denial: (reason) => denial(this.#caller, `is refused: ${reason}`),
    };
  }

  /** Every decision reads the roles here, so that none rests on roles that are gone. */
  get #held(): ReadonlySet<string> {
    this.stillValid();
    return this.#roles;
  }

  #become(proven: Proven | undefined): void {
    this.#proven = proven;
    this.#roles = proven ? effectiveRoles(proven.roles, proven.principals) : new Set();
    this.#caller = Object.freeze({ user: this.#user, roles: Object.freeze([...(proven?.roles ?? [])]) });
    this.#authority.sessions.set(this.#caller, this);
  }

  #configPolicy(mbean: Registered): ConfigPolicy {
    const held = this.#held;
    const rules = this.#authority.rules.of(mbean);
    if (!this.#policy?.isFor(held, mbean.model, rules))
      this.#policy = new ConfigPolicy(held, mbean.model, rules);
    return this.#policy;
  }

  /** `applied` says that the service has the values, and so knows which are secret. If not, all are masked. */
  #masked(action: Action, args: readonly unknown[], applied: boolean): unknown[] {
    const authority = this.#authority;
    if (!action.use) return auditedArguments(action, args, authority.secrets);
    const change = args[action.params.findIndex(({ holds }) => holds === 'change')];
    const pid =
      applied && !(change as { dryRun?: unknown } | undefined)?.dryRun ? pidOf(action, args) : undefined;
    return auditedConfigArguments(
      action,
      args,
      authority.secrets,
      (key, value) => pid === undefined || authority.isSecretProperty(pid, key, value),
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
