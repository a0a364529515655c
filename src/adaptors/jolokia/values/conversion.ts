// Jolokia's clients send text where a member wants a number or a list, and leave the conversion to the agent.
import { jmxError } from '../../../jmx/errors';
import { isRecord } from '../../../jmx/model/collection-types';
import type { ValueModel } from '../../../jmx/model/shape';
import type { Kind } from '../../../jmx/model/scalar-types';
import { outline, VALUE_WEIGHT } from '../../../server/rpc/outline';
import { noRoomFor, tooHeavy } from '../../../server/rpc/space';
import { untagged } from '../request/request';
import { withLongsQuoted } from './exact';
import { type Declared, UNDECLARED } from './types';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** For these, the empty text is a value. */
const MAY_BE_EMPTY: readonly Kind[] = ['any', 'string', 'list', 'bytes'];

/** Like `convert`. A form sends the empty text for a field that was left blank. */
export function convertFor(
  { type, optional }: ValueModel,
  value: unknown,
  exact: unknown,
  mostDepth: number,
): unknown {
  const isBlank = value === '' && optional && !MAY_BE_EMPTY.includes(type.kind);
  return isBlank ? null : convert(value, exact, type, mostDepth);
}

/**
 * `exact` is `value` with the digits of each integer that parsing may have rounded.
 * What cannot be converted stays as it is, for the registry to refuse once it has checked the caller.
 */
export function convert(value: unknown, exact: unknown, wanted: Declared, mostDepth: number): unknown {
  const { kind, item = UNDECLARED } = wanted;
  if (kind === 'list') {
    const [list, exacts] = typeof value === 'string' ? listOf(value, mostDepth) : [value, exact];
    if (!Array.isArray(list)) return list;
    return list.map((each, at) => convert(each, (exacts as unknown[])[at], item, mostDepth));
  }
  if (kind === 'class') {
    const [record, exacts] = typeof value === 'string' ? parsed(value, mostDepth) : [value, exact];
    if (!isRecord(record)) return record;
    const fields = Object.entries(record).map(([name, each]) => {
      const type = wanted.fields?.().get(name) ?? UNDECLARED;
      return [name, convert(each, (exacts as typeof record)[name], type, mostDepth)];
    });
    return Object.fromEntries(fields);
  }
  if (kind === 'bytes') return bytesOf(value, mostDepth) ?? value;
  if (typeof value === 'number' && typeof exact === 'string') {
    // A `number` that cannot hold the integer is refused, as its text is.
    const isRounded = String(value) !== exact && !(Number.isFinite(value) && String(BigInt(value)) === exact);
    if (kind === 'bigint' || kind === 'string' || (kind === 'integer' && isRounded)) return exact;
  }
  if (typeof value === 'number' || typeof value === 'boolean') {
    if (kind === 'string') return String(value);
    return kind === 'date' ? convert(String(value), undefined, wanted, mostDepth) : value;
  }
  if (typeof value !== 'string') return value;
  switch (kind) {
    case 'number':
      return DECIMAL.test(value) && Number.isFinite(Number(value)) ? Number(value) : value;
    case 'integer':
      return DECIMAL.test(value) && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    case 'boolean':
      return /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : value;
    case 'date':
      return /^-?\d{1,15}$/.test(value) ? new Date(Number(value)).toISOString() : value;
    case 'map':
      return parsed(value, mostDepth)[0];
    default:
      return value;
  }
}

/** Where no type is declared, a new value takes the type of the one that it replaces. */
export function convertLike(value: unknown, old: unknown, mostDepth: number): unknown {
  return typeof value === 'string' ? convert(value, value, typeOf(old), mostDepth) : value;
}

function typeOf(value: unknown): Declared {
  if (Array.isArray(value)) return { kind: 'list', item: typeOf(value[0]) };
  if (typeof value === 'number') return { kind: 'number' };
  if (typeof value === 'boolean') return { kind: 'boolean' };
  return { kind: typeof value === 'object' && value !== null ? 'map' : 'any' };
}

/** The base64 of a list of Java's signed bytes, or of unsigned ones. */
function bytesOf(value: unknown, mostDepth: number): string | undefined {
  // Text that could be base64 is taken as that.
  const isList = typeof value === 'string' && /^(\[|-\d+$|-?\d+,)/.test(value);
  const list = isList ? convert(value, value, { kind: 'list', item: { kind: 'integer' } }, mostDepth) : value;
  const isByte = (item: number): boolean => Number.isInteger(item) && item >= -128 && item <= 255;
  return Array.isArray(list) && list.every(isByte) ? Buffer.from(list).toString('base64') : undefined;
}

type Parsed = readonly [value: unknown, exact: unknown];

function listOf(text: string, mostDepth: number): Parsed {
  const json = text.startsWith('[') && !text.startsWith('[null]') ? parsed(text, mostDepth) : undefined;
  if (Array.isArray(json?.[0])) return json;
  const items = text === '' ? [] : text.split(',');
  checkWeight(items.length * VALUE_WEIGHT);
  const list = items.map((item) => untagged(item.trim()));
  return [list, list];
}

function parsed(text: string, mostDepth: number): Parsed {
  const { requests, weight } = outline(text, mostDepth, Infinity);
  if (requests.some(({ tooDeep }) => tooDeep)) throw tooDeep(mostDepth);
  checkWeight(weight);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return [text, text];
  }
  const exact = withLongsQuoted(text);
  if (exact) checkWeight(2 * weight);
  return [value, exact ? JSON.parse(exact) : value];
}

function checkWeight(weight: number): void {
  if (tooHeavy(weight)) throw noRoomFor(weight);
}

export function tooDeep(mostDepth: number): Error {
  return jmxError('LimitExceededException', `JSON may be nested ${mostDepth} deep (limits.depth)`);
}
