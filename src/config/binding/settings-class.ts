import { Findings } from '../../jmx/model/findings';
import type { JsonSchema } from '../../jmx/info';
import { put, toJson } from '../../jmx/json';
import { type Field, Shape } from '../../jmx/model/shape';
import { MASK } from '../../secrets/mask';
import { quoted } from '../../base/printable';
import type { Content } from '../read/reader';
import type { BindOptions } from '../service-api';
import { fromText } from './from-text';

/** One way in which a configuration breaks a class. */
export interface Breach {
  readonly key: string;
  readonly constraint: string;
  /** May quote the value, unless that is secret. */
  readonly message: string;
}

export type Built<T> = { readonly value: T; readonly breaches?: undefined } | { readonly breaches: Breach[] };

/** An application's class, and how a configuration's keys fill its fields. */
export class SettingsClass<T = unknown> {
  readonly name: string;
  readonly #shape: Shape;
  readonly #keys = new Map<Field, string>();

  constructor(type: new () => T, fields: BindOptions['fields'] = {}) {
    if (typeof type !== 'function') throw new TypeError('The schema of a binding must be a class');
    this.name = type.name || 'the bound class';
    this.#shape = new Shape(type, fields, true);
    for (const field of this.#shape.fields) {
      this.#keys.set(field, (Object.hasOwn(fields, field.name) && fields[field.name]!.key) || field.name);
    }
  }

  get secretKeys(): string[] {
    return [...this.#keys].filter(([field]) => field.model.secret).map(([, key]) => key);
  }

  /** A missing configuration or key gives the default. */
  build(content: Content | undefined): Built<T> {
    const values: Record<string, unknown> = {};
    for (const [{ name, model }, key] of this.#keys) {
      const value = content?.resolved.values.get(key);
      const blank = value === '' && model.optional && !['string', 'any', 'list'].includes(model.type.kind);
      if (value !== undefined && !blank) put(values, name, fromText(model.type, value));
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
    const breaches = findings.violations.map(({ path, constraint, message }) => {
      const [field, key = path] =
        [...this.#keys].find(([{ name }]) => `${path}.`.startsWith(`${name}.`)) ?? [];
      if (field?.model.secret || content?.resolved.secretKeys.has(key)) {
        return { key, constraint, message: describeBreach({ key, constraint }) };
      }
      return {
        key,
        constraint,
        message: field && key !== field.name ? `${quoted(key)}: ${message}` : message,
      };
    });
    return { breaches };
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
}

/** Holds no value, so it is fit for a log. */
export function describeBreach({ key, constraint }: Omit<Breach, 'message'>): string {
  return `${key === '' ? 'it' : quoted(key)} breaks the constraint ${constraint}`;
}
