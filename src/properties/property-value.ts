/** A value that is no list. */
export type Scalar = string | number | boolean;
/** A key's value. Only a typed file holds anything but strings. */
export type PropertyValue = Scalar | Scalar[];
/** The values of a configuration, by key. */
export type Properties = Record<string, PropertyValue>;

/** A value as Karaf prints it. */
export function textOf(value: PropertyValue): string {
  return Array.isArray(value) ? `[${value.join(', ')}]` : String(value);
}
