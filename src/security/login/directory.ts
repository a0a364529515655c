import { createHmac, randomBytes } from 'node:crypto';
import type { Caller } from '../../jmx/info';
import { principalsOf } from '../rules/roles';
import { sameText } from './same-text';
import { type DigestSettings, digestSettings, isSlowHash, verifyPassword } from '../users/passwords';
import type { User } from '../users/users';

export interface Proven extends Caller {
  /** A part of the agent that has a name, but no login, has none. */
  readonly principals?: readonly string[];
}

/** Who someone has proved to be. */
export interface Identity {
  /** Whether `current` would notice a revocation, so that the proof need not be repeated. */
  readonly tracked: boolean;
  /** For a user of users.properties, the entry's password as it is stored there. */
  readonly stored?: string;
  /** The user with their present roles, or undefined once the proof no longer holds. */
  current(): Proven | undefined;
}

/** A login that another process of the group has checked. */
export interface Voucher extends Pick<Identity, 'stored'> {
  readonly proven: Proven;
}

/** The users of users.properties, and the check of their passwords. */
export class Directory {
  #users: ReadonlyMap<string, User> = new Map();
  /** For each user, a mark that lasts for as long as their password does. */
  #tenures: ReadonlyMap<string, symbol> = new Map();
  #digests: DigestSettings | undefined = digestSettings();
  /** A keyed digest of each user's last good password, so that a scraper pays for a slow hash once. */
  readonly #proven = new Map<string, { stored: string; digest: string }>();
  readonly #key = randomBytes(32);
  /** Slow hashes run one at a time, which leaves the thread pool to file writes. */
  #hashing: Promise<unknown> = Promise.resolve();

  set users(users: ReadonlyMap<string, User>) {
    const tenureOf = (user: string, { password }: User): symbol =>
      this.#users.get(user)?.password === password ? this.#tenures.get(user)! : Symbol();
    this.#tenures = new Map([...users].map(([user, entry]) => [user, tenureOf(user, entry)]));
    this.#users = users;
  }

  /** Undefined if they cannot be read: then only slow hashes are checked. */
  set digests(settings: DigestSettings | undefined) {
    this.#digests = settings;
  }

  has(user: string): boolean {
    return this.#users.has(user);
  }

  async verify(user: string, password: string): Promise<Identity | undefined> {
    const known = this.#users.get(user);
    // An unknown name takes as long as a known one.
    const stored =
      (known ?? [...this.#users.values()].find((other) => isSlowHash(other.password)))?.password ?? 'none';
    if (!(await this.#matches(user, password, stored, known !== undefined)) || !known) return undefined;
    return this.identityOf(user, stored);
  }

  /** Of a user who has proved this stored password. It holds while that stays theirs, and not again if it comes back. */
  identityOf(user: string, stored: string): Identity {
    let last: { entry: User; caller: Proven } | undefined;
    let foundIn: ReadonlyMap<string, User> | undefined;
    // Another process of the group may vouch for a password that this one has yet to read.
    let tenure = this.#users.get(user)?.password === stored ? this.#tenures.get(user) : undefined;
    return {
      tracked: true,
      stored,
      current: () => {
        // Every decision asks, and the users are only ever replaced whole.
        if (foundIn === this.#users) return last!.caller;
        const entry = this.#users.get(user);
        if (entry?.password !== stored) return undefined;
        if ((tenure ??= this.#tenures.get(user)) !== this.#tenures.get(user)) return undefined;
        foundIn = this.#users;
        if (last?.entry !== entry)
          last = {
            entry,
            caller: { user, roles: entry.roles, principals: principalsOf(user, entry.groups) },
          };
        return last.caller;
      },
    };
  }

  async #matches(user: string, password: string, stored: string, remember: boolean): Promise<boolean> {
    if (!isSlowHash(stored)) return !!this.#digests && verifyPassword(stored, password, this.#digests);
    const digest = createHmac('sha256', this.#key).update(password).digest('hex');
    const isProven = (): boolean => {
      const proven = this.#proven.get(user);
      return proven?.stored === stored && sameText(digest, proven.digest);
    };
    if (isProven()) return true;
    const check = async (): Promise<boolean> => {
      const right = isProven() || (await verifyPassword(stored, password, digestSettings()));
      if (right && remember) this.#proven.set(user, { stored, digest });
      return right;
    };
    const outcome = this.#hashing.then(check).catch(() => false);
    this.#hashing = outcome;
    return outcome;
  }
}
