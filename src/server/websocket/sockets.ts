import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { andThen, settle } from '../../base/eventually';
import { CLOSE_CODES } from '../../protocol/close-codes';
import type { Session } from '../../security/session';
import type { Admission } from '../http/admission';
import type { Channel } from './channel';
import type { ServerContext } from '../http/context';
import type { Dispatcher } from '../rpc/dispatcher';
import { errorText } from '../rpc/failure-text';
import { JSON_TYPE } from '../http/exchange';
import { HttpError } from '../http/http-error';

const CANNOT_PAUSE = 'This runtime cannot serve WebSockets: use HTTP POST, Node, or Bun 1.5 or later';

/** Accepts WebSockets, keeps them alive, and closes them at the end. */
export class Sockets {
  readonly #channels = new Set<Channel>();
  /** Those that another process answers. */
  readonly #tunnelled = new Set<Socket>();
  readonly #admission: Admission;
  readonly #context: ServerContext;
  #heartbeat: NodeJS.Timeout | undefined;
  #suspended = false;

  constructor(admission: Admission, context: ServerContext) {
    this.#admission = admission;
    this.#context = context;
  }

  /** `url` is the request's, without the agent's prefix. Never throws. */
  upgrade(request: IncomingMessage, socket: Socket, head: Buffer, url: string): void {
    // Node has taken its own error listener off the socket.
    socket.on('error', () => socket.destroy());
    if (this.#context.tunnels?.serves(url)) {
      this.#tunnel(request, socket, head, url).catch((error: unknown) => refuse(socket, error));
      return;
    }
    void settle(
      () => {
        this.#admission.check(request, false);
        if (!/^(\/|\/rpc)?(\?|$)/.test(url))
          throw new HttpError(404, 'InvalidRequest', 'WebSockets are served at /rpc');
        return andThen(this.#admission.sessionOf(request), (session) =>
          andThen(this.#context.dispatcher(), (dispatcher) =>
            this.#accept(request, socket, head, session, dispatcher),
          ),
        );
      },
      () => {},
      (error) => refuse(socket, error),
    );
  }

  /** Closes every WebSocket, and accepts no more until `resume`. Calls under way get `graceMs` to be answered. */
  async suspend(graceMs: number): Promise<void> {
    this.#suspended = true;
    clearTimeout(this.#heartbeat);
    this.#heartbeat = undefined;
    const dropped = [...this.#tunnelled].map((socket) => {
      const drop = setTimeout(() => socket.destroy(), graceMs);
      return new Promise((resolve) => socket.once('close', resolve)).then(() => clearTimeout(drop));
    });
    await Promise.all([...dropped, ...[...this.#channels].map((channel) => channel.dismiss(graceMs))]);
  }

  resume(): void {
    this.#suspended = false;
  }

  async #tunnel(request: IncomingMessage, socket: Socket, head: Buffer, url: string): Promise<void> {
    this.#admission.check(request, false);
    if (this.#suspended) throw stopping();
    this.#tunnelled.add(socket.once('close', () => this.#tunnelled.delete(socket)));
    await this.#context.tunnels!.open(request, socket, head, url);
  }

  #accept(
    request: IncomingMessage,
    socket: Socket,
    head: Buffer,
    session: Session | undefined,
    dispatcher: Dispatcher,
  ): void {
    if (this.#suspended) return refuse(socket, stopping());
    // Loaded by the first WebSocket.
    const { WebSocketServer } = require('ws') as typeof import('ws');
    const { AgentWebSocket } = require('./channel') as typeof import('./channel');
    const { SocketPeer } = require('./socket-peer') as typeof import('./socket-peer');
    // It only shakes hands and holds nothing, so each client can have one with the limit that is in force.
    const server = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      WebSocket: AgentWebSocket,
      maxPayload: this.#context.settings['limits.message'],
    });
    server.handleUpgrade(request, socket, head, (ws) => {
      // Bun puts its own module in the place of ws. Where that cannot stop reading, no limit could hold.
      if (typeof ws.pause !== 'function')
        return ws.on('error', () => {}).close(CLOSE_CODES.unsupported, CANNOT_PAUSE);
      const { channel } = new SocketPeer(ws, socket, session, dispatcher, this.#context);
      this.#channels.add(channel);
      this.#beatLater();
      ws.on('close', () => this.#channels.delete(channel));
    });
  }

  #beatLater(): void {
    this.#heartbeat ??= setTimeout(() => {
      this.#heartbeat = undefined;
      const now = performance.now();
      for (const channel of this.#channels) channel.beat(now);
      if (this.#channels.size > 0) this.#beatLater();
    }, this.#context.settings['limits.idleTimeout'] / 3).unref();
  }
}

function stopping(): HttpError {
  return new HttpError(503, 'InternalError', 'The agent is stopping');
}

function refuse(socket: Socket, error: unknown): void {
  const { status, headers } = error instanceof HttpError ? error : { status: 500, headers: {} };
  const body = errorText(error);
  const all = {
    ...headers,
    connection: 'close',
    'content-type': JSON_TYPE,
    'content-length': Buffer.byteLength(body),
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`, () =>
    socket.destroy(),
  );
}
