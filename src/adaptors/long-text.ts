import { andThen, type Eventually } from '../jmx/eventually';
import { inSlices } from '../jmx/slices';

const PIECE = 32 * 1024;

/** A reply that is built in slices. It is encoded as it grows, since encoding megabytes at the end would stall the host. */
export class LongText {
  readonly #pieces: Buffer[] = [];
  #bytes = 0;
  #tail = '';

  /** About its size in bytes. */
  get size(): number {
    return this.#bytes + this.#tail.length;
  }

  add(text: string | LongText): this {
    if (typeof text === 'string') {
      this.#tail += text;
      if (this.#tail.length >= PIECE) this.#encode();
      return this;
    }
    if (text.#pieces.length > 0) this.#encode();
    for (const piece of text.#pieces) this.#pieces.push(piece);
    this.#bytes += text.#bytes;
    return this.add(text.#tail);
  }

  toBytes(): Eventually<Buffer> {
    this.#encode();
    const whole = Buffer.allocUnsafe(this.#bytes);
    let at = 0;
    return andThen(
      inSlices(this.#pieces, (piece) => (at += piece.copy(whole, at))),
      () => whole,
    );
  }

  #encode(): void {
    const piece = Buffer.from(this.#tail);
    this.#pieces.push(piece);
    this.#bytes += piece.length;
    this.#tail = '';
  }
}
