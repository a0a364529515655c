import { contain } from '../base/thrown';

/** Calls a user's callback. What it throws or rejects with is printed, and harms neither the client nor its host. */
export function notify<A extends unknown[]>(callback: ((...args: A) => void) | undefined, ...args: A): void {
  contain(
    () => callback?.(...args),
    (thrown) => console.error('A callback of the mbean-agent client failed:', thrown),
  );
}

export class Observers<A extends unknown[]> {
  #callbacks: readonly ((...args: A) => void)[] = [];

  /** Returns the callback's removal. */
  add(callback: (...args: A) => void): () => void {
    const own = (...args: A): void => callback(...args);
    this.#callbacks = [...this.#callbacks, own];
    return () => {
      this.#callbacks = this.#callbacks.filter((other) => other !== own);
    };
  }

  emit(...args: A): void {
    for (const callback of this.#callbacks) notify(callback, ...args);
  }
}
