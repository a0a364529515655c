// Jolokia's clients send text where a member wants a number or a list, and leave the conversion to the agent.
import { jmxError } from '../../jmx/errors';
import type { Kind } from '../../jmx/model/scalar-types';
import { outline, VALUE_WEIGHT } from '../../server/rpc/outline';
import { noRoomFor, tooHeavy } from '../../server/rpc/space';
import { untagged } from './request';

interface Wanted {
  readonly kind: Kind;
  readonly item?: Wanted;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** What cannot be converted stays as it is, for the registry to refuse once it has checked the caller. */
export function convert(value: unknown, wanted: Wanted, mostDepth: number): unknown {
  const { kind, item = { kind: 'any' } } = wanted;
  if (kind === 'list') {
    const list = typeof value === 'string' ? listOf(value, mostDepth) : value;
    return Array.isArray(list) ? list.map((each) => convert(each, item, mostDepth)) : list;
  }
  if (typeof value === 'number' || typeof value === 'boolean') {
    if (kind === 'string') return String(value);
    return kind === 'date' ? convert(String(value), wanted, mostDepth) : value;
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
    case 'class':
      return parsed(value, mostDepth);
    default:
      return value;
  }
}

/** Where no type is declared, a new value takes the type of the one that it replaces. */
export function convertLike(value: unknown, old: unknown, mostDepth: number): unknown {
  return typeof value === 'string' ? convert(value, typeOf(old), mostDepth) : value;
}

function typeOf(value: unknown): Wanted {
  if (Array.isArray(value)) return { kind: 'list', item: typeOf(value[0]) };
  if (typeof value === 'number') return { kind: 'number' };
  if (typeof value === 'boolean') return { kind: 'boolean' };
  return { kind: typeof value === 'object' && value !== null ? 'map' : 'any' };
}

function listOf(text: string, mostDepth: number): unknown[] {
  const json = text.startsWith('[') && !text.startsWith('[null]') ? parsed(text, mostDepth) : undefined;
  if (Array.isArray(json)) return json;
  const items = text === '' ? [] : text.split(',');
  checkWeight(items.length * VALUE_WEIGHT);
  return items.map((item) => untagged(item.trim()));
}

function parsed(text: string, mostDepth: number): unknown {
  const { requests, weight } = outline(text, mostDepth, Infinity);
  if (requests.some(({ tooDeep }) => tooDeep)) throw tooDeep(mostDepth);
  checkWeight(weight);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function checkWeight(weight: number): void {
  if (tooHeavy(weight)) throw noRoomFor(weight);
}

export function tooDeep(mostDepth: number): Error {
  return jmxError('LimitExceededException', `JSON may be nested ${mostDepth} deep (limits.depth)`);
}
