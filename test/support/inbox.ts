// A test may mock the timers, but its patience is real.
const { setTimeout, clearTimeout } = globalThis;
const { now } = Date;

/** Collects events, so that a test can await the next one instead of sleeping. */
export class Inbox<T = any> {
  readonly all: T[] = [];
  #taken = 0;
  #wake: (() => void)[] = [];

  readonly push = (item: T) => {
    this.all.push(item);
    for (const wake of this.#wake.splice(0)) wake();
  };

  /** The next item that passes `wanted`. Those before it are skipped. */
  async next(wanted: (item: T) => unknown = () => true): Promise<T> {
    const deadline = now() + 30_000;
    for (;;) {
      while (this.#taken < this.all.length) {
        const item = this.all[this.#taken++]!;
        if (wanted(item)) return item;
      }
      await new Promise<void>((resolve, reject) => {
        const seen = () => JSON.stringify(this.all.slice(-5));
        const timer = setTimeout(
          () => reject(new Error(`The awaited event never came. Last seen: ${seen()}`)),
          deadline - now(),
        );
        this.#wake.push(() => {
          clearTimeout(timer);
          resolve();
        });
      });
    }
  }
}

/** A logger whose lines, as `warn text`, land in its inbox. */
export function inboxLogger() {
  const lines = new Inbox<string>();
  const at = (level) => (message) => lines.push(`${level} ${message}`);
  return { lines, error: at('error'), warn: at('warn'), info: at('info'), debug: at('debug') };
}
