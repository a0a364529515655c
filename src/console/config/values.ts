// Between a property's raw value and the text in its field.
import type { PropertyValue } from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { hasCarriageReturn, jsonOf } from '../forms/schema';

export function needsJson(value: PropertyValue | undefined): boolean {
  return Array.isArray(value) || hasCarriageReturn(value);
}

/** A hidden value's field is empty, so that the mask can never become part of what is saved. */
export function fieldTextOf(value: PropertyValue | undefined): string {
  if (value === undefined || value === MASK) return '';
  return needsJson(value) ? JSON.stringify(value) : String(value);
}

/** The value to save. A number or boolean goes as text, and the file keeps its key's type. */
export function propertyOf(text: string, base: PropertyValue | undefined): PropertyValue {
  return needsJson(base) ? (jsonOf(text) as PropertyValue) : text;
}

export function displayOf(value: unknown): string {
  return typeof value === 'string' && !needsJson(value) ? value : JSON.stringify(value);
}

/** A key such as `constructor` must not find what objects inherit. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}
