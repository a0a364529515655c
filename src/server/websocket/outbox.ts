import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { ReplyText } from '../rpc/long-text';

/** Above this, a larger write saves no more system calls. */
const WRITE_AT = 64 * 1024;
/** A socket writes all that it has queued in one step, which for many more messages would stall the host. */
const MOST_QUEUED = 2000;
const AS_TEXT = { binary: false };

/** A WebSocket's outgoing messages. It writes them in bulk, and holds the backlog of a slow client. */
export class Outbox {
  readonly #ws: WebSocket;
  readonly #socket: Socket;
  #waiting: ReplyText[] = [];
  #waitingLength = 0;
  /** Messages given to the socket since it last had room. */
  #queued = 0;

  constructor(ws: WebSocket, socket: Socket) {
    this.#ws = ws;
    this.#socket = socket;
  }

  /** About how many bytes the client has yet to be sent. */
  get unsent(): number {
    return this.#socket.writableLength + this.#waitingLength;
  }

  add(text: ReplyText): void {
    this.#waiting.push(text);
    this.#waitingLength += text.length;
    if (this.#waitingLength >= WRITE_AT) this.write();
  }

  /** Call it again when the socket drains. */
  write(mostQueued = MOST_QUEUED): void {
    if (!this.#socket.writableNeedDrain) this.#queued = 0;
    const texts = this.#waiting.splice(0, mostQueued - this.#queued);
    this.#queued += texts.length;
    this.#socket.cork();
    for (const text of texts) {
      this.#waitingLength -= text.length;
      this.#ws.send(typeof text === 'string' ? text : Buffer.concat(text.pieces()), AS_TEXT);
    }
    this.#socket.uncork();
  }

  discard(): void {
    this.#waiting = [];
    this.#waitingLength = 0;
  }
}
