import type { Logger } from '../../base/logger';
import { COST } from '../../jmx/allowance';
import { distributionOf } from '../../jmx/distribution';
import type { AttributeModel } from '../../jmx/model/model';
import type { Sweep } from '../../jmx/runtime/connection';
import type { Registered } from '../../jmx/runtime/registered';
import { MASK, maskValue } from '../../secrets/mask';
import type { Recogniser } from '../../secrets/recogniser';
import type { DefaultReading } from './default-metrics';
import type { Exposition } from './exposition';
import type { Family } from './family';
import type { Metric } from './metric';
import type { Labels } from './labels';
import type { Layout, Layouts, Place } from './places';

const FIELD = /^[A-Za-z]\w*$/;
const NOT_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);

/** Turns the attributes that one scrape reads into series. */
export class MBeanMetrics implements Sweep<Place> {
  failures = 0;
  /** What the default metrics are made from. */
  readonly forDefaults: DefaultReading[] = [];
  readonly #exposition: Exposition;
  readonly #layouts: Layouts;
  readonly #secrets: Recogniser;
  readonly #log: Logger;
  /** The MBean whose values are being taken. */
  #mbean!: Registered;
  #layout!: Layout;

  constructor(exposition: Exposition, layouts: Layouts, secrets: Recogniser, log: Logger) {
    this.#exposition = exposition;
    this.#layouts = layouts;
    this.#secrets = secrets;
    this.#log = log;
  }

  choose(mbean: Registered): readonly Place[] {
    const { places, plain } = this.#turnTo(mbean);
    const { filter } = this.#exposition;
    return filter.allowsAll ? places : places.filter((place) => place.passes(filter, !!plain?.has(place)));
  }

  take(mbean: Registered, place: Place, value: unknown): void {
    const layout = this.#turnTo(mbean);
    if (value === null || value === MASK) return;
    if (place.defaults && this.#exposition.filter.allowsDefaults)
      this.forDefaults.push({ metrics: place.defaults, mbean, value });
    if (!place.isNamed) return;
    const { descriptor, value: model } = place.attribute;
    if (descriptor.metricType === 'histogram') return this.#addHistogram(value, place, layout.labels);
    if (descriptor.metricType === 'info') return this.#addInfo(value, place, layout.labels);
    if (model.type.kind === 'any' && typeof value !== 'object') (layout.plain ??= new Set()).add(place);
    this.#visit(value, place, layout.labels);
  }

  /** Without the error's message, which may hold a secret that an admin may see and a log may not. */
  fail({ name }: Registered, { attribute }: Place, why = 'threw or hung'): void {
    this.failures++;
    this.#log.debug(`/metrics leaves out ${attribute.name} of ${name}, which ${why}`);
  }

  #turnTo(mbean: Registered): Layout {
    if (mbean !== this.#mbean) this.#layout = this.#layouts.of((this.#mbean = mbean));
    return this.#layout;
  }

  #visit(value: unknown, place: Place, labels: Labels): void {
    if (typeof value === 'boolean') this.#add(place.flag, place, labels, Number(value));
    else if (isNumeric(value, place.attribute))
      this.#add(place.metric, place, labels, place.unit.toBase(Number(value)));
    else if (typeof value === 'object' && value !== null) {
      for (const [key, item] of Object.entries(value)) {
        // A field's name is part of the metric's. Any other key is data, and so a label.
        if (FIELD.test(key)) this.#visit(item, this.#layouts.fieldOf(place, key), labels);
        else this.#visit(item, place, labels.with(Array.isArray(value) ? 'index' : 'key', key));
      }
    }
  }

  #addHistogram(value: unknown, place: Place, labels: Labels): void {
    const distribution = distributionOf(value);
    if (!distribution) {
      if (JSON.stringify(value).includes(MASK)) return;
      return this.fail(
        this.#mbean,
        place,
        'is not {buckets, sum, count} with cumulative counts by upper bound',
      );
    }
    const family = this.#exposition.familyOf(place.metric);
    const lines = distribution.buckets.length + 2;
    family?.addHistogram(this.#admit(family, place, labels, lines), distribution, place.unit.toBase);
  }

  #addInfo(value: unknown, place: Place, labels: Labels): void {
    const { name } = place.attribute;
    if (typeof value === 'object') return this.fail(this.#mbean, place, 'is not text');
    // Even for an admin, since whoever can query Prometheus would see it.
    if (maskValue(value, name, this.#secrets) === MASK) return;
    this.#add(place.metric, place, labels.with(name, String(value as string)), 1);
  }

  #add(metric: Metric, place: Place, labels: Labels, value: number): void {
    const family = this.#exposition.familyOf(metric);
    family?.add(this.#admit(family, place, labels, 1), value);
  }

  /** Makes room for a series, and gives its labels. Different attributes can come out the same, so they may gain one. */
  #admit(family: Family, { attribute }: Place, labels: Labels, lines: number): Labels {
    let distinct = labels;
    for (let nth = 1; !family.claim(distinct.text); nth++)
      distinct = labels.with('source', `${this.#mbean.name}/${attribute.name}${nth > 1 ? `/${nth}` : ''}`);
    this.#exposition.allowance.take(
      lines * (family.metric.name.length + 2 * (distinct.text.length + COST.container)),
    );
    return distinct;
  }
}

/** What JSON cannot hold as a number arrives as text. */
function isNumeric(value: unknown, attribute: AttributeModel): boolean {
  if (typeof value !== 'string') return typeof value === 'number';
  const { type } = attribute.value;
  return NOT_FINITE.has(value) || ((type.item ?? type).kind === 'bigint' && /^-?\d+$/.test(value));
}
