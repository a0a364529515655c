import { jmxError } from '../../jmx/errors';
import { andThen } from '../../base/eventually';
import { type GuardedRoute, JSON_TYPE } from './exchange';
import type { Peer } from '../rpc/handlers';
import { HttpError } from './http-error';
import type { ReplyText } from '../rpc/long-text';

// A browser posts other types across sites without asking first.
const JSON_TYPES = /^application\/(json|json-rpc|jsonrequest|[\w.-]+\+json)\s*(;|$)/i;

function needsSocket(): never {
  throw jmxError('MethodNotFound', 'Listeners need a WebSocket: HTTP cannot push');
}

/** JSON-RPC over HTTP POST. Many libraries post to `/` unless told otherwise. */
export const rpcRoute: GuardedRoute = {
  serves: (path) => path === '/rpc' || path === '/',
  methods: ['POST'],
  async handle(exchange, session) {
    const { request, response, context } = exchange;
    if (!JSON_TYPES.test(request.headers['content-type'] ?? '')) {
      throw new HttpError(
        415,
        'InvalidRequest',
        'Invalid Request: the Content-Type must be application/json',
      );
    }
    const peer: Peer = {
      get gone() {
        return response.destroyed;
      },
      sessionFor: () => session,
      login: (credentials) =>
        andThen(context.gate.login(credentials, session.address), ({ caller }) => caller),
      addListener: needsSocket,
      removeListener: needsSocket,
    };
    const message = await exchange.body();
    const dispatcher = await context.dispatcher();
    const reply = await new Promise<ReplyText | undefined>((resolve) =>
      dispatcher.dispatch(message, peer, resolve),
    );
    if (reply === undefined) response.writeHead(204).end();
    else exchange.send(200, JSON_TYPE, typeof reply === 'string' ? reply : await reply.toBytes());
  },
};
