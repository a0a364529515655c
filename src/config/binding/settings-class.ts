import { Findings } from '../../jmx/model/findings';
import type { JsonSchema, Violation } from '../../jmx/info';
import { put, toJson } from '../../jmx/json';
import { type Field, Shape } from '../../jmx/model/shape';
import { MASK } from '../../secrets/mask';
import { printable, quoted } from '../../base/printable';
import type { Content } from '../read/reader';
import type { BindOptions } from '../service-api';
import { bracketedItems } from '../../properties/placeholders/directives';
import type { Resolved } from '../../properties/placeholders/resolve';
import { type Warning, Warnings } from '../../properties/warnings';
import { causeOf, doubtOf } from './causes';
import { fromNested, fromText } from './from-text';
import { keyInside, type Match, matchKeys } from './spellings';

/** One way in which a configuration breaks a class. */
export interface Breach {
  readonly key: string;
  /** The key whose line has to change: a misspelling, where `key` is missing. */
  readonly lineKey: string;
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
    const values: Record<string, unknown> = {};
    for (const [{ name, model }, key] of sources) {
      const value = content!.resolved.values.get(key)!;
      if (isNested(content!, key)) {
        put(values, name, fromNested(model.type, value));
        continue;
      }
      const blank = value === '' && model.optional && !['string', 'any', 'list'].includes(model.type.kind);
      const listed = model.type.item && typeof value === 'string' && content!.resolved.overrides.has(key);
      if (!blank) put(values, name, fromText(model.type, (listed && bracketedItems(value)) || value));
    }
    const findings = new Findings();
    let value: object | undefined;
    try {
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
      const cause =
        source !== undefined
          ? causeOf(field.model.type, key, content!.resolved)
          : `${quoted(key)} is missing${stray === undefined ? '' : `, and ${quoted(stray)} is not read in its place`}`;
      const [shown, logged] = wordingsOf(field, key, { path, constraint, message }, content?.resolved);
      const suffix = cause ? `: ${cause}` : '';
      return { key, lineKey: stray ?? key, constraint, message: shown + suffix, logged: logged + suffix };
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
    for (const { key, field } of nearMisses.filter((miss) => !used.has(miss.key))) {
      const source = sources.get(field);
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
    for (const [{ model }, key] of sources) {
      const doubt = doubtOf(model.type, key, content);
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

  #match(content: Content | undefined): Match<Field> {
    return matchKeys(this.#keys, content?.resolved.values ?? new Map(), this.#relaxed);
  }
}

/** Whether the value is the JSON text of a JSON file's nested part, or a list of those. */
function isNested({ document, resolved }: Content, key: string): boolean {
  return document.stored(key)?.nested === true && !resolved.overrides.has(key);
}

/** What was expected, for a caller and for the log. A constraint's own message may quote any field's value. */
function wordingsOf(
  { name, model }: Field,
  key: string,
  { path, constraint, message }: Violation,
  resolved: Resolved | undefined,
): [shown: string, logged: string] {
  const valueOf = (each: string): string => String(resolved?.values.get(each) ?? '');
  const own = valueOf(key);
  const misfit = path === name && message === `${name} must be ${model.type.words}`;
  const safe = `${quoted(key)} ${misfit ? `must be ${model.type.words}` : `breaks the constraint ${constraint}`}`;
  // A secret that the caller wrote into this key does not count, or the wording would confirm a guess.
  const quotesSecret = [...(resolved?.secretKeys ?? [])]
    .map(valueOf)
    .some((secret) => !own.includes(secret) && message.includes(secret));
  if (model.secret || resolved?.secretKeys.has(key) || (!misfit && quotesSecret)) return [safe, safe];
  const shown = printable(key === name ? message : `${quoted(key)}: ${message}`);
  return [shown, !misfit && own !== '' && message.includes(own.trim()) ? safe : shown];
}
