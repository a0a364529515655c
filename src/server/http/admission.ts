import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { JmxError } from '../../jmx/errors';
import { type Eventually, settle } from '../../base/eventually';
import type { Credentials } from '../../protocol/methods';
import { sameText } from '../../security/login/same-text';
import type { Session } from '../../security/session';
import { messageOf } from '../../base/thrown';
import { CloseListeners } from './close-listeners';
import { hostFault, siteFault } from './browser-checks';
import type { ServerContext } from './context';
import { HttpError } from './http-error';
import { isLoopback } from '../../protocol/loopback';

const WORKER_ROUTE = /^\/workers\/[^/?]+\/?[^/?]*/;

/** What is known of a socket that has sent us a request. */
interface Visitor {
  readonly address: string;
  readonly onLoopback: boolean;
  /** The last login on this socket, which a client that repeats its header need not make again. */
  login?: { readonly header: string; readonly session: Session };
}

/** The checks that every request passes, on every route and before every WebSocket. Refusals are `HttpError`s. */
export class Admission {
  readonly #context: ServerContext;
  readonly #host: string | undefined;
  readonly #prefix: string;
  readonly #visitors = new Map<Socket, Visitor>();
  readonly #closings = new CloseListeners();

  /** `host` is the address that the agent listens on. On an application's server there is none, and each socket's own counts. */
  constructor(context: ServerContext, host: string | undefined, prefix: string) {
    this.#context = context;
    this.#host = host;
    this.#prefix = prefix;
  }

  check(request: IncomingMessage, page: boolean): void {
    const { settings, gate } = this.#context;
    const { address, onLoopback } = this.#visitorOf(request.socket);
    const fault =
      (onLoopback ? hostFault(request, settings) : this.#exposureFault(request.socket)) ??
      siteFault(request, settings, page);
    if (fault)
      throw new HttpError(
        403,
        'SecurityException',
        gate.refuse(address, this.#pathOf(request), fault).message,
      );
  }

  /** The session of the Authorization header. Undefined if there is no header and one is needed. */
  sessionOf(request: IncomingMessage): Eventually<Session | undefined> {
    const { gate, vouched } = this.#context;
    if (vouched?.has(request.socket)) return vouched.get(request.socket);
    const visitor = this.#visitorOf(request.socket);
    const header = request.headers.authorization ?? '';
    if (visitor.login && sameText(header, visitor.login.header) && visitor.login.session.stillValid())
      return visitor.login.session;
    if (header === '' && !gate.open) return undefined;
    return settle(
      () => gate.login(credentialsOf(header), visitor.address),
      (session) => {
        if (session.reusable) visitor.login = { header, session };
        return session;
      },
      (error) => {
        if (!(error instanceof JmxError) || error.data.code !== 'THROTTLED')
          throw unauthorized(messageOf(error));
        throw new HttpError(429, 'SecurityException', error.message, { 'retry-after': '5' });
      },
    );
  }

  /** The refusal of a request that needs a login and brought none. */
  anonymous(request: IncomingMessage): HttpError {
    const why = 'Not logged in: send an Authorization header, Bearer or Basic';
    return unauthorized(
      this.#context.gate.refuse(request.socket.remoteAddress ?? '', this.#pathOf(request), why).message,
    );
  }

  /** Lets go of the sockets that are still open. */
  release(): void {
    this.#closings.release();
  }

  /** For the audit log: the route alone, with its worker, since the rest of a Jolokia URL may hold a secret. */
  #pathOf({ url = '' }: IncomingMessage): string {
    const passed = this.#context.tunnels && WORKER_ROUTE.exec(url.slice(this.#prefix.length));
    return passed ? this.#prefix + passed[0] : /^\/?[^/?]*/.exec(url)![0];
  }

  #exposureFault(socket: Socket): string | undefined {
    const { settings, gate } = this.#context;
    if (gate.open) return 'Without authentication the agent answers only on loopback';
    if ((socket as TLSSocket).encrypted || settings.insecure) return undefined;
    return 'Beyond loopback the agent needs TLS, or the insecure setting behind a proxy';
  }

  #visitorOf(socket: Socket): Visitor {
    let visitor = this.#visitors.get(socket);
    if (visitor) return visitor;
    const { settings, counters } = this.#context;
    const most = settings['limits.connections'];
    if (this.#visitors.size >= most) {
      throw new HttpError(
        503,
        'LimitExceededException',
        `The agent has ${most} connections already (limits.connections)`,
        { connection: 'close' },
      );
    }
    visitor = {
      address: socket.remoteAddress ?? '',
      onLoopback: isLoopback(this.#host ?? socket.localAddress),
    };
    if (socket.destroyed) return visitor;
    this.#visitors.set(socket, visitor);
    counters.connections++;
    this.#closings.add(socket, () => {
      this.#visitors.delete(socket);
      counters.connections--;
    });
    return visitor;
  }
}

/** Anything that is neither Basic nor Bearer is a wrong token. */
function credentialsOf(header: string): Credentials {
  const [, scheme = '', value = ''] = /^(\S+) +(\S+) *$/.exec(header) ?? [];
  if (scheme.toLowerCase() !== 'basic') return { token: scheme.toLowerCase() === 'bearer' ? value : '' };
  const [user = '', ...password] = Buffer.from(value, 'base64').toString().split(':');
  return { user, password: password.join(':') };
}

function unauthorized(message: string): HttpError {
  return new HttpError(401, 'SecurityException', message, {
    'www-authenticate': 'Basic realm="mbean", charset="UTF-8"',
  });
}
