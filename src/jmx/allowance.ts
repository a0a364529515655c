import { jmxError } from './errors';
import { exceedsHeapShare, heapSize, inMiB } from '../base/heap';

/** A result is in memory several times on its way out: as a copy, as JSON text, and as bytes. */
const HEAP_SHARE = 1 / 8;
const MOST_BYTES = 128 * 2 ** 20;

/** About what each part of a result takes in memory, beside its text. */
export const COST = { value: 8, key: 16, container: 32 } as const;

const NOT_PLAIN = /[^\n\x20-\x7e]/;

/** Bounds what one call's results may take in memory. */
export class Allowance {
  /** Set it back once a result is no longer held. */
  used = 0;

  /** Throws a `LimitExceededException` if that is too much. */
  take(bytes: number): void {
    this.used += bytes;
    if (this.used <= MOST_BYTES && !exceedsHeapShare(this.used, HEAP_SHARE)) return;
    const most = inMiB(Math.min(MOST_BYTES, heapSize() * HEAP_SHARE));
    throw jmxError('LimitExceededException', `the result is larger than ${most}, so ask for less at a time`);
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
