import { contain } from '../base/thrown';

/** An application's callbacks. One that throws or rejects is reported, and harms no other. */
export class Listeners<Arguments extends unknown[]> {
  readonly #entries = new Set<{ listener: (...args: Arguments) => unknown }>();
  readonly #report: (thrown: unknown) => void;

  constructor(report: (thrown: unknown) => void) {
    this.#report = report;
  }

  /** Returns its own removal. */
  add(listener: (...args: Arguments) => unknown): () => void {
    if (typeof listener !== 'function') throw new TypeError('A listener must be a function');
    const entry = { listener };
    this.#entries.add(entry);
    return () => void this.#entries.delete(entry);
  }

  call(...args: Arguments): void {
    // A listener that is added meanwhile hears only of later changes.
    for (const entry of Array.from(this.#entries)) {
      if (this.#entries.has(entry)) contain(() => entry.listener(...args), this.#report);
    }
  }

  clear(): void {
    this.#entries.clear();
  }
}
