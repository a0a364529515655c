import { monitorEventLoopDelay, performance } from 'node:perf_hooks';
import { Attribute, MBean } from '../../src/authoring';
import { gauge } from './metric';

/** Each sample wakes the process, and that is most of what an idle agent costs. */
const SAMPLE_MS = 50;
const TURN_MS = 30_000;

/** The delays and the utilization since a moment. */
class Window {
  readonly #histogram = monitorEventLoopDelay({ resolution: SAMPLE_MS });
  #start = performance.eventLoopUtilization();
  #firstDelay = 0;
  #firstSample: NodeJS.Timeout | undefined;

  constructor() {
    this.#histogram.enable();
  }

  restart(): void {
    this.#histogram.reset();
    this.#start = performance.eventLoopUtilization();
    this.#firstDelay = 0;
    // The histogram drops its first sample, which would hide a block that starts now.
    const due = performance.now() + SAMPLE_MS;
    this.#firstSample = setTimeout(() => (this.#firstDelay = performance.now() - due), SAMPLE_MS).unref();
  }

  delay(percentile: number): number {
    const { count } = this.#histogram;
    // It records the time from one sample to the next, in nanoseconds.
    const sampled = count > 0 ? this.#histogram.percentile(percentile) / 1e6 - SAMPLE_MS : 0;
    const firstCounts = (count + 1) * (100 - percentile) < 100;
    return Math.round(Math.max(0, sampled, firstCounts ? this.#firstDelay : 0) * 1000) / 1000;
  }

  get utilization(): number {
    return Math.min(1, Math.max(0, performance.eventLoopUtilization(this.#start).utilization || 0));
  }

  close(): void {
    this.#histogram.disable();
    clearTimeout(this.#firstSample);
  }
}

@MBean('nodejs:type=EventLoop', {
  className: 'EventLoop',
  description: 'How busy the event loop was in the last 30 to 60 seconds',
})
export class EventLoop {
  // Two windows restart in turn, and readers see the older: so it is never empty, and no reader resets it.
  #older = new Window();
  #newer = new Window();
  readonly #timer = setInterval(() => this.#turn(), TURN_MS).unref();

  constructor() {
    // Setting a timer moves the loop's clock on. Between the two histograms, it would make each wake the process by itself.
    this.#older.restart();
    this.#newer.restart();
  }

  @Attribute(gauge('The median of how late a timer fired', 'milliseconds'))
  get delayP50(): number {
    return this.#older.delay(50);
  }

  @Attribute(gauge('The 90th percentile of how late a timer fired', 'milliseconds'))
  get delayP90(): number {
    return this.#older.delay(90);
  }

  @Attribute(gauge('The 99th percentile of how late a timer fired', 'milliseconds'))
  get delayP99(): number {
    return this.#older.delay(99);
  }

  @Attribute(gauge('The latest that a timer fired', 'milliseconds'))
  get delayMax(): number {
    return this.#older.delay(100);
  }

  @Attribute(gauge('The share of the time in which the loop was working, from 0 to 1', 'ratio'))
  get utilization(): number {
    return this.#older.utilization;
  }

  close(): void {
    clearInterval(this.#timer);
    this.#older.close();
    this.#newer.close();
  }

  #turn(): void {
    [this.#older, this.#newer] = [this.#newer, this.#older];
    this.#newer.restart();
  }
}
