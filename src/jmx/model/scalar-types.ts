import { isBytes, isDate } from '../../base/realms';
import type { Findings } from './findings';
import type { JsonSchema } from '../info';

export type Kind =
  | 'any'
  | 'void'
  | 'string'
  | 'number'
  | 'integer'
  | 'boolean'
  | 'bigint'
  | 'date'
  | 'bytes'
  | 'list'
  | 'map'
  | 'class';

/** One type: how it is introspected, and how a JSON value becomes it. */
export interface ValueType {
  readonly kind: Kind;
  readonly javaType: string;
  /** Completes "must be …". */
  readonly words: string;
  /** The class-validator constraint that a misfit is reported as. */
  readonly constraint: string;
  /** The type of a list's items. */
  readonly item?: ValueType;
  /** The types of a class's fields. */
  fields?(): ReadonlyMap<string, ValueType>;
  /** `within` holds the classes being described, so that a recursive one ends. */
  schema(within: readonly unknown[]): JsonSchema;
  /** The paths of the fields inside it that have no type. */
  untyped?(path: string, within: readonly unknown[]): string[];
  /** Whether the value has this type, without looking inside it. Values from the same process fit as they are. */
  fits(value: unknown): boolean;
  /** Makes a value that fits into what the MBean's code expects. */
  convert?(value: unknown, path: string, findings: Findings): unknown;
}

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

function isIsoDate(value: unknown): boolean {
  const day = typeof value === 'string' && ISO_DATE.exec(value)?.[1];
  // `Date` would take 30 February for a day in March.
  return !!day && !Number.isNaN(Date.parse(value)) && new Date(day).toISOString().startsWith(day);
}

export const SCALARS = {
  any: {
    kind: 'any',
    javaType: 'java.lang.Object',
    words: 'a value',
    constraint: 'isDefined',
    schema: () => ({}),
    fits: (value) => value !== undefined,
  },
  void: {
    kind: 'void',
    javaType: 'void',
    words: 'null',
    constraint: 'isEmpty',
    schema: () => ({ type: 'null' }),
    fits: (value) => value === null,
  },
  string: {
    kind: 'string',
    javaType: 'java.lang.String',
    words: 'a string',
    constraint: 'isString',
    schema: () => ({ type: 'string' }),
    fits: (value) => typeof value === 'string',
  },
  number: {
    kind: 'number',
    javaType: 'double',
    words: 'a number',
    constraint: 'isNumber',
    schema: () => ({ type: 'number' }),
    fits: (value) => typeof value === 'number',
  },
  integer: {
    kind: 'integer',
    javaType: 'long',
    words: 'an integer',
    constraint: 'isInt',
    schema: () => ({ type: 'integer' }),
    fits: Number.isInteger,
  },
  boolean: {
    kind: 'boolean',
    javaType: 'boolean',
    words: 'true or false',
    constraint: 'isBoolean',
    schema: () => ({ type: 'boolean' }),
    fits: (value) => typeof value === 'boolean',
  },
  bigint: {
    kind: 'bigint',
    javaType: 'long',
    words: 'an integer, as a decimal string if it is beyond 2^53',
    constraint: 'isInt',
    schema: () => ({ type: ['integer', 'string'], pattern: '^-?\\d+$' }),
    fits: (value) =>
      typeof value === 'bigint' ||
      Number.isSafeInteger(value) ||
      (typeof value === 'string' && /^-?\d{1,1000}$/.test(value)),
    convert: (value) => BigInt(value as string),
  },
  date: {
    kind: 'date',
    javaType: 'java.lang.String',
    words: 'an ISO 8601 date',
    constraint: 'isDate',
    schema: () => ({ type: 'string', format: 'date-time' }),
    fits: (value) => isDate(value) || isIsoDate(value),
    convert: (value) => new Date(value as string),
  },
  bytes: {
    kind: 'bytes',
    javaType: 'java.lang.String',
    words: 'base64',
    constraint: 'isBase64',
    schema: () => ({ type: 'string', contentEncoding: 'base64' }),
    fits: (value) =>
      isBytes(value) ||
      (typeof value === 'string' && value.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(value)),
    convert: (value) => (typeof value === 'string' ? Buffer.from(value, 'base64') : value),
  },
} satisfies Record<string, ValueType>;

/** Converts a value, or reports that it does not fit. */
export function convertTo(type: ValueType, value: unknown, path: string, findings: Findings): unknown {
  if (type.fits(value)) return type.convert ? type.convert(value, path, findings) : value;
  const most = Number.MAX_SAFE_INTEGER;
  // Front ends pass on as text an integer that a number would round.
  const isTooLarge = type.kind === 'integer' && typeof value === 'string' && Math.abs(Number(value)) > most;
  const range = isTooLarge ? ` from -${most} to ${most}` : '';
  findings.add(path, type.constraint, `${path} must be ${type.words}${range}`);
  return undefined;
}
