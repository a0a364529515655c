import { setImmediate as nextTurn } from 'node:timers/promises';
import { inSlices } from '../../base/slices';

const PIECE = 8 * 1024;
const JOINED_AT_ONCE = 256 * 1024;

export type ReplyText = string | LongText;

/** A reply that is built in slices. It is encoded as it grows, since encoding megabytes at the end would stall the host. */
export class LongText {
  readonly #pieces: Buffer[] = [];
  #bytes = 0;
  #tail = '';

  /** About its size in bytes. */
  get length(): number {
    return this.#bytes + this.#tail.length;
  }

  add(text: string | LongText): this {
    if (typeof text === 'string') {
      this.#tail += text;
      if (this.#tail.length >= PIECE) this.encode();
      return this;
    }
    if (text.#pieces.length > 0) this.encode();
    for (const piece of text.#pieces) this.#pieces.push(piece);
    this.#bytes += text.#bytes;
    return this.add(text.#tail);
  }

  pieces(): readonly Buffer[] {
    this.encode();
    return this.#pieces;
  }

  async toBytes(): Promise<Buffer> {
    this.encode();
    if (this.#bytes < JOINED_AT_ONCE) return Buffer.concat(this.#pieces);
    // Building, joining and sending each get turns of their own.
    await nextTurn();
    const whole = Buffer.allocUnsafe(this.#bytes);
    let at = 0;
    await inSlices(this.#pieces, (piece) => (at += piece.copy(whole, at)));
    return nextTurn(whole);
  }

  /** Turns what is still text into bytes. */
  encode(): this {
    const piece = Buffer.from(this.#tail);
    this.#pieces.push(piece);
    this.#bytes += piece.length;
    this.#tail = '';
    return this;
  }
}
