import { type IntervalHistogram, monitorEventLoopDelay } from 'node:perf_hooks';

/** prom-client's. Its figures include this interval, and the thresholds in people's alerts rest on that. */
const SAMPLE_MS = 10;
const UNSCRAPED_MS = 10 * 60_000;

/** In seconds. */
export type Lag = Partial<
  Record<'immediate' | 'min' | 'max' | 'mean' | 'stddev' | 'p50' | 'p90' | 'p99', number>
>;

/** Samples the event loop as prom-client does. That wakes the process often, so it runs only while someone scrapes. */
export class LoopLag {
  #histogram: IntervalHistogram | undefined;
  #expiry: NodeJS.Timeout | undefined;
  #immediate: number | undefined;
  #closed = false;

  /** The figures since the last call, as far as there are any. */
  take(): Lag {
    if (this.#closed) return {};
    const began = performance.now();
    setImmediate(() => (this.#immediate = (performance.now() - began) / 1000));
    (this.#expiry ??= setTimeout(() => this.#stop(), UNSCRAPED_MS).unref()).refresh();
    if (!this.#histogram) (this.#histogram = monitorEventLoopDelay({ resolution: SAMPLE_MS })).enable();

    const histogram = this.#histogram;
    if (histogram.count === 0) return { immediate: this.#immediate };
    const lag = {
      immediate: this.#immediate,
      min: histogram.min / 1e9,
      max: histogram.max / 1e9,
      mean: histogram.mean / 1e9,
      stddev: histogram.stddev / 1e9,
      p50: histogram.percentile(50) / 1e9,
      p90: histogram.percentile(90) / 1e9,
      p99: histogram.percentile(99) / 1e9,
    };
    histogram.reset();
    return lag;
  }

  close(): void {
    this.#closed = true;
    this.#stop();
  }

  #stop(): void {
    this.#histogram?.disable();
    clearTimeout(this.#expiry);
    this.#histogram = this.#expiry = this.#immediate = undefined;
  }
}
