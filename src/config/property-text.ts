import type { PropertyValue } from './types';

/** A value as Karaf prints it. */
export function textOf(value: PropertyValue): string {
  return Array.isArray(value) ? `[${value.join(', ')}]` : String(value);
}
