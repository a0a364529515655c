import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { ReplyText } from '../rpc/long-text';

/** Above this, a larger write saves no more system calls. */
const WRITE_AT = 64 * 1024;
/** A socket writes all that it has queued in one step, which for many more messages would stall the host. */
const MOST_QUEUED = 2000;
const SHORT = 1024;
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
    for (const text of texts) this.#waitingLength -= text.length;
    this.#socket.cork();
    for (const message of encodedTogether(texts) ?? texts.map(sendable)) this.#ws.send(message, AS_TEXT);
    this.#socket.uncork();
  }

  discard(): void {
    this.#waiting = [];
    this.#waitingLength = 0;
  }
}

function sendable(text: ReplyText): string | Buffer {
  return typeof text === 'string' ? text : Buffer.concat(text.pieces());
}

/** A call of the encoder costs more than a short text's bytes do. Undefined unless the texts are several, short and ASCII. */
function encodedTogether(texts: readonly ReplyText[]): Buffer[] | undefined {
  if (texts.length < 2 || !texts.every(isShort)) return undefined;
  const all = texts.join('');
  const bytes = Buffer.from(all);
  if (bytes.length !== all.length) return undefined;
  let end = 0;
  return texts.map(({ length }) => bytes.subarray(end, (end += length)));
}

function isShort(text: ReplyText): text is string {
  return typeof text === 'string' && text.length <= SHORT;
}
