import { setMaxListeners } from 'node:events';
import type { Deadlines } from '../../jmx/runtime/deadlines';
import type { Eventually } from '../../base/eventually';
import type { Caller } from '../../jmx/info';
import type { Logger } from '../../base/logger';
import type { Credentials } from '../../protocol/methods';
import { MASK, maskMessage } from '../../secrets/mask';
import { BUILT_IN } from '../../secrets/recogniser';
import { messageOf } from '../../base/thrown';
import { Directory, type Identity, type Proven } from './directory';
import { ADMIN, principalsOf } from '../rules/roles';
import { sameText } from './same-text';
import { Throttle } from './throttle';

/** An application's own check. Null refuses. */
export type Authenticate = (credentials: Credentials) => Promise<Caller | null>;

/** Whoever holds the token, and everyone under --no-auth. The name is that of Karaf's own local user. */
const OPERATOR: Proven = { user: 'karaf', roles: [ADMIN], principals: principalsOf('karaf') };
const OPERATOR_IDENTITY: Identity = { tracked: true, current: () => OPERATOR };

/** Turns credentials into an identity: by the token, else by users.properties, else by the application. */
export class Authenticator {
  readonly directory = new Directory();
  readonly #token: string | undefined;
  readonly #authenticate: Authenticate | undefined;
  readonly #deadlines: Deadlines;
  readonly #log: Logger;
  readonly #stop = new AbortController();
  // Behind a proxy all clients share an address, so guessing at one name slows that name long before the rest.
  readonly #byName = new Throttle(5, true, this.#stop.signal);
  readonly #byAddress = new Throttle(50, false, this.#stop.signal);

  /** Without a token, everyone is let in. */
  constructor(
    token: string | undefined,
    authenticate: Authenticate | undefined,
    deadlines: Deadlines,
    log: Logger,
  ) {
    this.#token = token;
    this.#authenticate = authenticate;
    this.#deadlines = deadlines;
    this.#log = log;
    setMaxListeners(0, this.#stop.signal);
  }

  identify(credentials: Credentials, address: string): Eventually<Identity | undefined> {
    // The token is too long to guess, so it is never held up: an operator can always get in.
    if (this.#token === undefined || ('token' in credentials && sameText(credentials.token, this.#token)))
      return OPERATOR_IDENTITY;
    const name = 'user' in credentials ? credentials.user.slice(0, 200) : '';
    return this.#byName.attempt(`${address} ${name}`, () =>
      this.#byAddress.attempt(address, () => this.#check(credentials)),
    );
  }

  close(): void {
    this.#stop.abort();
  }

  async #check(credentials: Credentials): Promise<Identity | undefined> {
    const listed =
      'user' in credentials ? await this.directory.verify(credentials.user, credentials.password) : undefined;
    const proof = 'token' in credentials ? credentials.token : credentials.password;
    if (listed || !this.#authenticate || proof === '') return listed;
    try {
      const answer = await this.#deadlines.race(this.#authenticate({ ...credentials }), 'authenticate');
      if (!answer) return undefined;
      if (typeof answer.user !== 'string' || !Array.isArray(answer.roles))
        throw new Error('it must give {user, roles} or null');
      const caller = {
        user: answer.user,
        roles: answer.roles.map(String),
        principals: principalsOf(answer.user),
      };
      return { tracked: false, current: () => caller };
    } catch (error) {
      this.#log.error(
        `The authenticate function failed, so the login is refused: ${maskMessage(messageOf(error).replaceAll(proof, MASK), BUILT_IN)}`,
      );
      return undefined;
    }
  }
}
