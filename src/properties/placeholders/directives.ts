import type { PropertyValue } from '../property-value';
import { type ScalarType, TYPE_NAMES } from '../scalars';
import { convert, type PropertyType } from '../typed';

const SCALARS = new Map<string, ScalarType>([
  ['int', 'I'],
  ['char', 'C'],
  ...Object.entries(TYPE_NAMES).map(([letter, name]) => [name.toLowerCase(), letter] as [string, ScalarType]),
]);

/** The type that a `;type=` directive names, such as `Integer` or `int[]`. */
export function typeNamed(name: string): PropertyType | undefined {
  const list = name.endsWith('[]');
  const scalar = SCALARS.get((list ? name.slice(0, -2) : name).toLowerCase());
  return scalar && { scalar, prefix: scalar, brackets: list ? '[]' : '' };
}

/** The type that a value names, if it is one placeholder with a `;type=` directive. */
export function placeholderType(template: string): PropertyType | undefined {
  if (!template.startsWith('$[') || !template.endsWith(']')) return undefined;
  return typeNamed(/;type=(\w+(?:\[\])?)(?:;|\]$)/.exec(template)?.[1] ?? '');
}

/** Converts text from outside the file. A list is split at `delimiter`, if there is one. */
export function convertText(text: string, type: PropertyType, delimiter?: string): PropertyValue | undefined {
  if (!type.brackets) return convert(text, type);
  return convert(text === '' ? [] : delimiter ? text.split(delimiter) : [text], type);
}

/** Whether text in brackets starts as a JSON list of strings and is none, so that its quotes would end up in its items. */
export function isBrokenList(text: string): boolean {
  if (!/^\s*\[\s*"/.test(text)) return false;
  try {
    return (JSON.parse(text) as unknown[]).some((item) => typeof item !== 'string');
  } catch {
    return true;
  }
}

/** The items of `[a, b]` or `["a", "b"]`. Undefined unless one pair of brackets holds it all, unlike in `[::1],[::2]`. */
export function bracketedItems(text: string): string[] | undefined {
  const inner = /^\[(?![^[\]]*\].)(.*)\]$/s.exec(text.trim())?.[1]?.trim();
  if (inner === undefined) return undefined;
  try {
    const items = JSON.parse(text) as unknown[];
    if (items.every((item) => typeof item === 'string')) return items;
  } catch {
    // The items have no quotes.
  }
  return inner === '' ? [] : inner.split(',').map((item) => item.trim());
}
