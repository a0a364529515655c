// Between what callers set and what a key stores.
import { quoted } from '../base/printable';
import type { PropertyValue } from './property-value';
import type { Stored } from './entries';
import { FormatError } from './format-error';
import { checkFileSize } from './limits';
import { rawOf, sameMeaning, templateOfLiteral, templateOfRaw } from './template';
import { convert, inferType, misfit } from './typed';

/** Whether the strings of a value are templates. A Character or a large Long is a string, but no template. */
export function holdsText({ type }: Stored): boolean {
  return type === undefined || type.scalar === 'T';
}

export function rawValue(stored: Stored): PropertyValue {
  return mapText(stored, stored.nested ? String : rawOf);
}

/** What a key stores for `value`: `old` itself if that already means the same. */
export function store(
  key: string,
  value: PropertyValue,
  old: Stored | undefined,
  options: { typed: boolean; literal: boolean },
): Stored {
  checkValue(key, value);
  const given = options.typed ? fitted(key, value, old) : plain(key, value);
  if (old && !options.literal && every(rawValue(old), given.value, Object.is)) return old;
  const next = { ...given, value: mapText(given, options.literal ? templateOfLiteral : templateOfRaw) };
  const same = (a: unknown, b: unknown): boolean =>
    holdsText(next) ? sameMeaning(a as string, b as string) : a === b;
  return old && every(old.value, next.value, same) ? old : next;
}

function checkValue(key: string, value: PropertyValue): void {
  let length = 0;
  for (const item of Array.isArray(value) ? value : [value]) {
    if (typeof item !== 'string' && typeof item !== 'boolean' && !Number.isFinite(item)) {
      throw new FormatError(`${quoted(key)} must be text, a finite number, a boolean or a list of those`);
    }
    length += String(item).length;
  }
  checkFileSize(key.length + length);
}

function plain(key: string, value: PropertyValue): Stored {
  if (!Array.isArray(value)) return { value: String(value), type: undefined };
  throw new FormatError(`${quoted(key)} cannot be a list, because the file is not typed; set it as text`);
}

function fitted(key: string, value: PropertyValue, old: Stored | undefined): Stored {
  const type = old?.type ?? inferType(key, value);
  return { value: convert(value, type) ?? misfit(key, type), type };
}

function mapText(stored: Stored, change: (text: string) => string): PropertyValue {
  const { value } = stored;
  if (!holdsText(stored)) return Array.isArray(value) ? [...value] : value;
  return Array.isArray(value) ? value.map((item) => change(item as string)) : change(value as string);
}

function every(a: PropertyValue, b: PropertyValue, test: (a: unknown, b: unknown) => boolean): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return test(a, b);
  return a.length === b.length && a.every((item, at) => test(item, b[at]));
}
