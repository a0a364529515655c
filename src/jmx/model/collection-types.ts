import { isMap, isSet } from '../../base/realms';
import { convertTo, type ValueType } from './scalar-types';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listOf(item: ValueType, asSet = false): ValueType {
  return {
    kind: 'list',
    javaType: 'java.util.List',
    words: 'an array',
    constraint: 'isArray',
    item,
    untyped: (path, within) => item.untyped?.(path, within) ?? [],
    schema: (within) =>
      item.kind === 'any' ? { type: 'array' } : { type: 'array', items: item.schema(within) },
    fits: (value) => Array.isArray(value) || isSet(value),
    convert(value, path, findings) {
      const items = [...(value as unknown[])].map((each, index) =>
        convertTo(item, each, `${path}.${index}`, findings),
      );
      return asSet ? new Set(items) : items;
    },
  };
}

export const RECORD: ValueType = {
  kind: 'map',
  javaType: 'java.util.Map',
  words: 'an object',
  constraint: 'isObject',
  schema: () => ({ type: 'object' }),
  fits: isRecord,
};

export const MAP: ValueType = {
  ...RECORD,
  convert: (value) => (isMap(value) ? value : new Map(Object.entries(value as object))),
};
