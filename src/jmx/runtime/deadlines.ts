import { jmxError } from '../errors';

/** Limits the time of async calls. Its timers never keep a process alive. */
export class Deadlines {
  readonly #limit: () => number;
  readonly #running = new Map<NodeJS.Timeout, (why: string) => void>();

  constructor(milliseconds: () => number) {
    this.#limit = milliseconds;
  }

  /** Rejects with a `TimeoutException` if `call` outlives the limit, or `sooner` milliseconds. */
  race<T>(call: PromiseLike<T>, what: string, sooner = Infinity): Promise<T> {
    const limit = Math.min(this.#limit(), sooner);
    return new Promise((resolve, reject) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#running.delete(timer);
      };
      const giveUp = (why: string): void => {
        end();
        reject(jmxError('TimeoutException', `${what} did not finish ${why}; it may still finish`));
      };
      const setting = limit < sooner ? ' (limits.callTimeout)' : '';
      const timer = setTimeout(giveUp, limit, `within ${limit} ms${setting}`).unref();
      this.#running.set(timer, giveUp);
      Promise.resolve(call).then(resolve, reject).then(end, end);
    });
  }

  close(): void {
    for (const giveUp of this.#running.values()) giveUp('before the agent stopped');
  }
}
