// MBeans' values in Prometheus's text format.
import { type Allowance, COST } from '../../jmx/allowance';
import type { AttributeModel } from '../../jmx/model/model';
import { unquoted } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';
import { inSlices } from '../../base/slices';
import { LongText } from '../../server/rpc/long-text';
import { labelName, metricName, type Unit, unitOf, wordsOf } from './names';

/** The series of one metric, which must stand together. */
interface Family {
  readonly name: string;
  readonly text: LongText;
  readonly labelSets: Set<string>;
}

/** An attribute, or a place inside its value. MBeans of one type share these, so each name is worked out once. */
class Place {
  readonly inner = new Map<string, Place>();
  readonly unit: Unit;
  numbers: Family | undefined;
  flags: Family | undefined;

  constructor(
    readonly attribute: AttributeModel,
    readonly words: readonly string[],
  ) {
    this.unit = unitOf(attribute.descriptor.units);
  }
}

class Labels {
  constructor(
    readonly names: readonly string[] = [],
    readonly text = '',
  ) {}

  with(key: string, value: string): Labels {
    // To Prometheus an empty label is an absent one.
    if (value === '') return this;
    const name = labelName(key, this.names);
    const escaped = value.replace(/[\\"\n]/g, (char) => (char === '\n' ? '\\n' : `\\${char}`));
    return new Labels([...this.names, name], `${this.text}${this.text && ','}${name}="${escaped}"`);
  }
}

const FIELD = /^[A-Za-z]\w*$/;
const NOT_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);
const NO_UNIT = unitOf(undefined);

export class Exposition {
  readonly #families = new Map<string, Family>();
  /** By domain and type. */
  readonly #places = new Map<string, Map<AttributeModel, Place>>();
  readonly #allowance: Allowance;

  constructor(allowance: Allowance) {
    this.#allowance = allowance;
  }

  add(mbean: Registered, values: Readonly<Record<string, unknown>>): void {
    const { domain, properties, entries } = mbean.objectName;
    const stem = `${domain} ${unquoted(properties.type ?? '')}`;
    const places = this.#places.get(stem) ?? new Map<AttributeModel, Place>();
    this.#places.set(stem, places);
    // Sorted, so that equal sets of labels have equal text.
    const labels = entries
      .filter(([key]) => key !== 'type')
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .reduce((all, [key, value]) => all.with(key, unquoted(value)), new Labels());
    for (const [name, value] of Object.entries(values)) {
      const attribute = mbean.model.attributes.get(name)!;
      const { type } = attribute.value;
      if ((type.item ?? type).kind === 'string') continue;
      let place = places.get(attribute);
      if (!place) places.set(attribute, (place = new Place(attribute, wordsOf(`${stem} ${name}`))));
      this.#visit(value, place, labels, mbean);
    }
  }

  /** Adds a gauge of the agent's own. */
  addGauge(name: string, help: string, value: number): void {
    this.#sample(this.#family(name, help, 'gauge'), new Labels(), value, () => 'agent');
  }

  async toBytes(): Promise<Buffer> {
    const whole = new LongText();
    await inSlices(this.#families.values(), ({ text }) => whole.add(text));
    return whole.toBytes();
  }

  #visit(value: unknown, place: Place, labels: Labels, mbean: Registered): void {
    if (typeof value === 'object' && value !== null) {
      for (const [key, item] of Object.entries(value)) {
        // A field's name is part of the metric's. Any other key is data, and so a label.
        if (FIELD.test(key)) this.#visit(item, placeIn(place, key), labels, mbean);
        else this.#visit(item, place, labels.with(Array.isArray(value) ? 'index' : 'key', key), mbean);
      }
      return;
    }
    const { attribute, words, unit } = place;
    const source = (): string => `${mbean.name}/${attribute.name}`;
    if (typeof value === 'boolean') {
      place.flags ??= this.#family(metricName(words, NO_UNIT, false), helpOf(attribute), 'gauge');
      return this.#sample(place.flags, labels, Number(value), source);
    }
    if (!isNumeric(value, attribute)) return;
    const { metricType = 'untyped' } = attribute.descriptor;
    place.numbers ??= this.#family(
      metricName(words, unit, metricType === 'counter'),
      helpOf(attribute),
      metricType,
    );
    this.#sample(place.numbers, labels, unit.toBase(Number(value)), source);
  }

  #family(name: string, help: string, type: string): Family {
    let family = this.#families.get(name);
    if (family) return family;
    this.#allowance.take(help.length + 16 * COST.container);
    const escaped = help.replace(/[\\\n]/g, (char) => (char === '\n' ? '\\n' : '\\\\'));
    const text = new LongText().add(`# HELP ${name} ${escaped}\n# TYPE ${name} ${type}\n`);
    this.#families.set(name, (family = { name, text, labelSets: new Set() }));
    return family;
  }

  #sample({ name, text, labelSets }: Family, labels: Labels, value: number, source: () => string): void {
    // Different names can come out the same, and Prometheus would drop the second series.
    let distinct = labels;
    for (let nth = 1; labelSets.has(distinct.text); nth++)
      distinct = labels.with('source', nth > 1 ? `${source()}/${nth}` : source());
    this.#allowance.take(name.length + 2 * (distinct.text.length + COST.container));
    labelSets.add(distinct.text);
    const number = value === Infinity ? '+Inf' : value === -Infinity ? '-Inf' : value;
    text.add(distinct.text ? `${name}{${distinct.text}} ${number}\n` : `${name} ${number}\n`);
  }
}

function placeIn(outer: Place, field: string): Place {
  let place = outer.inner.get(field);
  if (!place)
    outer.inner.set(field, (place = new Place(outer.attribute, [...outer.words, ...wordsOf(field)])));
  return place;
}

/** What JSON cannot hold as a number arrives as text. */
function isNumeric(value: unknown, { value: { type } }: AttributeModel): boolean {
  if (typeof value !== 'string') return typeof value === 'number';
  return NOT_FINITE.has(value) || ((type.item ?? type).kind === 'bigint' && /^-?\d+$/.test(value));
}

function helpOf({ name, description }: AttributeModel): string {
  return description.trim() || `The attribute ${name}`;
}
