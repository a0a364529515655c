import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { jmxError } from '../../jmx/errors';
import { BoundedMap } from '../../base/bounded-map';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 2000;
const FORGET_AFTER_MS = 5 * 60_000;
/** Attempts that may wait their turn: many while none has failed, few once they are being slowed. */
const MOST_WAITING = { trusted: 1000, slowed: 8 };

/** Decides when a login may be checked. */
export interface LoginThrottle {
  /** `check` gives undefined for a failure. Rejects with the code `THROTTLED` if too many are waiting. */
  attempt<T>(address: string, name: string, check: () => Promise<T | undefined>): Promise<T | undefined>;
  /** Ends the pauses. */
  close(): void;
}

export function loginThrottle(): LoginThrottle {
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  // Behind a proxy all clients share an address, so guessing at one name slows that name long before the rest.
  const byName = new Throttle(5, true, stop.signal);
  const byAddress = new Throttle(50, false, stop.signal);
  return {
    attempt: (address, name, check) =>
      byName.attempt(`${address} ${name}`, () => byAddress.attempt(address, check)),
    close: () => stop.abort(),
  };
}

interface Lane {
  failures: number;
  failedAt: number;
  running: number;
  readonly waiting: (() => void)[];
}

/**
 * Slows attempts that share a key, once `free` of them have failed. They then run one at a time, each after a
 * pause. The pause comes before the check, so that a guesser gains nothing by hanging up or by asking in parallel.
 */
class Throttle {
  readonly #lanes = new BoundedMap<string, Lane>(10_000);
  readonly #free: number;
  readonly #forgiving: boolean;
  readonly #signal: AbortSignal;

  /** If `forgiving`, a success clears the failures. `signal` ends the pauses. */
  constructor(free: number, forgiving: boolean, signal: AbortSignal) {
    this.#free = free;
    this.#forgiving = forgiving;
    this.#signal = signal;
  }

  async attempt<T>(key: string, check: () => Promise<T | undefined>): Promise<T | undefined> {
    const lane = this.#lanes.get(key) ?? { failures: 0, failedAt: 0, running: 0, waiting: [] };
    this.#lanes.set(key, lane);
    if (performance.now() - lane.failedAt > FORGET_AFTER_MS) lane.failures = 0;
    if (lane.waiting.length >= this.#roomIn(lane)) throw throttled();
    if (this.#hasSlot(lane)) lane.running++;
    else await new Promise<void>((resolve) => lane.waiting.push(resolve));
    try {
      if (lane.waiting.length > this.#roomIn(lane)) throw throttled();
      await this.#pause(lane);
      const outcome = await check();
      if (outcome === undefined) {
        lane.failures++;
        lane.failedAt = performance.now();
      } else if (this.#forgiving) {
        lane.failures = 0;
      }
      return outcome;
    } finally {
      lane.running--;
      for (; lane.waiting.length > 0 && this.#hasSlot(lane); lane.running++) lane.waiting.shift()!();
      if (lane.running === 0 && lane.failures === 0 && this.#lanes.get(key) === lane) this.#lanes.delete(key);
    }
  }

  #hasSlot({ running, failures }: Lane): boolean {
    return running === 0 || running + failures < this.#free;
  }

  #roomIn({ failures }: Lane): number {
    return failures < this.#free ? MOST_WAITING.trusted : MOST_WAITING.slowed;
  }

  async #pause({ failures }: Lane): Promise<void> {
    if (failures < this.#free) return;
    const pause = Math.min(FIRST_DELAY_MS * 2 ** (failures - this.#free), LONGEST_DELAY_MS);
    await delay(pause, undefined, { signal: this.#signal, ref: false }).catch(() =>
      Promise.reject(throttled()),
    );
  }
}

export function throttled(): Error {
  return jmxError(
    'SecurityException',
    'Too many failed logins from this address; try again in a few seconds',
    { code: 'THROTTLED' },
  );
}
