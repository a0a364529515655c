// The parts of a bound value: the items of its lists, and the fields of the classes inside it.
import { isRecord, listOf, RECORD } from '../../jmx/model/collection-types';
import type { Findings } from '../../jmx/model/findings';
import { convertTo, SCALARS, type ValueType } from '../../jmx/model/scalar-types';
import { type Field, shapeOf } from '../../jmx/model/shape';
import { put } from '../../jmx/json';
import { fromText } from './from-text';
import { matchKeys } from './spellings';

export interface Rules {
  readonly relaxed: boolean;
  /** Takes each part that has no type of its own, and is not of the type of its default. */
  readonly findings: Findings;
  /** Whether such a part is first converted to that type. In a `.cfg` file it stays as it is read. */
  readonly byDefault: boolean;
}

/** Converts each part of a value as a key's own value is converted. What does not convert is left to be refused. */
export function conform(
  type: ValueType,
  fallback: unknown,
  value: unknown,
  path: string,
  rules: Rules,
): unknown {
  if (value === null) return value;
  if (type.kind === 'any') {
    const implied = typeOfDefault(fallback);
    if (!implied) return value;
    if (!rules.byDefault && (!implied.item || !Array.isArray(value))) {
      convertTo(implied, value, path, rules.findings);
      return value;
    }
    return convertTo(implied, conform(implied, fallback, value, path, rules), path, rules.findings) ?? value;
  }
  if (type.item) {
    if (isRecord(value)) return value;
    const items = Array.isArray(value) ? value : (fromText(listOf(SCALARS.any), value) as unknown[]);
    const sample = sampleOf(fallback);
    return items.map((item, at) => conform(type.item!, sample, item, `${path}.${at}`, rules));
  }
  const converted = typeof value === 'object' ? value : fromText(type, value);
  const fields = isRecord(converted) ? shapeOf(type)?.fields : undefined;
  if (!fields) return converted;
  const members = new Map(Object.entries(converted as object));
  const { sources } = matchKeys(new Map(fields.map((field) => [field, field.name])), members, rules.relaxed);
  const result: Record<string, unknown> = {};
  for (const [{ name, model, defaultValue }, key] of sources)
    put(result, name, conform(model.type, defaultValue, members.get(key), `${path}.${name}`, rules));
  // The class refuses the rest by name.
  for (const key of sources.values()) members.delete(key);
  for (const [key, member] of members) put(result, key, member);
  return result;
}

/** A place inside a field's value. */
export interface Part {
  /** The start of the path that is made of fields' names and indexes, and so tells nothing of a secret. */
  readonly steps: readonly string[];
  readonly type: ValueType;
  /** The innermost field that the steps lead through. */
  readonly field: Field;
  readonly value: unknown;
}

/** `value` is the field's, once it is conformed. */
export function partAt(field: Field, value: unknown, path: readonly string[]): Part {
  let [type, fallback] = [field.model.type, field.defaultValue];
  const steps: string[] = [];
  const implied = (): ValueType => (type.kind === 'any' && typeOfDefault(fallback)) || type;
  for (const step of path) {
    const { item } = implied();
    const inner = shapeOf(type)?.fields.find(({ name }) => name === step);
    if (inner) [field, type, fallback] = [inner, inner.model.type, inner.defaultValue];
    else if (item && /^\d+$/.test(step)) [type, fallback] = [item, sampleOf(fallback)];
    else break;
    steps.push(step);
    value = (value as Record<string, unknown> | null | undefined)?.[step];
  }
  return { steps, type: implied(), field, value };
}

function typeOfDefault(fallback: unknown): ValueType | undefined {
  const kind = typeof fallback;
  if (kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'bigint') return SCALARS[kind];
  if (fallback instanceof Date) return SCALARS.date;
  if (Array.isArray(fallback)) return listOf(SCALARS.any);
  return isRecord(fallback) && fallback.constructor === Object ? RECORD : undefined;
}

/** An item of a default list whose items all have one type. */
function sampleOf(fallback: unknown): unknown {
  const items: unknown[] = Array.isArray(fallback) || fallback instanceof Set ? [...fallback] : [];
  const kinds = new Set(items.map((item) => typeOfDefault(item)?.kind));
  return kinds.size === 1 ? items[0] : undefined;
}
