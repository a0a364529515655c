import { inSlices } from '../../base/slices';
import { type Allowance, COST } from '../../jmx/allowance';
import { LongText } from '../../server/rpc/long-text';
import { Family, headerOf } from './family';
import { type Format, type Metric, namesOf } from './metric';
import type { MetricFilter } from './filter';

/** The families of one scrape. */
export class Exposition {
  /** Null for one that is filtered out. */
  readonly #families = new Map<string, Family | null>();
  /** Each name that a source's family or its samples have. */
  readonly #fromSources = new Map<string, Family>();

  constructor(
    readonly allowance: Allowance,
    readonly filter: MetricFilter,
  ) {}

  /** Makes it if it is new. Null if it is filtered out. */
  familyOf(metric: Metric): Family | null {
    let family = this.#families.get(metric.name);
    if (family === undefined) {
      this.allowance.take(metric.help.length + 16 * COST.container);
      this.#families.set(metric.name, (family = this.filter.allows(metric.name) ? new Family(metric) : null));
    }
    if (!family || (family.metric.type === 'histogram') === (metric.type === 'histogram')) return family;
    // Numbers of any type can share a family, but not with histograms.
    return this.familyOf({ ...metric, name: `${metric.name}_value` });
  }

  has(metric: Metric): boolean {
    return namesOf(metric).some(this.#isTaken);
  }

  /** A family for a source's metric, in place of the MBeans' own. Null if it is filtered out, or at odds with an earlier source's. */
  overrule(metric: Metric): Family | null {
    if (!this.filter.allows(metric.name)) return null;
    const names = namesOf(metric);
    const earlier = names.map((name) => this.#fromSources.get(name)).find(Boolean);
    if (earlier)
      return earlier.metric.name === metric.name && earlier.metric.type === metric.type ? earlier : null;
    const family = new Family(metric);
    for (const name of names) {
      this.#families.delete(this.#ownerOf(name) ?? name);
      this.#fromSources.set(name, family);
    }
    this.#families.set(metric.name, family);
    return family;
  }

  async toBytes(format: Format): Promise<Buffer> {
    const whole = new LongText();
    await inSlices(this.#families.values(), (family) => {
      if (family) whole.add(headerOf(family.metric, format, this.#isTaken)).add(family.samples);
    });
    return whole.add(format === 'openMetrics' ? '# EOF\n' : '').toBytes();
  }

  readonly #isTaken = (name: string): boolean => this.#ownerOf(name) !== undefined;

  /** The name of the family that has this name, or samples of this name. */
  #ownerOf(name: string): string | undefined {
    if (this.#families.get(name)) return name;
    const metric = this.#families.get(name.slice(0, name.lastIndexOf('_')))?.metric;
    return metric && namesOf(metric).includes(name) ? metric.name : undefined;
  }
}
