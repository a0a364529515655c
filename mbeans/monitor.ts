import { Attribute, emitNotification, MBean } from '../src/authoring';

/** What one monitor file has found. */
export interface MonitorState {
  readonly kind: string | null;
  readonly observedObject: string | null;
  readonly observedAttribute: string | null;
  readonly granularityPeriod: number | null;
  readonly active: boolean;
  readonly firing: boolean;
  readonly derivedGauge: unknown;
  readonly problem: string | null;
  onAlarm: (type: string, message: string, userData: object) => void;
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
  className: 'Monitor',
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
  readonly #state: MonitorState;

  constructor(state: MonitorState) {
    this.#state = state;
    state.onAlarm = (type, message, userData) => emitNotification(this, type, { message, userData });
  }

  @Attribute({ ...TEXT, description: 'gauge, counter or string. Null if the file has never been valid' })
  get kind(): string | null {
    return this.#state.kind;
  }

  @Attribute({ ...TEXT, description: 'The name or pattern of the MBeans that are observed' })
  get observedObject(): string | null {
    return this.#state.observedObject;
  }

  @Attribute({ ...TEXT, description: 'The attribute that is observed. A dot leads into its value' })
  get observedAttribute(): string | null {
    return this.#state.observedAttribute;
  }

  @Attribute({
    description: 'The time between two samples',
    type: Number,
    optional: true,
    units: 'milliseconds',
    metric: 'gauge',
  })
  get granularityPeriod(): number | null {
    return this.#state.granularityPeriod;
  }

  @Attribute({ description: 'Whether it observes, with no problem in its file or in the last sample' })
  get active(): boolean {
    return this.#state.active;
  }

  @Attribute({ description: 'Whether some observed MBean is past the threshold' })
  get firing(): boolean {
    return this.#state.firing;
  }

  @Attribute({
    description: 'The last value or difference: of the first MBean that fires, else of the first',
  })
  get derivedGauge(): unknown {
    return this.#state.derivedGauge;
  }

  @Attribute({ ...TEXT, description: 'What is wrong with its file or with the last sample, or null' })
  get problem(): string | null {
    return this.#state.problem;
  }
}
