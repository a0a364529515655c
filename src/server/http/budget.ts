/** Something that keeps bytes in memory for a client. */
export interface Holder {
  /** Asks the client to go. What is unsent may still reach it. */
  evict(): void;
  /** Frees the bytes at once. */
  destroy(): void;
}

/** Bounds the bytes that are buffered for all clients together. */
export class Budget {
  readonly #limit: () => number;
  readonly #active = new Ledger();
  /** Evicted holders, which get a chance to read their close frame as long as they too stay within the limit. */
  readonly #leaving = new Ledger();

  constructor(limit: () => number) {
    this.#limit = limit;
  }

  /** Notes what a holder has now. Zero forgets it. */
  update(holder: Holder, bytes: number): void {
    if (this.#leaving.held.has(holder)) return this.#leaving.set(holder, bytes);
    this.#active.set(holder, bytes);
    while (this.#active.total > this.#limit()) {
      const [largest, held] = [...this.#active.held].reduce((a, b) => (b[1] > a[1] ? b : a));
      this.#active.set(largest, 0);
      for (const earlier of this.#leaving.held.keys()) {
        if (this.#leaving.total + held <= this.#limit()) break;
        this.#leaving.set(earlier, 0);
        earlier.destroy();
      }
      this.#leaving.set(largest, held);
      largest.evict();
    }
  }
}

class Ledger {
  readonly held = new Map<Holder, number>();
  total = 0;

  set(holder: Holder, bytes: number): void {
    this.total += bytes - (this.held.get(holder) ?? 0);
    if (bytes > 0) this.held.set(holder, bytes);
    else this.held.delete(holder);
  }
}
