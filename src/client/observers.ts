/** Calls a user's callback. What it throws is reported as uncaught, and leaves the client's state whole. */
export function notify<A extends unknown[]>(callback: ((...args: A) => void) | undefined, ...args: A): void {
  try {
    callback?.(...args);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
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
