import { type IntervalHistogram, monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as delay } from 'node:timers/promises';

/** prom-client's. Its figures include this interval, and the thresholds in people's alerts rest on that. */
const SAMPLE_MS = 10;
const UNSCRAPED_MS = 10 * 60_000;
/** The sampler has a figure after two ticks, on a runtime that implements it. */
const MOST_TICKS = 5;

/** In seconds. */
export type Lag = Partial<
  Record<'immediate' | 'min' | 'max' | 'mean' | 'stddev' | 'p50' | 'p90' | 'p99', number>
>;

interface Sampler {
  readonly histogram: IntervalHistogram;
  readonly expiry: NodeJS.Timeout;
  readonly started: Promise<void>;
}

/** Samples the event loop as prom-client does. That wakes the process often, so it runs only while someone scrapes. */
export class LoopLag {
  #sampler: Sampler | undefined;
  #latest: Lag = {};
  #closed = false;

  /** The figures since the last call, or that call's if there has been no tick since. The first waits for a tick. */
  async take(): Promise<Lag> {
    if (this.#closed) return {};
    const began = performance.now();
    setImmediate(() => (this.#latest.immediate = (performance.now() - began) / 1000));
    const { histogram, expiry, started } = (this.#sampler ??= this.#start());
    expiry.refresh();
    await started;
    if (histogram.count === 0) return this.#latest;
    this.#latest = {
      immediate: this.#latest.immediate,
      min: histogram.min / 1e9,
      max: histogram.max / 1e9,
      mean: histogram.mean / 1e9,
      stddev: histogram.stddev / 1e9,
      p50: histogram.percentile(50) / 1e9,
      p90: histogram.percentile(90) / 1e9,
      p99: histogram.percentile(99) / 1e9,
    };
    histogram.reset();
    return this.#latest;
  }

  close(): void {
    this.#closed = true;
    this.#stop();
  }

  #start(): Sampler {
    const histogram = monitorEventLoopDelay({ resolution: SAMPLE_MS });
    histogram.enable();
    const firstFigure = async (): Promise<void> => {
      for (let tick = 0; tick < MOST_TICKS && histogram.count === 0 && !this.#closed; tick++)
        await delay(SAMPLE_MS);
    };
    return {
      histogram,
      expiry: setTimeout(() => this.#stop(), UNSCRAPED_MS).unref(),
      started: firstFigure(),
    };
  }

  #stop(): void {
    this.#sampler?.histogram.disable();
    clearTimeout(this.#sampler?.expiry);
    this.#sampler = undefined;
    this.#latest = {};
  }
}
