/** In seconds, they suit the latency of a request. */
const DEFAULT_BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** Counts values in buckets. It is the value of an attribute with `metric: 'histogram'`. */
export class Histogram {
  readonly #bounds: readonly number[];
  /** Not cumulative, so that an observation changes one. The last is for values above every bound. */
  readonly #counts: number[];
  #sum = 0;

  /** `bounds` are the buckets' upper bounds, in the attribute's units. By default there are 11, from 0.005 to 10. */
  constructor(bounds: readonly number[] = DEFAULT_BOUNDS) {
    // The bucket up to Infinity is always there.
    const finite = Array.isArray(bounds) ? bounds.filter((bound) => bound !== Infinity) : [];
    if (finite.length === 0 || !finite.every(Number.isFinite))
      throw new TypeError("A histogram's bounds must be a list of finite numbers, such as [0.1, 1, 10]");
    this.#bounds = [...new Set<number>(finite)].sort((a, b) => a - b);
    this.#counts = [...this.#bounds, Infinity].map(() => 0);
  }

  /** Counts one value. Throws a `TypeError` unless it is a finite number, since any other would spoil `sum` for good. */
  observe(value: number): void {
    if (!Number.isFinite(value)) {
      const given = typeof value === 'number' ? value : `a value of type ${typeof value}`;
      throw new TypeError(`A histogram observes finite numbers, and not ${given}`);
    }
    let at = 0;
    while (at < this.#bounds.length && value > this.#bounds[at]!) at++;
    this.#counts[at]!++;
    this.#sum += value;
  }

  /** By upper bound, how many values were at or below it. */
  get buckets(): Record<string, number> {
    let count = 0;
    return Object.fromEntries(this.#bounds.map((bound, at) => [bound, (count += this.#counts[at]!)]));
  }

  /** The sum of all values. */
  get sum(): number {
    return this.#sum;
  }

  /** The number of all values, with those above the last bound. */
  get count(): number {
    return this.#counts.reduce((all, count) => all + count);
  }

  /** What clients read. */
  toJSON(): Pick<Histogram, 'buckets' | 'sum' | 'count'> {
    return { buckets: this.buckets, sum: this.sum, count: this.count };
  }
}
