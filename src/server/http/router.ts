import type { IncomingMessage, ServerResponse } from 'node:http';
import { andThen, type Eventually, settle } from '../../base/eventually';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import type { Admission } from './admission';
import type { ServerContext } from './context';
import { errorText } from '../rpc/failure-text';
import { Exchange, JSON_TYPE, type Route } from './exchange';
import { HttpError } from './http-error';

/** Takes each HTTP request through admission to its route. */
export class Router {
  readonly #routes: readonly Route[];
  readonly #admission: Admission;
  readonly #context: ServerContext;
  /** How many of a connection's requests wait behind the one being answered. */
  readonly #pipelined = new WeakMap<object, number>();

  constructor(routes: readonly Route[], admission: Admission, context: ServerContext) {
    this.#routes = routes;
    this.#admission = admission;
    this.#context = context;
  }

  /** `url` is the request's, without the agent's prefix. Never throws. */
  route(request: IncomingMessage, response: ServerResponse, url: string): void {
    const mark = url.indexOf('?');
    const exchange = new Exchange(
      request,
      response,
      mark < 0 ? url : url.slice(0, mark),
      mark < 0 ? '' : url.slice(mark + 1),
      this.#context,
    );
    const serving = this.#routes.filter((each) => each.serves(exchange.path || '/'));
    const route = serving.find(({ methods }) => methods.includes(request.method ?? '')) ?? serving[0];
    void settle(
      () => this.#serve(exchange, route),
      () => {},
      (error) => this.#refuse(exchange, route, error),
    );
  }

  #serve(exchange: Exchange, route: Route | undefined): Eventually<void> {
    const { request, response, path } = exchange;
    const { method = '', headers } = request;
    this.#admission.check(request, route?.access === 'page');
    if (!response.socket) this.#countPipelined(exchange);
    // `OPTIONS *` asks about the server as a whole, and some load balancers probe with it.
    if (path === '*' && method === 'OPTIONS')
      return void response.writeHead(200, { 'content-length': 0 }).end();
    if (!route) throw new HttpError(404, 'InvalidRequest', `Nothing is served at ${quoted(path)}`);
    if (headers.origin !== undefined) {
      // Admission has let through only our own origin and the allowed ones.
      response.setHeader('access-control-allow-origin', headers.origin);
      response.setHeader('access-control-allow-credentials', 'true');
      response.setHeader('vary', 'origin');
    }
    if (!route.methods.includes(method)) {
      const allow = route.methods.join(', ');
      if (method !== 'OPTIONS')
        throw new HttpError(405, 'InvalidRequest', `${quoted(path)} takes ${allow}`, { allow });
      response
        .writeHead(204, {
          allow,
          'access-control-allow-methods': allow,
          'access-control-allow-headers': 'authorization, content-type',
        })
        .end();
      return;
    }
    if (route.access) return route.handle(exchange);
    return andThen(this.#admission.sessionOf(request), (session) => {
      if (!session) throw this.#admission.anonymous(request);
      return route.handle(exchange, session);
    });
  }

  /** Node reads on while earlier requests of a connection hang, and stops only once refusals pile up unsent. */
  #countPipelined({ request: { socket }, response }: Exchange): void {
    const most = this.#context.settings['limits.inFlight'];
    const waiting = this.#pipelined.get(socket) ?? 0;
    if (waiting + 1 >= most) {
      throw new HttpError(
        503,
        'LimitExceededException',
        `A connection may have ${most} requests in flight (limits.inFlight)`,
      );
    }
    this.#pipelined.set(socket, waiting + 1);
    response.once('socket', () => this.#pipelined.set(socket, this.#pipelined.get(socket)! - 1));
  }

  #refuse(exchange: Exchange, route: Route | undefined, thrown: unknown): void {
    if (!(thrown instanceof HttpError))
      this.#context.log.error(`An HTTP request failed: ${messageOf(thrown)}`);
    if (exchange.response.headersSent) return exchange.destroy();
    const error =
      thrown instanceof HttpError ? thrown : new HttpError(500, 'InternalError', 'Internal error');
    exchange.send(error.status, JSON_TYPE, route?.refusal?.(error) ?? errorText(error), error.headers);
  }
}
