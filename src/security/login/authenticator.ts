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
import type { LoginThrottle } from './throttle';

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
  readonly #throttle: LoginThrottle;

  /** Without a token, everyone is let in. */
  constructor(
    token: string | undefined,
    authenticate: Authenticate | undefined,
    throttle: LoginThrottle,
    deadlines: Deadlines,
    log: Logger,
  ) {
    this.#token = token;
    this.#authenticate = authenticate;
    this.#deadlines = deadlines;
    this.#log = log;
    this.#throttle = throttle;
  }

  identify(credentials: Credentials, address: string): Eventually<Identity | undefined> {
    // The token is too long to guess, so it is never held up: an operator can always get in.
    if (this.#token === undefined || ('token' in credentials && sameText(credentials.token, this.#token)))
      return OPERATOR_IDENTITY;
    const name = 'user' in credentials ? credentials.user.slice(0, 200) : '';
    return this.#throttle.attempt(address, name, () => this.#check(credentials));
  }

  close(): void {
    this.#throttle.close();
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
