import type { Socket } from 'node:net';
import type { ReplyText } from '../rpc/long-text';

/** Above this, joining frames saves no more system calls. */
const WRITE_AT = 64 * 1024;

/**
 * Frames a WebSocket's outgoing text, and writes it in bulk. ws's own `send` queues two chunks for each message,
 * which costs a third of a small call, and stalls the host when a slow client's backlog is written at last.
 */
export class Outbox {
  readonly #socket: Socket;
  /** Whole frames, a character for each byte. */
  #frames = '';

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  add(text: ReplyText): void {
    if (typeof text !== 'string') return this.#addBytes(text.pieces());
    if (text.length >= WRITE_AT) return this.#addBytes([Buffer.from(text)]);
    const length = Buffer.byteLength(text);
    this.#frames += headerOf(length) + (length === text.length ? text : Buffer.from(text).toString('latin1'));
    if (this.#frames.length >= WRITE_AT) this.write();
  }

  write(): void {
    if (this.#frames !== '' && this.#socket.writable) this.#socket.write(this.#frames, 'latin1');
    this.#frames = '';
  }

  #addBytes(chunks: readonly Buffer[]): void {
    this.#frames += headerOf(chunks.reduce((sum, { length }) => sum + length, 0));
    this.#socket.cork();
    this.write();
    if (this.#socket.writable) for (const chunk of chunks) this.#socket.write(chunk);
    this.#socket.uncork();
  }
}

/** A final, unmasked text frame's header (RFC 6455, section 5.2). */
function headerOf(length: number): string {
  if (length < 126) return String.fromCharCode(0x81, length);
  const low = [(length >>> 8) & 255, length & 255];
  if (length < 65_536) return String.fromCharCode(0x81, 126, ...low);
  return String.fromCharCode(0x81, 127, 0, 0, 0, 0, length >>> 24, (length >>> 16) & 255, ...low);
}
