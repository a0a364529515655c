export type Scalar = string | number | boolean;
export type PropertyValue = Scalar | Scalar[];
export type Properties = Record<string, PropertyValue>;

/** A value as Karaf prints it. */
export function textOf(value: PropertyValue): string {
  return Array.isArray(value) ? `[${value.join(', ')}]` : String(value);
}
