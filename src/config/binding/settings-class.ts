import { Findings } from '../../jmx/model/findings';
import type { JsonSchema } from '../../jmx/info';
import { put, toJson } from '../../jmx/json';
import { type Field, Shape } from '../../jmx/model/shape';
import { MASK } from '../../secrets/mask';
import { quoted } from '../../base/printable';
import type { Content } from '../read/reader';
import type { BindOptions } from '../service-api';
import { bracketedItems } from '../../properties/placeholders/directives';
import { type Warning, Warnings } from '../../properties/warnings';
import { causeOf, doubtOf } from './causes';
import { conform, partAt } from './conform';
import { fromNested, fromText } from './from-text';
import { keyInside, type Match, matchKeys } from './spellings';
import { wordingsOf } from './wordings';

/** One way in which a configuration breaks a class. */
export interface Breach {
  readonly key: string;
  /** The key whose line has to change: a misspelling, where `key` is missing. */
  readonly lineKey: string;
  /** Where it is inside that key's value. */
  readonly linePath?: readonly string[];
  readonly constraint: string;
  /** May quote the value, unless that is secret. */
  readonly message: string;
  /** The same without the value. */
  readonly logged: string;
}

export type Built<T> = { readonly value: T; readonly breaches?: undefined } | { readonly breaches: Breach[] };

/** An application's class, and how a configuration's keys fill its fields. */
export class SettingsClass<T = unknown> {
  readonly name: string;
  readonly #relaxed: boolean;
  readonly #shape: Shape;
  readonly #keys = new Map<Field, string>();

  constructor(type: new () => T, { fields = {}, relaxed = false }: BindOptions) {
    if (typeof type !== 'function') throw new TypeError('The schema of a binding must be a class');
    this.name = type.name || 'the bound class';
    this.#relaxed = relaxed;
    this.#shape = new Shape(type, fields, true);
    for (const field of this.#shape.fields) {
      this.#keys.set(field, (Object.hasOwn(fields, field.name) && fields[field.name]!.key) || field.name);
    }
  }

