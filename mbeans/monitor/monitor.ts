import { isDeepStrictEqual } from 'node:util';
import type { MBeanConnection } from '../../src/jmx/runtime/connection';
import { Attribute, MBean } from '../../src/jmx/model/decorators';
import { emitNotification } from '../../src/jmx/runtime/emit';
import type { Logger } from '../../src/base/logger';
import type { Definition } from './definition';
import { type Failure, type Sample, sampleEach } from './sampling';
import { CounterTrigger, GaugeTrigger, StringTrigger, type Trigger } from './triggers';

/** What is known of one observed MBean. */
interface Observed {
  readonly trigger: Trigger<number | string>;
  failure?: Failure;
}

const TYPES = [
  'gauge.high',
  'gauge.low',
  'counter.threshold',
  'string.matches',
  'string.differs',
  'error.mbean',
  'error.attribute',
  'error.type',
  'error.runtime',
].map((type) => `jmx.monitor.${type}`);

const TEXT = { type: String, optional: true };

@MBean(undefined, {
  description: 'Observes an attribute, and announces when it crosses a threshold',
  notifications: [
    {
      name: 'javax.management.monitor.MonitorNotification',
      description: 'A threshold was crossed, or the attribute cannot be observed',
      types: TYPES,
    },
  ],
})
export class Monitor {
  readonly #name: string;
  readonly #mbeans: MBeanConnection;
  readonly #log: Logger;
  #definition: Definition | undefined;
  #fileFault: string | undefined;
  #observed = new Map<string, Observed>();
  #timer: NodeJS.Timeout | undefined;

  /** Every viewer can see what a monitor finds, so `mbeans` must show no more than a viewer may read. */
  constructor(name: string, mbeans: MBeanConnection, log: Logger) {
    this.#name = name;
    this.#mbeans = mbeans;
    this.#log = log;
  }

  @Attribute({ ...TEXT, description: 'gauge, counter or string. Null if the file has never been valid' })
  get kind(): string | null {
    return this.#definition?.kind ?? null;
  }

  @Attribute({ ...TEXT, description: 'The name or pattern of the MBeans that are observed' })
  get observedObject(): string | null {
    return this.#definition?.observedObject ?? null;
  }

  @Attribute({ ...TEXT, description: 'The attribute that is observed. A dot leads into its value' })
  get observedAttribute(): string | null {
    return this.#definition?.observedAttribute ?? null;
  }

  @Attribute({
    description: 'The time between two samples',
    type: Number,
    optional: true,
    units: 'milliseconds',
    metric: 'gauge',
  })
  get granularityPeriod(): number | null {
    return this.#definition?.period ?? null;
  }

  @Attribute({ description: 'Whether it observes, with no problem in its file or in the last sample' })
  get active(): boolean {
    return this.#definition !== undefined && this.problem === null;
  }

  @Attribute({ description: 'Whether some observed MBean is past the threshold' })
  get firing(): boolean {
    return [...this.#observed.values()].some(({ trigger }) => trigger.firing);
  }

  @Attribute({
    description: 'The last value or difference: of the first MBean that fires, else of the first',
  })
  get derivedGauge(): unknown {
    const sound = [...this.#observed.values()].filter(({ failure }) => !failure);
    return (sound.find(({ trigger }) => trigger.firing) ?? sound[0])?.trigger.derived ?? null;
  }

  @Attribute({ ...TEXT, description: 'What is wrong with its file or with the last sample, or null' })
  get problem(): string | null {
    return (
      this.#fileFault ?? [...this.#observed.values()].find(({ failure }) => failure)?.failure?.message ?? null
    );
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
    await sampleEach(this.#mbeans, definition, (name, sample) => {
      gone.delete(name);
      if (current()) this.#take(definition, name, sample);
    });
    if (!current()) return;
    for (const name of gone) this.#observed.delete(name);
    this.#schedule(definition, definition.period);
  }

  #take(definition: Definition, name: string, sample: Sample): void {
    const observed = this.#observed.get(name) ?? { trigger: triggerFor(definition) };
    this.#observed.set(name, observed);
    const { observedAttribute } = definition;
    const announce = (type: string, message: string, derivedGauge: unknown, trigger: number | null): void => {
      const userData = { observedObject: name, observedAttribute, derivedGauge, trigger };
      emitNotification(this, type, { message, userData });
    };

    const before = observed.failure;
    if (typeof sample === 'object') {
      observed.failure = sample;
      if (before?.error === sample.error) return;
      this.#log.warn(`The monitor ${this.#name} cannot observe: ${sample.message}`);
      return announce(`jmx.monitor.error.${sample.error}`, sample.message, null, null);
    }
    observed.failure = undefined;
    const crossing = observed.trigger.see(sample);
    if (!crossing) return;
    const message = `${observedAttribute} of ${name} ${crossing.words}`;
    this.#log.info(`The monitor ${this.#name}: ${message}`);
    announce(crossing.type, message, observed.trigger.derived, crossing.trigger);
  }
}

function triggerFor({ kind, rule }: Definition): Trigger<number | string> {
  if (kind === 'string') return new StringTrigger(rule);
  return kind === 'gauge' ? new GaugeTrigger(rule) : new CounterTrigger(rule);
}
