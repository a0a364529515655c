// The metrics that MBeans' attributes stand for. Working out a name costs far more than reading a value, so it is kept.
import type { AttributeModel, MBeanModel } from '../../jmx/model/model';
import { unquoted } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';
import { type DefaultMetric, defaultMetricsFrom } from './default-metrics';
import type { Metric } from './metric';
import type { MetricFilter } from './filter';
import { Labels } from './labels';
import { metricName, NO_UNIT, type Unit, unitOf, wordsOf } from './names';

/** Fields and types can come from data, so there is no end to them. */
const MOST_FROM_DATA = 10_000;

const WITHOUT_OWN_NAME = new Set([
  // If each member listed all the others, the series and the load on etcd would grow with the square of the fleet.
  'mbean.agent Fleet Members',
  // A hundred records are no series, and reading them asks the store. They are counted in other attributes.
  'org.apache.karaf config Trials',
  // It is `nodejs_gc_duration_seconds`.
  'nodejs GarbageCollector CollectionDuration',
]);

/** An attribute, or a place inside its value. MBeans of one class and type share these. */
export class Place {
  fields: Map<string, Place> | undefined;
  #numbers: Metric | undefined;
  #flags: Metric | undefined;

  constructor(
    readonly attribute: AttributeModel,
    readonly words: readonly string[],
    readonly unit: Unit,
    /** Whether it is exported under a name of its own. */
    readonly isNamed = true,
    readonly defaults?: readonly DefaultMetric[],
  ) {}

  /** The metric of a number, a histogram or an info. */
  get metric(): Metric {
    if (this.#numbers) return this.#numbers;
    const { metricType: type = 'untyped' } = this.attribute.descriptor;
    return (this.#numbers = { name: metricName(this.words, this.unit, type), type, help: this.#help });
  }

  /** The metric of a boolean. */
  get flag(): Metric {
    return (this.#flags ??= {
      name: metricName(this.words, NO_UNIT, 'gauge'),
      type: 'gauge',
      help: this.#help,
    });
  }

  /** Whether the attribute may give a metric that passes. `isPlain` says that it is known to have no fields. */
  passes(filter: MetricFilter, isPlain: boolean): boolean {
    if (filter.allowsDefaults && this.defaults?.some(({ name }) => filter.allows(name))) return true;
    if (!this.isNamed) return false;
    const { type } = this.attribute.value;
    const { kind } = type.item ?? type;
    const { name, type: metricType } = this.metric;
    if (metricType === 'histogram' || metricType === 'info') return filter.allows(name);
    if (kind === 'boolean') return filter.allows(this.flag.name);
    if (kind === 'number' || kind === 'integer' || kind === 'bigint') return filter.allows(name);
    if (filter.excludes(name)) return false;
    if (isPlain) return filter.allows(name) || filter.allows(this.flag.name);
    const start = this.flag.name.replace(/_value$/, '');
    return (
      filter.allows(name) || (filter.mayInclude(start) && (kind === 'any' || !filter.excludes(`${start}_`)))
    );
  }

  get #help(): string {
    return this.attribute.description.trim() || `The attribute ${this.attribute.name}`;
  }
}

/** What is scraped of one MBean. */
export interface Layout {
  readonly labels: Labels;
  readonly places: readonly Place[];
  /** Those of no declared type that have been seen to hold no object. */
  plain?: Set<Place>;
}

export class Layouts {
  readonly #byMBean = new WeakMap<Registered, Layout>();
  /** Then by domain and type. */
  readonly #byModel = new WeakMap<MBeanModel, Map<string, Place[]>>();
  #fromData = 0;

  /** If so, the next scrape should start afresh. */
  get isFull(): boolean {
    return this.#fromData > MOST_FROM_DATA;
  }

  of(mbean: Registered): Layout {
    let layout = this.#byMBean.get(mbean);
    if (layout) return layout;
    // Sorted, so that equal sets of labels have equal text.
    const labels = mbean.objectName.entries
      .filter(([key]) => key !== 'type')
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .reduce((all, [key, value]) => all.with(key, unquoted(value)), Labels.NONE);
    this.#byMBean.set(mbean, (layout = { labels, places: this.#placesOf(mbean) }));
    return layout;
  }

  fieldOf(outer: Place, field: string): Place {
    let place = (outer.fields ??= new Map()).get(field);
    if (place) return place;
    this.#fromData++;
    outer.fields.set(
      field,
      (place = new Place(outer.attribute, [...outer.words, ...wordsOf(field)], outer.unit)),
    );
    return place;
  }

  #placesOf({ objectName: { domain, properties }, model, builtIn }: Registered): Place[] {
    const stem = `${domain} ${unquoted(properties.type ?? '')}`;
    const byStem = this.#byModel.get(model) ?? new Map<string, Place[]>();
    let places = byStem.get(stem);
    if (places) return places;
    places = [...model.attributes.values()].flatMap((attribute) => {
      const path = `${stem} ${attribute.name}`;
      const isNamed = isExported(attribute) && !(builtIn && WITHOUT_OWN_NAME.has(path));
      const defaults = builtIn ? defaultMetricsFrom(path) : undefined;
      if (!attribute.get || !(isNamed || defaults)) return [];
      return new Place(attribute, wordsOf(path), unitOf(attribute.descriptor.units), isNamed, defaults);
    });
    if (byStem.size > 0) this.#fromData++;
    this.#byModel.set(model, byStem.set(stem, places));
    return places;
  }
}

function isExported({ descriptor, value: { type, secret } }: AttributeModel): boolean {
  return descriptor.metricType === 'info' ? !secret : (type.item ?? type).kind !== 'string';
}
