import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Router } from './http/router';
import type { Sockets } from './websocket/sockets';

/**
 * Takes a server's requests below `prefix` before its own listeners see them, and returns the function that
 * undoes this. It wraps `emit`, because Node gives a request to every listener, and an application's would answer too.
 */
export function mount(server: Server, prefix: string, router: Router, sockets: Sockets): () => void {
  const below = ({ url = '' }: IncomingMessage): string | undefined =>
    url.startsWith(prefix) && '/?'.includes(url.charAt(prefix.length)) ? url.slice(prefix.length) : undefined;

  const take = (event: string, [request, second, head]: unknown[]): boolean => {
    const url = below(request as IncomingMessage);
    if (event === 'request') {
      if (url !== undefined) router.route(request as IncomingMessage, second as ServerResponse, url);
      return url !== undefined;
    }
    const upgrade = [request as IncomingMessage, second as Socket, head as Buffer] as const;
    if (url !== undefined && upgrade[0].headers.upgrade?.toLowerCase() === 'websocket')
      sockets.upgrade(...upgrade, url);
    else if (url !== undefined || server.listeners('upgrade').every((listener) => listener === wantUpgrades))
      declineUpgrade(server, ...upgrade);
    else return false;
    return true;
  };

  let mounted = true;
  const original = (server as { emit: (event: string, ...args: unknown[]) => boolean }).emit;
  const emit = (event: string, ...args: unknown[]): boolean =>
    (mounted && (event === 'request' || event === 'upgrade') && take(event, args)) ||
    original.call(server, event, ...args);
  server.emit = emit;
  server.on('upgrade', wantUpgrades);
  return () => {
    mounted = false;
    server.off('upgrade', wantUpgrades);
    // If someone has wrapped ours in turn, it stays as a plain pass-through.
    if (server.emit === emit) server.emit = original;
  };
}

/** Node emits `upgrade` only while the event has a listener. */
function wantUpgrades(): void {}

/**
 * Serves a request that asked for an upgrade as a plain one, as Node would if nobody listened for upgrades.
 * Java's HTTP client, for one, asks for `h2c` on every first request.
 */
function declineUpgrade(server: Server, request: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = request;
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 0 && name.toLowerCase() !== 'upgrade' ? `${name}: ${rawHeaders[index + 1]}\r\n` : [],
  );
  socket.unshift(
    Buffer.concat([
      Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`, 'latin1'),
      head,
    ]),
  );
  server.emit((socket as TLSSocket).encrypted ? 'secureConnection' : 'connection', socket);
}
