import { isDeepStrictEqual } from 'node:util';
import { type Distribution, observedSince, percentileOf } from '../jmx/distribution';
import type { MBeanConnection } from '../jmx/runtime/connection';
import type { Logger } from '../base/logger';
import { quoted } from '../base/printable';
import type { Definition } from './definition';
import { type PercentileSample, type SampleFault, type Sample, sampleEach } from './sampling';
import { CounterTrigger, GaugeTrigger, StringTrigger, type Trigger } from './triggers';

/** What is known of one observed MBean. */
interface Observed {
  readonly trigger: Trigger<number | string>;
  failure?: SampleFault;
  /** The histogram at the last sample, if a percentile is observed. */
  distribution?: Distribution;
}

/** Samples what one monitor file names, and announces each crossing and each failure. */
export class Observer {
  onAlarm: (type: string, message: string, userData: object) => void = () => {};
  /** Called after each sample of all that it observes. */
  onSample = (): void => {};
  /** When the last sample that could have fired began, by `performance.now()`. */
  sampledAt = -Infinity;
  readonly #name: string;
  readonly #mbeans: MBeanConnection;
  readonly #log: Logger;
  #definition: Definition | undefined;
  #fileFault: string | undefined;
  #observed = new Map<string, Observed>();
  #lastSampleAt = -Infinity;
  #timer: NodeJS.Timeout | undefined;

  /** Every viewer can see what a monitor finds, so `mbeans` must show no more than a viewer may read. */
  constructor(name: string, mbeans: MBeanConnection, log: Logger) {
    this.#name = name;
    this.#mbeans = mbeans;
    this.#log = log;
  }

  get kind(): string | null {
    return this.#definition?.kind ?? null;
  }

  get observedObject(): string | null {
    return this.#definition?.observedObject ?? null;
  }

  get observedAttribute(): string | null {
    return this.#definition?.observedAttribute ?? null;
  }

  get granularityPeriod(): number | null {
    return this.#definition?.period ?? null;
  }

  get active(): boolean {
    return this.#definition !== undefined && this.problem === null;
  }

  get firing(): boolean {
    return [...this.#observed.values()].some(({ trigger }) => trigger.firing);
  }

  /** What makes it fire, or null. */
  get alarm(): string | null {
    const [name, observed] = [...this.#observed].find(([, { trigger }]) => trigger.firing) ?? [];
    if (!observed) return null;
    const { derived } = observed.trigger;
    return `${this.observedAttribute} of ${name} is ${typeof derived === 'string' ? quoted(derived) : derived}`;
  }

  get derivedGauge(): unknown {
    const sound = [...this.#observed.values()].filter(({ failure }) => !failure);
    return (sound.find(({ trigger }) => trigger.firing) ?? sound[0])?.trigger.derived ?? null;
  }

  get problem(): string | null {
    return (
      this.#fileFault ?? [...this.#observed.values()].find(({ failure }) => failure)?.failure?.message ?? null
    );
  }

  get problemAt(): number {
    return this.#definition ? this.#lastSampleAt : Infinity;
  }

  /** Starts afresh if the definition has changed, so that a comment added to the file rings no alarm again. */
  configure(definition: Definition | undefined, fileFault: string | undefined): void {
    this.#fileFault = fileFault;
    if (isDeepStrictEqual(definition, this.#definition)) return;
    clearTimeout(this.#timer);
    this.#definition = definition;
    this.#observed = new Map();
    // An application registers its MBeans once the agent has started, so even the first sample waits a little.
    if (definition) this.#schedule(definition, Math.min(definition.period, 1000));
  }

  stop(): void {
    this.configure(undefined, undefined);
  }

  #schedule(definition: Definition, delay: number): void {
    this.#timer = setTimeout(() => void this.#observe(definition), delay).unref();
  }

  async #observe(definition: Definition): Promise<void> {
    const current = (): boolean => this.#definition === definition;
    const gone = new Set(this.#observed.keys());
    const began = performance.now();
    const known = new Set([...this.#observed].flatMap(([name, { failure }]) => (failure ? [] : name)));
    await sampleEach(this.#mbeans, definition, (name, sample) => {
      gone.delete(name);
      if (current()) this.#take(definition, name, sample);
    });
    if (!current()) return;
    for (const name of gone) this.#observed.delete(name);
    this.#schedule(definition, definition.period);
    // A difference or a percentile takes two samples.
    const compares = (name: string, { distribution }: Observed): boolean =>
      known.has(name) ||
      !(distribution || ('differenceMode' in definition.rule && definition.rule.differenceMode));
    if ([...this.#observed].some(([name, observed]) => compares(name, observed))) this.sampledAt = began;
    this.#lastSampleAt = began;
    this.onSample();
  }

  #take(definition: Definition, name: string, sample: Sample): void {
    const observed = this.#observed.get(name) ?? { trigger: triggerFor(definition) };
    this.#observed.set(name, observed);
    const { observedAttribute } = definition;
    const announce = (type: string, message: string, derivedGauge: unknown, trigger: number | null): void => {
      const userData = { observedObject: name, observedAttribute, derivedGauge, trigger };
      this.onAlarm(type, message, userData);
    };

    const before = observed.failure;
    if (typeof sample === 'object' && 'error' in sample) {
      observed.failure = sample;
      observed.distribution = undefined;
      if (before?.error === sample.error) return;
      this.#log.warn(`The monitor ${this.#name} cannot observe: ${sample.message}`);
      return announce(`jmx.monitor.error.${sample.error}`, sample.message, null, null);
    }
    observed.failure = undefined;
    const value = typeof sample === 'object' ? percentileInPeriod(observed, sample) : sample;
    const crossing = value !== undefined && observed.trigger.see(value);
    if (!crossing) return;
    const message = `${observedAttribute} of ${name} ${crossing.words}`;
    this.#log.info(`The monitor ${this.#name}: ${message}`);
    announce(crossing.type, message, observed.trigger.derived, crossing.trigger);
  }
}

/** Undefined at the first sample, and for a period in which nothing was observed. */
function percentileInPeriod(
  observed: Observed,
  { distribution, percent }: PercentileSample,
): number | undefined {
  const before = observed.distribution;
  observed.distribution = distribution;
  return before && percentileOf(observedSince(before, distribution), percent);
}

function triggerFor({ kind, rule }: Definition): Trigger<number | string> {
  if (kind === 'string') return new StringTrigger(rule);
  return kind === 'gauge' ? new GaugeTrigger(rule) : new CounterTrigger(rule);
}
