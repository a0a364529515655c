// `/workers/<n>/…`. The process that gets a request admits it and checks its login, and process n does the rest.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { quoted } from '../../base/printable';
import type { Group } from '../../members/group/group';
import type { GroupProcess } from '../../members/group/roster';
import type { Session } from '../../security/session';
import type { Tunnels } from '../http/context';
import type { Exchange, Route } from '../http/exchange';
import { HttpError } from '../http/http-error';
import { openPassage, passedHeaders, requestOver } from './passage';

const WORKER_PATH = /^\/workers\/([^/?]+)(.*)$/;
/** A worker that is only busy should still get its call. */
const PATIENCE_MS = 5000;

/** Each of a process's routes again, below every worker's prefix. */
export function workerRoutes(group: Group, routes: readonly Route[]): Route[] {
  const passed = routes.map((route): Route => ({
    ...route,
    serves(path) {
      const rest = WORKER_PATH.exec(path)?.[2];
      return rest !== undefined && route.serves(rest || '/');
    },
    handle: (exchange: Exchange, session?: Session) => pass(group, exchange, session),
  }));
  // For the paths and methods that those leave out.
  const unknown: Route = {
    access: 'open',
    methods: ['GET', 'HEAD', 'POST'],
    serves(path) {
      const wanted = WORKER_PATH.exec(path)?.[1];
      return wanted !== undefined && !group.processes.some(({ worker }) => worker === wanted);
    },
    handle({ path }) {
      throw noSuchWorker(WORKER_PATH.exec(path)![1]!, group.processes);
    },
  };
  return [...passed, unknown];
}

/** A WebSocket's bytes pass unread, so its worker checks the login, and ends it when that is revoked. */
export function workerTunnels(group: Group): Tunnels {
  return {
    serves: (url) => WORKER_PATH.test(url),
    async open(request: IncomingMessage, client: Socket, head: Buffer, url: string) {
      const [, worker = '', rest = ''] = WORKER_PATH.exec(url)!;
      const socket = await reach(group, worker, { address: client.remoteAddress ?? '' });
      if (client.destroyed) return void socket.destroy();
      const headers = {
        ...passedHeaders(request.headers),
        host: 'localhost',
        connection: 'upgrade',
        upgrade: 'websocket',
      };
      const lines = Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
      const target = rest.startsWith('/') ? rest : `/${rest}`;
      socket.unref().write(`${request.method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
      socket.write(head);
      client.setTimeout(0).setNoDelay().pipe(socket).pipe(client);
      client.once('close', () => socket.destroy());
      socket.once('close', () => {
        client.destroySoon();
        // A client that reads nothing would keep its socket for good.
        setTimeout(() => client.destroy(), PATIENCE_MS).unref();
      });
    },
  };
}

async function pass(group: Group, exchange: Exchange, session: Session | undefined): Promise<void> {
  const { request, response, query } = exchange;
  const { method = 'GET', headers } = request;
  const [, worker = '', rest = ''] = WORKER_PATH.exec(exchange.path)!;
  const body = method === 'POST' ? await exchange.body() : undefined;
  const socket = await reach(group, worker, session ?? { address: request.socket.remoteAddress ?? '' });
  try {
    // The console's links are relative.
    if (rest === '' && !session) return exchange.send(302, 'text/plain', '', { location: `./${worker}/` });
    if (response.destroyed) return;
    response.once('close', () => socket.destroy());
    const path = `${rest || '/'}${query && `?${query}`}`;
    const reply = await requestOver(socket, { method, path, headers, body }).catch(() => {
      const why = `Worker ${worker} ended before it answered, and may have carried out the request`;
      throw new HttpError(502, 'InternalError', why);
    });
    response.writeHead(reply.statusCode!, passedHeaders(reply.headers));
    await pipeline(reply, response).catch(() => exchange.destroy());
  } finally {
    socket.destroy();
  }
}

async function reach(group: Group, worker: string, from: Parameters<typeof openPassage>[2]): Promise<Socket> {
  const { processes } = group;
  const found = processes.find((each) => each.worker === worker);
  if (!found) throw noSuchWorker(worker, processes);
  return openPassage(group, found, from, PATIENCE_MS).catch((error: Error) => {
    throw new HttpError(503, 'InternalError', `Worker ${worker} was not asked: ${error.message}`);
  });
}

function noSuchWorker(worker: string, processes: readonly GroupProcess[]): HttpError {
  const known = processes.map((each) => each.worker).join(', ');
  return new HttpError(404, 'InvalidRequest', `There is no worker ${quoted(worker)}. The group has ${known}`);
}
