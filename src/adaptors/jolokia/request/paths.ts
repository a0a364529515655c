// Jolokia's paths: their escaping, and what they select in a value.
import { put } from '../../../jmx/json';
import { MASK } from '../../../secrets/mask';

/** Splits at slashes. `!` makes the next character literal, and slashes at either end mean nothing. */
export function splitPath(text: string): string[] {
  const parts = text.includes('!') ? splitEscaped(text) : text.split('/');
  const first = parts.findIndex(Boolean);
  return first < 0 ? [] : parts.slice(first, parts.findLastIndex(Boolean) + 1);
}

function splitEscaped(text: string): string[] {
  const parts = [''];
  for (const [token] of text.matchAll(/![^]|\/|!|[^!/]+/g)) {
    if (token === '/') parts.push('');
    else parts[parts.length - 1] += token.length === 2 && token.startsWith('!') ? token[1]! : token;
  }
  return parts;
}

export function joinPath(parts: readonly string[]): string {
  return parts.map((part) => part.replace(/[!/]/g, '!$&')).join('/');
}

/** A map's entry or a list's item. Undefined if there is none. */
export function childOf(value: unknown, key: string): unknown {
  if (Array.isArray(value)) return /^\d+$/.test(key) ? value[Number(key)] : undefined;
  const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
  return has ? (value as Record<string, unknown>)[key] : undefined;
}

/** Whether this is what a `Date` has become. Its path `time` gives milliseconds since 1970. */
export function isDate(value: unknown): value is string {
  return typeof value === 'string' && value.length <= 27 && new Date(value).toJSON() === value;
}

/** Undefined if nothing matches. A `*` keeps its level, with the entries in which the rest matches. */
export function select(value: unknown, path: readonly string[], from = 0): unknown {
  const key = path[from];
  if (key === undefined || value === undefined || value === MASK) return value;
  if (key === 'time' && isDate(value)) return select(Date.parse(value), path, from + 1);
  if (key !== '*') return select(childOf(value, key), path, from + 1);
  if (typeof value !== 'object' || value === null) return undefined;
  const kept = Object.entries(value)
    .map(([name, item]) => [name, select(item, path, from + 1)] as const)
    .filter(([, item]) => item !== undefined);
  if (kept.length === 0) return undefined;
  if (Array.isArray(value)) return kept.map(([, item]) => item);
  const map = {};
  for (const [name, item] of kept) put(map, name, item);
  return map;
}
