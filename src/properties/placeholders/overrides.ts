// What a variable or a -D flag makes of the key that it overrides.
import { printable } from '../../base/printable';
import type { Stored } from '../entries';
import type { PropertyValue } from '../property-value';
import { convert, type PropertyType, typeName } from '../typed';
import { bracketedItems, convertText, isBrokenList } from './directives';
import type { Scope } from './scope';

export type Override = NonNullable<ReturnType<NonNullable<Scope['override']>>>;

/** A value and the type that it now has, or else words that complete "the override …". */
export type Reading =
  | { readonly value: PropertyValue; readonly type: PropertyType | undefined; readonly fault?: undefined }
  | { readonly fault: string };

export function describeOverride({ variable, isDefine }: Override): string {
  return printable(isDefine ? `-D ${variable}` : `the variable ${variable}`);
}

/** `type` is that of the file's value, which a placeholder may have given it. */
export function readOverride(text: string, stored: Stored, type: PropertyType | undefined): Reading {
  if (!type) return { value: text, type };
  const isOwn = type === stored.type;
  if (stored.nested && isOwn) return readNested(text, type);
  if (type.brackets && isBrokenList(text)) return { fault: 'is no valid JSON list of strings' };
  const items = type.brackets ? bracketedItems(text) : undefined;
  // As in a write, a whole number that states no type may become a fraction.
  const widens = stored.inferred && type.scalar === 'L' && (isOwn || stored.nested) && /[.e]/i.test(text);
  const wanted: PropertyType = widens ? { ...type, scalar: 'D' } : type;
  const value = items ? convert(items, wanted) : convertText(text, wanted, ',');
  return value === undefined ? { fault: `does not fit the type ${typeName(type)}` } : { value, type: wanted };
}

function readNested(text: string, type: PropertyType): Reading {
  const json = parsed(text);
  if (!type.brackets)
    return isContainer(json) ? { value: text.trim(), type } : { fault: 'is no valid JSON object or list' };
  const items = [json].flat();
  try {
    if (items.every((item) => isContainer(item) && !Array.isArray(item)))
      return { value: items.map((item) => JSON.stringify(item)), type };
  } catch {
    // It is too deep to print.
  }
  return { fault: 'is no valid JSON list of objects' };
}

/** The names that the parts of a nested value would have, if nesting made keys. */
export function* namesInside(name: string, json: unknown): Generator<string> {
  if (!isContainer(json) || Array.isArray(json)) return;
  for (const [member, inner] of Object.entries(json)) {
    const innerName = `${name}.${member}`;
    // No variable is that long, and long names in a large file would cost much.
    if (innerName.length > 200) continue;
    yield innerName;
    yield* namesInside(innerName, inner);
  }
}

function isContainer(json: unknown): json is object {
  return typeof json === 'object' && json !== null;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
