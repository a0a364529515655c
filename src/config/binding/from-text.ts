import type { ValueType } from '../../jmx/model/scalar-types';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

/** A file's value as a field of this type wants it. What does not convert is left as it is, to be refused. */
export function fromText(type: ValueType, value: unknown): unknown {
  if (type.item) {
    const items = typeof value === 'string' ? splitList(value) : [value].flat();
    return items.map((item) => fromText(type.item!, item));
  }
  if (typeof value !== 'string') {
    if (Array.isArray(value)) return [...(value as unknown[])];
    if (type.kind === 'boolean' && typeof value === 'number') return BOOLEANS.get(String(value)) ?? value;
    return type.kind === 'string' ? String(value as number | boolean) : value;
  }
  const text = value.trim();
  switch (type.kind) {
    case 'number':
      return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : value;
    case 'integer':
      return DECIMAL.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : value;
    case 'boolean':
      return BOOLEANS.get(text.toLowerCase()) ?? value;
    case 'map':
    case 'class':
      return fromJson(text);
    case 'string':
    case 'any':
      return value;
    default:
      return text;
  }
}

/** A nested value of a JSON file, which is held as JSON text or as a list of such texts. */
export function fromNested(type: ValueType, value: unknown): unknown {
  const parsed = Array.isArray(value) ? value.map(fromJson) : fromJson(value as string);
  return type.item && !Array.isArray(parsed) ? [parsed] : parsed;
}

function splitList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
