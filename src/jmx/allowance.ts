import { exceedsHeapShare, heapSize, inMiB } from '../base/heap';
import { type Eventually, settle } from '../base/eventually';
import { jmxError } from './errors';

/** A result is in memory several times on its way out: as a copy, as JSON text, and as bytes. */
const HEAP_SHARE = 1 / 8;
const MOST_BYTES = 128 * 2 ** 20;
/** For all the calls that gather results over several turns of the event loop. */
const GATHERING_HEAP_SHARE = 1 / 4;
/** A call compares itself with the others each time that it has grown this much, so a small one is never refused. */
const STEP = 64 * 1024;

/** About what each part of a result takes in memory, beside its text. */
export const COST = { value: 8, key: 16, container: 32, promise: 1024 } as const;

const NOT_PLAIN = /[^\n\x20-\x7e]/;

/** Like the heap, it belongs to the process. */
const gathering = new Set<Allowance>();

/** Bounds what one call's results may take in memory. */
export class Allowance {
  /** Set it back once a result is no longer held. */
  used = 0;

  /** Runs a call that holds some results while it waits for others. */
  static gather<T>(call: (allowance: Allowance) => Eventually<T>): Eventually<T> {
    const allowance = new Allowance();
    gathering.add(allowance);
    return settle<T, T>(
      () => call(allowance),
      (result) => (gathering.delete(allowance), result),
      (error) => {
        gathering.delete(allowance);
        throw error;
      },
    );
  }

  /** False if that is too much. */
  tryTake(bytes: number): boolean {
    const step = Math.floor(this.used / STEP);
    this.used += bytes;
    return Math.floor(this.used / STEP) === step || !(this.#tooLarge || this.#crowded);
  }

  /** Throws a `LimitExceededException` if that is too much. */
  take(bytes: number): void {
    if (this.tryTake(bytes)) return;
    const most = inMiB(Math.min(MOST_BYTES, heapSize() * HEAP_SHARE));
    throw jmxError(
      'LimitExceededException',
      this.#tooLarge
        ? `the result is larger than ${most}, so ask for less at a time`
        : 'too many large results are being gathered at once, so ask again later',
    );
  }

  get #tooLarge(): boolean {
    return this.used > MOST_BYTES || exceedsHeapShare(this.used, HEAP_SHARE);
  }

  get #crowded(): boolean {
    if (!gathering.has(this)) return false;
    let all = 0;
    for (const { used } of gathering) all += used;
    return exceedsHeapShare(all, GATHERING_HEAP_SHARE);
  }

  takeText(text: string): void {
    this.take(text.length);
    if (!NOT_PLAIN.test(text)) return;
    let escapes = 0;
    // JSON spells most control characters with six.
    for (let at = 0; at < text.length; at++) {
      const char = text.charCodeAt(at);
      if (char < 8 || (char > 13 && char < 32)) escapes += 5;
    }
    this.take(Buffer.byteLength(text) - text.length + escapes);
  }
}
