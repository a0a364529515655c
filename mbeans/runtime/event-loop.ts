import { monitorEventLoopDelay, performance } from 'node:perf_hooks';
import { Attribute, emitNotification, MBean, Operation } from '../../src/authoring';
import { counter, gauge } from './metric';

/** Each sample wakes the process, and that is most of what an idle agent costs. */
const SAMPLE_MS = 50;
const TURN_MS = 30_000;

const BLOCKED = 'nodejs.eventloop.blocked';

/** What the watchdog has found. A stall is a time for which the event loop was blocked. */
export interface StallSource {
  readonly threshold: number | null;
  readonly count: number;
  readonly time: number;
  /** Without their stacks. */
  summaries(): Promise<object[]>;
  stalls(): Promise<object[]>;
  onStall: (message: string, summary: object) => void;
}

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
  description: 'How busy the event loop was in the last 30 to 60 seconds, and when it was blocked',
  notifications: [
    {
      name: 'javax.management.Notification',
      description: 'The event loop runs again, after the watchdog found it blocked',
      types: [BLOCKED],
    },
  ],
})
export class EventLoop {
  // Two windows restart in turn, and readers see the older: so it is never empty, and no reader resets it.
  #older = new Window();
  #newer = new Window();
  readonly #timer = setInterval(() => this.#turn(), TURN_MS).unref();
  readonly #watchdog: StallSource;

  constructor(watchdog: StallSource) {
    this.#watchdog = watchdog;
    watchdog.onStall = (message, userData) => emitNotification(this, BLOCKED, { message, userData });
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

  @Attribute({
    description: 'How long a block must last for the watchdog to report it. Null while that is off',
    type: Number,
    optional: true,
    units: 'milliseconds',
  })
  get watchdogThreshold(): number | null {
    return this.#watchdog.threshold;
  }

  @Attribute(counter('How often the watchdog has found the event loop blocked'))
  get stallCount(): number {
    return this.#watchdog.count;
  }

  @Attribute(counter('For how long the watchdog has found the event loop blocked', 'milliseconds'))
  get stallTime(): number {
    return this.#watchdog.time;
  }

  @Operation({
    description: 'Lists when the event loop of any process on the data folder was blocked, newest first',
    impact: 'INFO',
    params: [],
    returns: { type: [Object] },
  })
  listStalls(): Promise<object[]> {
    return this.#watchdog.summaries();
  }

  @Operation({
    description: 'Lists the same as listStalls, each with the stack of what blocked',
    impact: 'INFO',
    roles: ['admin'],
    params: [],
    returns: { type: [Object] },
  })
  listStallStacks(): Promise<object[]> {
    return this.#watchdog.stalls();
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
