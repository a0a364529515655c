// Java's clients tell a double from a long by its decimal point, which JSON.stringify leaves out.
import type { Options } from '../request/options';
import { type Declared, UNDECLARED } from './types';

const PLAIN = /^\w*$/;

/** The text of a JSON value. A whole number counts as a long unless it is declared a double. */
export function serialize(value: unknown, type: Declared, options: Options): string {
  const longsAsText = options.serializeLong === 'string';
  if (typeof value === 'number') {
    const text = String(value);
    if (!Number.isInteger(value) || text.includes('e')) return text;
    return type.kind === 'number' ? `${text}.0` : longsAsText ? `"${text}"` : text;
  }
  if (typeof value === 'boolean') return String(value);
  if (typeof value !== 'object' || value === null || !(longsAsText || mayHoldDoubles(type)))
    return JSON.stringify(value);
  if (Array.isArray(value))
    return `[${value.map((item) => serialize(item, type.item ?? UNDECLARED, options)).join()}]`;
  const fields = type.fields?.();
  let members = '';
  for (const name of Object.keys(value)) {
    const item = serialize(
      (value as Record<string, unknown>)[name],
      fields?.get(name) ?? UNDECLARED,
      options,
    );
    members += `${members && ','}${stringOf(name)}:${item}`;
  }
  return `{${members}}`;
}

/** A read of a pattern writes many short names, and a call of `JSON.stringify` costs more than this test. */
function stringOf(text: string): string {
  return PLAIN.test(text) ? `"${text}"` : JSON.stringify(text);
}

function mayHoldDoubles({ kind, item }: Declared): boolean {
  return item ? mayHoldDoubles(item) : kind === 'number' || kind === 'class';
}
