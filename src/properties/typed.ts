// Felix's typed values: `I"443"`, `["a","b"]` and `("a","b")`.
import { quoted } from '../base/printable';
import type { PropertyValue, Scalar } from './property-value';
import { escapeText, unescape } from './escapes';
import { FormatError } from './format-error';
import { scalarOf, type ScalarType, storedScalarOf, storedText, TYPE_NAMES } from './scalars';

export interface PropertyType {
  readonly scalar: ScalarType;
  /** The letter as the file has it: lower case for a primitive, and often none for a String. */
  readonly prefix: string;
  /** A list's brackets; empty for a single value. */
  readonly brackets: '' | '[]' | '()';
}

const OPENING = /^([TILFDXSCBilfdxscb]?)(["[(])/;

/** Splits a typed value into its still escaped items. Undefined if `source` is not typed syntax. */
export function splitTyped(source: string): { type: PropertyType; items: string[] } | undefined {
  const opening = OPENING.exec(source);
  if (!opening) return undefined;
  const prefix = opening[1]!;
  const brackets = opening[2] === '"' ? '' : opening[2] === '[' ? '[]' : '()';
  const items: string[] = [];
  let at = skipBlanks(source, prefix.length + (brackets ? 1 : 0));
  while (source[at] === '"') {
    const from = ++at;
    while (at < source.length && source[at] !== '"') at += source[at] === '\\' ? 2 : 1;
    if (at >= source.length) return undefined;
    items.push(source.slice(from, at));
    at = skipBlanks(source, at + 1);
    if (!brackets || source[at] !== ',') break;
    at = skipBlanks(source, at + 1);
  }
  if (brackets && source[at++] !== brackets[1]) return undefined;
  if (skipBlanks(source, at) < source.length) return undefined;
  return { type: { scalar: (prefix.toUpperCase() || 'T') as ScalarType, prefix, brackets }, items };
}

export function readTyped(key: string, type: PropertyType, items: string[], line: number): PropertyValue {
  const values = items.map(
    (item) => storedScalarOf(unescape(item, 'quoted', line), type.scalar) ?? misfit(key, type, line),
  );
  return type.brackets ? values : values[0]!;
}

export function printTyped(value: PropertyValue, type: PropertyType, highest: number): string {
  const items = [value]
    .flat()
    .map((item) => `"${escapeText(storedText(item, type.scalar), highest).replaceAll('"', '\\"')}"`);
  return type.prefix + (type.brackets[0] ?? '') + items.join(',') + (type.brackets[1] ?? '');
}

/** Converts a value to a type, as the text `443` to an Integer. Undefined if it does not fit. */
export function convert(value: PropertyValue, type: PropertyType): PropertyValue | undefined {
  if (Array.isArray(value) !== (type.brackets !== '')) return undefined;
  if (!Array.isArray(value)) return scalarOf(String(value), type.scalar);
  const items = value.map((item) => scalarOf(String(item), type.scalar));
  return items.includes(undefined) ? undefined : (items as Scalar[]);
}

/** The type of a new key. */
export function inferType(key: string, value: PropertyValue): PropertyType {
  const items = [value].flat();
  const brackets = Array.isArray(value) ? '[]' : '';
  if (items.some((item) => typeof item !== typeof items[0])) {
    throw new FormatError(`the items of ${quoted(key)} must all have one type`);
  }
  if (typeof items[0] === 'boolean') return { scalar: 'B', prefix: 'B', brackets };
  if (typeof items[0] !== 'number') return { scalar: 'T', prefix: '', brackets };
  const small = items.every((item) => item === ((item as number) | 0));
  const scalar = small ? 'I' : items.every(Number.isSafeInteger) ? 'L' : 'D';
  return { scalar, prefix: scalar, brackets };
}

export function typeName(type: PropertyType): string {
  return TYPE_NAMES[type.scalar] + (type.brackets ? '[]' : '');
}

export function misfit(key: string, type: PropertyType, line: number | null = null): never {
  throw new FormatError(`${quoted(key)} has the type ${typeName(type)}, and the value does not fit it`, line);
}

/** Escapes the quote or bracket that makes a plain value look typed. */
export function disguise(source: string): string {
  return source.replace(OPENING, '$1\\$2');
}

function skipBlanks(source: string, at: number): number {
  while (source[at] === ' ' || source[at] === '\t' || source[at] === '\f') at++;
  return at;
}
