import { BoundedMap } from '../../base/bounded-map';

const BURST = 1000;
const PER_SECOND = 5;

/** Limits the denials that one address can put into the audit log, so that a flood cannot rotate the evidence away. */
export class DenialQuota {
  readonly #buckets = new BoundedMap<string, { left: number; time: number; skipped: number }>(10_000);

  /** Undefined if this denial must be left out. Otherwise, how many were left out since the last one. */
  take(address: string): number | undefined {
    const time = performance.now();
    const bucket = this.#buckets.get(address) ?? { left: BURST, time, skipped: 0 };
    const left = Math.min(BURST, bucket.left + ((time - bucket.time) / 1000) * PER_SECOND);
    const allowed = left >= 1;
    this.#buckets.set(
      address,
      allowed ? { left: left - 1, time, skipped: 0 } : { left, time, skipped: bucket.skipped + 1 },
    );
    return allowed ? bucket.skipped : undefined;
  }
}
