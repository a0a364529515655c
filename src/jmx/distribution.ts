// A histogram attribute's value, as Prometheus, the monitors and the console read it.

export interface Bucket {
  readonly bound: number;
  /** Of the values at or below the bound. */
  readonly count: number;
}

export interface Distribution {
  /** By rising bound. The last bound is Infinity. */
  readonly buckets: readonly Bucket[];
  readonly sum: number;
  readonly count: number;
}

const isCount = (value: unknown): value is number => typeof value === 'number' && value >= 0;

/** Undefined unless the JSON value is `{buckets, sum, count}`, with cumulative counts by upper bound. */
export function distributionOf(value: unknown): Distribution | undefined {
  const { buckets: byBound, sum, count } = (value ?? {}) as Record<string, unknown>;
  if (typeof byBound !== 'object' || byBound === null || Array.isArray(byBound)) return undefined;
  // What JSON cannot hold as a number arrives as text.
  if (!isCount(count) || (typeof sum !== 'number' && !/^(NaN|-?Infinity)$/.test(sum as string)))
    return undefined;
  const buckets: Bucket[] = [];
  for (const [key, below] of Object.entries(byBound)) {
    if (/^\+?Inf(inity)?$/.test(key) && below === count) continue;
    if (!isCount(below) || key.trim() === '' || !Number.isFinite(Number(key))) return undefined;
    buckets.push({ bound: Number(key), count: below });
  }
  buckets.sort((a, b) => a.bound - b.bound).push({ bound: Infinity, count });
  const rises = buckets.every(
    (bucket, at) =>
      at === 0 || (bucket.count >= buckets[at - 1]!.count && bucket.bound > buckets[at - 1]!.bound),
  );
  return rises ? { buckets, sum: Number(sum), count } : undefined;
}

/** What was observed between two readings. A histogram that has started again counts whole. */
export function observedSince(before: Distribution, now: Distribution): Distribution {
  const buckets = now.buckets.map(({ bound, count }, at) => {
    const earlier = before.buckets[at];
    return { bound, count: earlier?.bound === bound ? count - earlier.count : NaN };
  });
  const continues = buckets.every(({ count }, at) => count >= (buckets[at - 1]?.count ?? 0));
  return continues ? { buckets, sum: now.sum - before.sum, count: now.count - before.count } : now;
}

const rankOf = (count: number, percent: number): number => Math.min(count, (count * percent) / 100);

/** The index of the bucket in which a percentile lies, or -1 if there are no values. */
export function bucketOf({ buckets, count }: Distribution, percent: number): number {
  return buckets.findIndex((bucket) => bucket.count >= rankOf(count, percent) && bucket.count > 0);
}

/** Estimates as Prometheus's `histogram_quantile` does, so never above the last finite bound. Undefined with nothing to go by. */
export function percentileOf(distribution: Distribution, percent: number): number | undefined {
  const { buckets, count } = distribution;
  if (count === 0) return undefined;
  const [rank, at] = [rankOf(count, percent), bucketOf(distribution, percent)];
  const [upper, lower] = [buckets[at]!, buckets[at - 1]];
  if (upper.bound === Infinity) return lower?.bound;
  const from = lower ?? { bound: Math.min(0, upper.bound), count: 0 };
  return from.bound + ((upper.bound - from.bound) * (rank - from.count)) / (upper.count - from.count);
}
