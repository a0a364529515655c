/** JSON as one string, or as chunks of bytes where copying it whole would stall the host. */
export type JsonText = string | Chunks;

const CHUNK_CHARACTERS = 32 * 1024;

export class Chunks {
  /** Characters so far. */
  length = 0;
  readonly #buffers: Buffer[] = [];
  #rest = '';

  append(text: JsonText): this {
    this.length += text.length;
    if (typeof text === 'string') this.#rest += text;
    else this.buffers().push(...text.buffers());
    if (this.#rest.length >= CHUNK_CHARACTERS) this.buffers();
    return this;
  }

  buffers(): Buffer[] {
    if (this.#rest !== '') this.#buffers.push(Buffer.from(this.#rest));
    this.#rest = '';
    return this.#buffers;
  }
}

/** The result is a string if all parts are. */
export function concat(parts: readonly JsonText[]): JsonText {
  return parts.every((part) => typeof part === 'string')
    ? parts.join('')
    : parts.reduce<Chunks>((all, part) => all.append(part), new Chunks());
}
