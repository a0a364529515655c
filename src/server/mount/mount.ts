import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server, Socket } from 'node:net';
import type { Router } from '../http/router';
import type { Sockets } from '../websocket/sockets';
import { intercept } from './intercept';
import { decideUpgrades } from './upgrades';

const EVENTS = new Set<unknown>(['request', 'checkContinue', 'checkExpectation', 'upgrade']);
/** A target in the form that is sent to a proxy, which RFC 9112 has every server accept. */
const ABSOLUTE = /^http(?<tls>s?):\/\/(?<authority>[^/?#]+?(?::(?<port>\d+))?)(?<rest>[/?].*)?$/i;

/**
 * Takes a server's requests below `prefix` before its own listeners see them, and returns the function that
 * undoes this. It intercepts `emit`, because Node gives a request to every listener, and an application's would
 * answer too. Any other request is left untouched.
 */
export function mount(
  server: Server,
  prefix: string,
  router: Pick<Router, 'route'>,
  sockets: Sockets,
): () => void {
  const take = (event: unknown, request: IncomingMessage, second: unknown, head: unknown): boolean => {
    const target = targetBelow(prefix, request);
    if (!target) return false;
    // The checks and the routes read these two, whatever form the request came in.
    request.url = target.url;
    if (target.host !== undefined) request.headers.host = target.host;
    const url = target.url.slice(prefix.length);
    const response = second as ServerResponse;
    if (event === 'checkContinue') response.writeContinue();
    if (event === 'upgrade') sockets.upgrade(request, second as Socket, head as Buffer, url);
    else if (event === 'checkExpectation') response.writeHead(417).end();
    else router.route(request, response, url);
    return true;
  };

  const undo = [
    intercept(server, 'emit', (proceed, [event, request, second, head]) =>
      EVENTS.has(event) && take(event, request as IncomingMessage, second, head) ? true : proceed(),
    ),
    decideUpgrades(server, (request) => targetBelow(prefix, request) && asksForWebSocket(request)),
  ];
  return () => undo.toReversed().forEach((step) => step());
}

/** Undefined unless the request is the agent's. `host` is given where it replaces the Host header. */
function targetBelow(prefix: string, request: IncomingMessage): { url: string; host?: string } | undefined {
  const isBelow = (url: string): boolean =>
    prefix === '' || (url.startsWith(prefix) && '/?'.includes(url.charAt(prefix.length)));
  const { url = '' } = request;
  const absolute = url.startsWith('/') ? undefined : ABSOLUTE.exec(url)?.groups;
  if (!absolute)
    return isBelow(url) ? { url, host: request.headers[':authority'] as string | undefined } : undefined;
  const { tls, authority, port = tls ? 443 : 80, rest = '' } = absolute;
  // An application may be a proxy, and a request for another port is then its own to forward.
  if (prefix !== '' && Number(port) !== request.socket.localPort) return undefined;
  const path = rest.startsWith('/') ? rest : `/${rest}`;
  return isBelow(path) ? { url: path, host: authority } : undefined;
}

/** Any other upgrade, such as the `h2c` that Java's HTTP client asks for, is served as a plain request. */
function asksForWebSocket({ headers }: IncomingMessage): boolean {
  const hasBody = Number(headers['content-length']) > 0 || 'transfer-encoding' in headers;
  return headers.upgrade?.toLowerCase() === 'websocket' && !hasBody;
}
