import { useLayoutEffect, useState } from 'preact/hooks';

/** Says that something has changed. A burst of changes reaches the views as one. */
export class Signal {
  version = 0;
  readonly #listeners = new Set<() => void>();
  readonly #delay: number;
  #pending = false;

  constructor(delay = 0) {
    this.#delay = delay;
  }

  raise(): void {
    if (this.#pending) return;
    this.#pending = true;
    setTimeout(() => {
      this.#pending = false;
      this.version++;
      for (const listener of this.#listeners) listener();
    }, this.#delay);
  }

  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

/** Renders again on each signal, and gives a number that differs each time. */
export function useSignal(signal: Signal): number {
  const [, show] = useState(signal.version);
  useLayoutEffect(() => signal.subscribe(() => show(signal.version)), [signal]);
  return signal.version;
}
