import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Server, Socket } from 'node:net';
import { codeOf, messageOf } from '../base/thrown';
import { processState } from '../jmx/process-state';
import { Admission } from './http/admission';
import { Budget } from './http/budget';
import type { ServerContext } from './http/context';
import { lazyDispatcher } from './rpc/lazy-dispatcher';
import type { Route } from './http/exchange';
import { isLoopback } from '../protocol/loopback';
import { Departure } from './mount/departure';
import { mount } from './mount/mount';
import { replySpace, requestSpace } from './rpc/space';
import { Router } from './http/router';
import { rpcRoute } from './http/rpc-route';
import { Sockets } from './websocket/sockets';

const RETRY_MS = 250;

export interface EndpointOptions extends Omit<
  ServerContext,
  'dispatcher' | 'budget' | 'requests' | 'replies'
> {
  /** What is served beside `/rpc`. */
  readonly routes: readonly Route[];
}

/** Where an agent can be reached. */
export interface Endpoint {
  readonly server: Server;
  /** Undefined while the server has no TCP address. */
  readonly url: string | undefined;
  close(): Promise<void>;
}

/** Serves under a path prefix of the application's own server, which stays as it was after `close`. */
export function attach(server: Server, path: string, options: EndpointOptions): Endpoint {
  const prefix = `/${path}`.replace(/\/+/g, '/').replace(/\/$/, '');
  const prefixes = (processState.prefixes ??= new WeakMap<object, string[]>());
  const taken = prefixes.get(server) ?? [];
  // The agent that attached last sees each request first.
  const hidden = taken.find((other) => `${other}/`.startsWith(`${prefix}/`));
  if (hidden !== undefined) {
    options.log.warn(
      `Another agent serves ${hidden || '/'} on this server, and cannot be reached until this one closes: give each its own path`,
    );
  }
  const endpoint = serve(server, prefix, undefined, options);
  prefixes.set(server, taken);
  taken.push(prefix);
  return {
    server,
    get url() {
      return endpoint.url;
    },
    async close() {
      await endpoint.close();
      taken.splice(taken.indexOf(prefix), 1);
    },
  };
}

/** Listens on the settings' address, unless `how` has another port. Relative TLS files start at `base`. */
export async function listen(
  base: string,
  how: { keepAlive: boolean; waitsForPort: boolean; port?: number },
  options: EndpointOptions,
): Promise<Endpoint> {
  const { settings, gate, log } = options;
  const { keepAlive, waitsForPort, port = settings.port } = how;
  const host = settings.host.replace(/^\[(.*)\]$/, '$1');
  const secure = !!(settings['tls.cert'] ?? settings['tls.key'] ?? settings['tls.ca']);
  if (!isLoopback(host) && gate.open)
    throw new Error(`--no-auth is allowed only on a loopback address, and ${host} is none`);
  if (!isLoopback(host) && !secure && !settings.insecure) {
    throw new Error(
      `Listening on ${host} needs TLS (the settings tls.cert and tls.key), or --insecure behind a proxy that provides it`,
    );
  }

  const server = secure
    ? (require('./tls') as typeof import('./tls')).createTlsServer(settings, base, log)
    : createServer();
  const endpoint = serve(server, '', host, options);
  const open = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    if (open.has(socket)) return;
    // Admission counts a socket from its first request, so that it can answer 503. This bounds the silent ones.
    if (open.size >= settings['limits.connections'] * 2 + 100) return void socket.destroy();
    open.add(socket.once('close', () => open.delete(socket)));
    if (!keepAlive) socket.unref();
  });
  let retry: NodeJS.Timeout | undefined;
  let url: string | undefined;
  server.on('listening', () => (url = endpoint.url));
  const close = async (): Promise<void> => {
    clearInterval(retry);
    const closed = new Promise((resolve) => server.close(resolve));
    await endpoint.close();
    for (const socket of open) socket.destroy();
    await closed;
  };

  // Exclusive, or the workers of a cluster would share one port and could not be told apart.
  const bind = (): Server => server.listen({ host, port, exclusive: true });
  const isInUse = (error: unknown): boolean => codeOf(error) === 'EADDRINUSE';
  try {
    await once(bind(), 'listening');
  } catch (error) {
    if (!waitsForPort || !isInUse(error)) {
      await close();
      const why = isInUse(error) ? 'the port is already in use' : messageOf(error);
      throw Object.assign(new Error(`Cannot listen on ${host}:${port}: ${why}`), { code: codeOf(error) });
    }
    log.warn(`${host}:${port} is in use, and the agent will listen there once it is free`);
    retry = setInterval(bind, RETRY_MS).unref();
    server.once('listening', () => {
      clearInterval(retry);
      log.info(`The port is free, and the agent is listening on ${url}`);
    });
  }
  server.on('error', (error) => {
    if (!isInUse(error)) log.error(`The listener failed: ${messageOf(error)}`);
  });
  if (!isLoopback(host))
    log.info(`Listening beyond loopback, on ${host}, ${secure ? 'with' : 'without'} TLS`);
  if (!keepAlive) server.unref();
  return {
    server,
    get url() {
      return url;
    },
    close,
  };
}

/** `host` is undefined on an application's server. */
function serve(
  server: Server,
  prefix: string,
  host: string | undefined,
  { routes, ...shared }: EndpointOptions,
): Endpoint {
  const { settings, counters } = shared;
  const mostBuffered = (): number => settings['limits.buffered'];
  const replies = replySpace(mostBuffered);
  const requests = requestSpace();
  const context: ServerContext = {
    ...shared,
    dispatcher: lazyDispatcher(settings, counters, requests, replies),
    budget: new Budget(mostBuffered),
    requests,
    replies,
  };
  const admission = new Admission(context, host, prefix);
  const sockets = new Sockets(admission, context);
  const router = new Router([rpcRoute, ...routes], admission, context);
  const departure = host === undefined ? new Departure(server, router, sockets) : undefined;
  const unmount = mount(server, prefix, departure ?? router, sockets);
  return {
    server,
    get url() {
      return urlOf(server, host, prefix);
    },
    async close() {
      departure?.undo();
      await sockets.suspend(0);
      unmount();
      departure?.release();
      admission.release();
    },
  };
}

/** An address that a client on this machine can use. A host name is kept, since a certificate is made out to it. */
function urlOf(server: Server, host: string | undefined, prefix: string): string | undefined {
  const bound = server.address();
  if (typeof bound !== 'object' || !bound) return undefined;
  const name = ['0.0.0.0', '::'].includes(bound.address) ? '127.0.0.1' : (host ?? bound.address);
  return `${'setSecureContext' in server ? 'wss' : 'ws'}://${name.includes(':') ? `[${name}]` : name}:${bound.port}${prefix}/rpc`;
}
