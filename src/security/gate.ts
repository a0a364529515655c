import { type ConfigAccess, LOCAL_ACCESS } from '../config/access';
import { LOCAL } from '../jmx/runtime/caller';
import type { MBeanConnection } from '../jmx/runtime/connection';
import { jmxError } from '../jmx/errors';
import { type Eventually, settle } from '../base/eventually';
import type { Caller } from '../jmx/info';
import type { Registered } from '../jmx/runtime/registered';
import type { Registry } from '../jmx/runtime/registry';
import type { Counters } from '../base/counters';
import type { Logger } from '../base/logger';
import type { Credentials } from '../protocol/methods';
import type { Recogniser } from '../secrets/recogniser';
import { type AuditEntry, AuditLog } from './audit/audit';
import { type Authenticate, Authenticator } from './login/authenticator';
import { DenialQuota } from './audit/denial-quota';
import type { Directory, Identity, Voucher } from './login/directory';
import { type LoginThrottle, loginThrottle } from './login/throttle';
import { RuleBook } from './rules/rule-book';
import { type Authority, Session } from './session';

export interface GateOptions {
  readonly registry: Registry;
  /** Undefined lets everyone in as an admin. */
  readonly token: string | undefined;
  readonly authenticate: Authenticate | undefined;
  /** By default one of this gate's own. */
  readonly throttle?: LoginThrottle;
  /** This process's number, if it is in a group. */
  readonly worker?: () => string | undefined;
  readonly secrets: Recogniser;
  readonly stateFolder: string | undefined;
  readonly counters: Counters;
  readonly log: Logger;
  isSecretProperty(this: void, pid: string, key: string, value: unknown): boolean;
}

const NOBODY: Identity = { tracked: true, current: () => undefined };

/** The one way in. A route gets a session here, and has no other way to the MBeans. */
export class Gate implements Authority {
  /** Whether logins are off. */
  readonly open: boolean;
  readonly registry: Registry;
  readonly secrets: Recogniser;
  readonly isSecretProperty: GateOptions['isSecretProperty'];
  /** The rule files as they are now. */
  rules = new RuleBook(new Map());
  readonly sessions = new WeakMap<Caller, Session>();
  readonly #authenticator: Authenticator;
  readonly #auditLog: AuditLog;
  readonly #quota = new DenialQuota();
  readonly #counters: Counters;
  #configMBean: Registered | undefined;
  readonly #watched = new Map<Session, () => void>();

  constructor({
    registry,
    token,
    authenticate,
    throttle = loginThrottle(),
    worker,
    secrets,
    stateFolder,
    counters,
    log,
    isSecretProperty,
  }: GateOptions) {
    this.open = token === undefined;
    this.registry = registry;
    this.secrets = secrets;
    this.isSecretProperty = isSecretProperty;
    this.#authenticator = new Authenticator(token, authenticate, throttle, registry.deadlines, log);
    this.#auditLog = new AuditLog(stateFolder, log, worker);
    this.#counters = counters;
  }

  /** Throws a `SecurityException`, whose code is `THROTTLED` if the credentials were not even looked at. */
  login(credentials: Credentials, address: string): Eventually<Session> {
    const note = (user: string | null, outcome: AuditEntry['outcome']): void =>
      this.audit({
        event: 'login',
        user,
        address,
        mbean: null,
        member: 'token' in credentials ? 'token' : 'password',
        arguments: [],
        outcome,
      });
    const fail = (error: unknown): never => {
      // People type their password into the name's field, so only a name that exists is recorded.
      note(
        'user' in credentials && this.#authenticator.directory.has(credentials.user)
          ? credentials.user
          : null,
        'denied',
      );
      throw error;
    };
    return settle(
      () => this.#authenticator.identify(credentials, address),
      (identity) => {
        const caller = identity?.current();
        if (!identity || !caller) {
          return fail(
            jmxError('SecurityException', 'token' in credentials ? 'Wrong token' : 'Wrong user or password'),
          );
        }
        if (!this.open) note(caller.user, 'ok');
        return new Session(identity, caller, address, this);
      },
      fail,
    );
  }

  /** The session of a login that another process of the group has checked and audited. */
  honour({ proven, stored }: Voucher, address: string): Session {
    const identity =
      stored === undefined
        ? { tracked: false, current: () => proven }
        : this.#authenticator.directory.identityOf(proven.user, stored);
    return new Session(identity, proven, address, this);
  }

  /** Records a request that is refused before it has a user, and returns the error for it. */
  refuse(address: string, member: string, why: string): Error {
    this.audit({
      event: 'denial',
      user: null,
      address,
      mbean: null,
      member: member.slice(0, 100),
      arguments: [],
      outcome: 'denied',
    });
    return jmxError('SecurityException', why);
  }

  /** The registry as a caller with these roles sees it, for a part of the agent that reads on others' behalf. */
  connectionFor(caller: Caller): MBeanConnection {
    return new Session({ tracked: true, current: () => caller }, caller, 'local', this).mbeans;
  }

  /** A caller that is neither the application nor one of this gate's sessions may do nothing. */
  configAccessOf(caller: Caller): ConfigAccess {
    if (caller === LOCAL) return LOCAL_ACCESS;
    const session = this.sessions.get(caller) ?? new Session(NOBODY, caller, 'local', this);
    this.#configMBean ??= this.registry.query().find(({ builtIn, model }) => builtIn && model.configurations);
    return session.configAccess(this.#configMBean!);
  }

  /** Keeps a lasting session's roles current, and calls `revoked` if its user or password goes. */
  watch(session: Session, revoked: () => void): void {
    this.#watched.set(session, revoked);
  }

  unwatch(session: Session): void {
    this.#watched.delete(session);
  }

  changeDirectory(change: (directory: Directory) => void): void {
    change(this.#authenticator.directory);
    for (const [session, revoked] of this.#watched) if (!session.stillValid()) revoked();
  }

  audit(entry: AuditEntry): void {
    if (entry.outcome !== 'denied') return this.#auditLog.write(entry);
    this.#counters.denials++;
    const skipped = this.#quota.take(entry.address);
    if (skipped !== undefined) this.#auditLog.write(skipped > 0 ? { ...entry, skipped } : entry);
  }

  close(): void {
    this.#authenticator.close();
    this.#auditLog.close();
  }
}
