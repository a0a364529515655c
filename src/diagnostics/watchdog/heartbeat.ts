const SLOTS = { last: 0, resumed: 1, lead: 2 } as const;
// Held here, since an application's tests may replace it with a fake clock.
const nanoseconds = process.hrtime.bigint.bind(process.hrtime);

/** Milliseconds, on a clock that all threads share and that is never set. */
export function now(): number {
  return Number(nanoseconds() / 1000n) / 1000;
}

/** The main thread's sign of life, in memory that the watchdog's thread reads without its help. */
export class Heartbeat {
  /** The time from one beat to the next. */
  readonly period: number;
  readonly #slots: BigInt64Array;

  constructor(
    readonly threshold: number,
    readonly memory = new SharedArrayBuffer(3 * BigInt64Array.BYTES_PER_ELEMENT),
  ) {
    this.period = Math.min(500, Math.max(10, Math.round(threshold / 10)));
    this.#slots = new BigInt64Array(memory);
  }

  /** `idle` is how long the event loop has waited for work since the last beat. */
  beat(idle: number): void {
    const time = now();
    if (time - this.due >= this.threshold) {
      this.#set('lead', Math.max(0, this.period - idle));
      this.#set('resumed', time);
    }
    this.#set('last', time);
  }

  /** When the next beat is or was due. */
  get due(): number {
    return this.#get('last') + this.period;
  }

  /** The time of the last beat that was late by the threshold or more. */
  get resumed(): number {
    return this.#get('resumed');
  }

  /** For how long the event loop had already been busy when that beat was due. */
  get lead(): number {
    return this.#get('lead');
  }

  #get(slot: keyof typeof SLOTS): number {
    return Number(Atomics.load(this.#slots, SLOTS[slot]));
  }

  #set(slot: keyof typeof SLOTS, milliseconds: number): void {
    Atomics.store(this.#slots, SLOTS[slot], BigInt(Math.round(milliseconds)));
  }
}
