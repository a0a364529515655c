import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2Session, Http2Stream } from 'node:http2';
import type { Server, Socket } from 'node:net';
import { GOODBYE_MS } from '../../protocol/close-codes';
import { CloseListeners } from '../http/close-listeners';
import type { Router } from '../http/router';
import type { Sockets } from '../websocket/sockets';
import { intercept } from './intercept';

/**
 * Sends the agent's clients away when the application closes its server, which would otherwise wait for them.
 * Calls under way get a moment to be answered. The agent stays, since the server may listen again.
 */
export class Departure {
  readonly #router: Router;
  /** Each connection that has asked the agent something, with the last reply that it still waits for. */
  readonly #awaited = new Map<Socket, ServerResponse | undefined>();
  readonly #sessions = new Set<Http2Session>();
  readonly #closings = new CloseListeners();
  /** Leaves the server as it was. */
  readonly undo: () => void;

  constructor(server: Server, router: Router, sockets: Sockets) {
    this.#router = router;
    const resume = (): void => sockets.resume();
    server.on('listening', resume);
    // No event tells that a server has begun to close.
    const restore = intercept(server, 'close', (proceed) => {
      if (server.listening) {
        void sockets.suspend(GOODBYE_MS);
        for (const [socket, response] of this.#awaited) if (response) hurry(socket, response);
        for (const session of this.#sessions) session.close();
      }
      return proceed();
    });
    this.undo = () => {
      server.off('listening', resume);
      restore();
    };
  }

  /** As the router's, and remembers what the request holds open. */
  route(request: IncomingMessage, response: ServerResponse, url: string): void {
    const { socket } = request;
    if (!this.#awaited.has(socket)) this.#closings.add(socket, () => this.#awaited.delete(socket));
    this.#awaited.set(socket, response);
    response.once('close', () => {
      if (this.#awaited.get(socket) === response) this.#awaited.set(socket, undefined);
    });
    const session = (request as { stream?: Http2Stream }).stream?.session;
    if (session && !this.#sessions.has(session)) {
      this.#sessions.add(session);
      this.#closings.add(session, () => this.#sessions.delete(session));
    }
    this.#router.route(request, response, url);
  }

  /** Lets go of the connections that are still open, once no more requests are routed. */
  release(): void {
    this.#closings.release();
  }
}

/** Ends the connection after this reply, or without it if it takes long. */
function hurry(socket: Socket, response: ServerResponse): void {
  response.shouldKeepAlive = false;
  setTimeout(() => socket.destroy(), GOODBYE_MS).unref();
}