  /** With the fields' names, which a file may have in place of their keys. */
  get secretKeys(): string[] {
    return [...this.#keys].flatMap(([{ name, model }, key]) => (model.secret ? [key, name] : []));
  }

  /** A missing configuration or key gives the default. */
  build(content: Content | undefined): Built<T> {
    const { sources, nearMisses } = this.#match(content);
    const findings = new Findings();
    let values: Record<string, unknown> = {};
    let value: object | undefined;
    try {
      if (content)
        values = this.#valuesIn(content, sources, content.document.json ? findings : new Findings());
      value = this.#shape.create(values, '', findings);
    } catch {
      findings.add('', 'customValidation', `${this.name} threw an error while it was built or checked`);
    }
    if (findings.pending.length > 0) {
      findings.add(
        '',
        'customValidation',
        `${this.name} has an async constraint, which a binding cannot wait for`,
      );
    }
    if (findings.violations.length === 0) return { value: Object.freeze(value) as T };
    const breaches = findings.violations.map(({ path, constraint, message }): Breach => {
      const field = this.#shape.fields.find(({ name }) => `${path}.`.startsWith(`${name}.`));
      if (!field) return { key: path, lineKey: path, constraint, message, logged: message };
      const source = sources.get(field);
      const key = source ?? this.#keys.get(field)!;
      const stray = source === undefined ? nearMisses.find((miss) => miss.field === field)?.key : undefined;
      const linePath = path.split('.').slice(field.name.split('.').length);
      const part = partAt(field, values[field.name], linePath);
      const cause =
        source !== undefined
          ? causeOf(field.model.type, key, part, content!)
          : `${quoted(key)} is missing${stray === undefined ? '' : `, and ${quoted(stray)} is not read in its place`}`;
      const [shown, logged] = wordingsOf(field, key, part, { path, constraint, message }, content?.resolved);
      const suffix = cause ? `: ${cause}` : '';
      return {
        key,
        lineKey: stray ?? key,
        linePath,
        constraint,
        message: shown + suffix,
        logged: logged + suffix,
      };
    });
    return { breaches };
  }

  /** What binds, or is ignored, in a way that the file's author is unlikely to mean. `claimed` keys have other readers. */
  warnings(content: Content, claimed: ReadonlySet<string>): Warning[] {
    const { document, resolved } = content;
    const { sources, nearMisses } = this.#match(content);
    const warnings = new Warnings();
    const warn = (key: string, text: string): void =>
      warnings.add(document.lineOf(key)!, `${quoted(key)} ${text}`);
    const read =
      nearMisses.length > 0
        ? [...resolved.values.keys()].flatMap((key) => [...resolved.directReads(key).keys])
        : [];
    const used = new Set([...claimed, ...read]);
    const spellings = new Set([...sources.values()].map((key) => key.toLowerCase()));
    for (const { key, field } of nearMisses.filter((miss) => !used.has(miss.key))) {
      const source = sources.get(field);
      // The file has its own warning for keys that differ only by letter case.
      if (spellings.has(key.toLowerCase())) continue;
      spellings.add(key.toLowerCase());
      warn(
        key,
        source === undefined
          ? `is ignored by ${this.name}; did you mean ${quoted(this.#keys.get(field)!)}?`
          : `is ignored by ${this.name}, which reads ${quoted(source)} on line ${document.lineOf(source)}`,
      );
    }
    const unfed = [...this.#keys].flatMap(([field, key]) => (sources.has(field) ? [] : [key]));
    for (const [key, value] of unfed.length > 0 ? resolved.values : []) {
      if (used.has(key) || typeof value !== 'string' || !isNested(content, key)) continue;
      const wanted = keyInside(key, JSON.parse(value), unfed, resolved.values.size === 1);
      if (wanted !== undefined)
        warn(
          key,
          `is ignored by ${this.name}, since nesting makes no keys; write ${quoted(wanted)} in the outermost object`,
        );
    }
    for (const [field, key] of sources) {
      const doubt = doubtOf(field.model.type, key, content) ?? this.#untypedDoubt(field, key, content);
      if (doubt) warn(key, doubt);
    }
    return [...warnings.list()];
  }

  /** The keys of this file that feed a field. */
  sourcesIn(content: Content): string[] {
    return [...this.#match(content).sources.values()];
  }

  /** By the keys of the file, with their defaults. */
  schema(isHidden: (key: string, value: unknown) => boolean): JsonSchema {
    const { properties = {}, required } = this.#shape.schema();
    const byKey: Record<string, JsonSchema> = {};
    for (const [{ name, model, defaultValue }, key] of this.#keys) {
      const shown = toJson(defaultValue);
      const hidden = isHidden(key, shown) || isHidden(name, shown);
      const { type, description } = properties[name]!;
      put(byKey, key, {
        // A list of allowed values would give a secret away.
        ...(hidden ? { type, description } : properties[name]),
        ...(defaultValue !== undefined && { default: hidden ? MASK : shown }),
        ...(model.secret && { writeOnly: true }),
      });
    }
    const requiredKeys = [...this.#keys]
      .filter(([{ name }]) => required?.includes(name))
      .map(([, key]) => key);
    return {
      title: this.name,
      type: 'object',
      properties: byKey,
      ...(required && { required: requiredKeys }),
    };
  }

  /** By the fields' names. `findings` takes the parts that are not of the type of their default. */
  #valuesIn(
    content: Content,
    sources: ReadonlyMap<Field, string>,
    findings: Findings,
  ): Record<string, unknown> {
    const rules = { relaxed: this.#relaxed, byDefault: content.document.json === true, findings };
    const values: Record<string, unknown> = {};
    for (const [{ name, model, defaultValue }, key] of sources) {
      const { type } = model;
      const value = content.resolved.values.get(key)!;
      if (value === '' && model.optional && !['string', 'any', 'list'].includes(type.kind)) continue;
      const listed = type.item && typeof value === 'string' && content.resolved.overrides.has(key);
      const read = isNested(content, key)
        ? fromNested(type, value)
        : fromText(type, (listed && bracketedItems(value)) || value);
      put(values, name, conform(type, defaultValue, read, name, rules));
    }
    return values;
  }

  /** In a `.cfg` file, a part with no type binds whatever its default is. */
  #untypedDoubt(field: Field, key: string, content: Content): string | undefined {
    if (content.document.json) return undefined;
    const findings = new Findings();
    try {
      this.#valuesIn(content, new Map([[field, key]]), findings);
    } catch {
      // A class that cannot be built is a breach.
    }
    const { path } = findings.violations[0] ?? {};
    if (path === undefined) return undefined;
    const { type } = partAt(field, undefined, path.split('.').slice(field.name.split('.').length));
    return `binds as it is read, though the default of ${quoted(path)} is ${type.kind === 'bigint' ? 'a BigInt' : type.words}; state the field's type in ${this.name}`;
  }

  #match(content: Content | undefined): Match<Field> {
    return matchKeys(this.#keys, content?.resolved.values ?? new Map(), this.#relaxed);
  }
}

/** Whether the value is the JSON text of a JSON file's nested part, or a list of those. */
function isNested({ document }: Content, key: string): boolean {
  return document.stored(key)?.nested === true;
}
