// Hides what the recogniser finds, in a message or in a value.
import { messageOf } from '../base/thrown';
import { type Suspicion, SUSPICIONS } from './names';
import { BUILT_IN, type Recogniser } from './recogniser';
import { confirms, looksRandom } from './values';

/** What stands in for a secret. */
export const MASK = '********';

/** The fields of a record such as `{name: 'DB_PASSWORD', value: '…'}`. */
const NAME_FIELDS = ['name', 'key', 'Name', 'Key', 'property', 'attributeName'];
const VALUE_FIELD = /^(?:(?:old|new|default)?value|before|after)$/i;
const PRIVATE_JWK_FIELD = /^(?:[kdpq]|d[pq]|qi)$/;

/** A message with a mask in place of the words that hold a secret, or that a secret runs through. */
export function maskMessage(message: string, secrets: Recogniser): string {
  const isSpace = (at: number): boolean => message[at]! <= ' ';
  let masked = '';
  let done = 0;
  for (let [start, end] of [...secrets.secretsIn(message)].sort(([a], [b]) => a - b)) {
    if (end <= done) continue;
    while (start > done && !isSpace(start - 1)) start--;
    while (end < message.length && !isSpace(end)) end++;
    if (start > done || done === 0) masked += message.slice(done, start) + MASK;
    done = end;
  }
  return masked + message.slice(done);
}

/** The same, for a message that may quote these secrets with nothing around them to tell. */
export function maskQuotes(message: string, quotable: Iterable<string>, secrets: Recogniser): string {
  // A shorter one is more likely to be a part of a word.
  for (const secret of quotable) if (secret.length > 3) message = message.replaceAll(secret, MASK);
  return maskMessage(message, secrets);
}

/** What the application threw, for a log or a reply whose reader is not known. */
export function maskedMessageOf(thrown: unknown): string {
  return maskMessage(messageOf(thrown), BUILT_IN);
}

/** Where a part of a value stands. */
interface Place {
  readonly name: string;
  /** The strongest among its own name and those around it. */
  readonly suspicion: Suspicion;
  /** The nearest name around it that is secret. */
  readonly outer: string | undefined;
}

/**
 * A JSON value that stands under `name`, with each secret masked whole, so that it can be written back.
 * The parts that hold no secret are not copied.
 */
export function maskValue(value: unknown, name: string, secrets: Recogniser): unknown {
  const enter = (from: Place, inner: string): Place => {
    const own = secrets.suspicionOf(inner);
    return {
      name: inner,
      suspicion: isStronger(own, from.suspicion) ? own : from.suspicion,
      outer: secrets.suspicionOf(from.name) === 'secret' ? from.name : from.outer,
    };
  };
  const visit = (part: unknown, place: Place): unknown => {
    // JSON has no form for these numbers, so they come as text.
    if (typeof part === 'number' || part === 'NaN' || part === 'Infinity' || part === '-Infinity')
      return secrets.isSecretNumber(place.name, place.outer) ? MASK : part;
    if (typeof part === 'string')
      return confirms(place.suspicion, part) || secrets.holdsSecret(part) ? MASK : part;
    if (typeof part !== 'object' || part === null) return part;
    return Array.isArray(part) ? visitList(part, place) : visitRecord(part as Record<string, unknown>, place);
  };
  const visitList = (list: unknown[], place: Place): unknown[] => {
    const masked = list.map((item, at) => {
      // An option before its value, or names and values in turn, as in a Map's entries and in raw headers.
      const before = list[at - 1];
      const isName =
        isWord(before) &&
        (before.startsWith('-') || (at % 2 === 1 && list.length % 2 === 0)) &&
        isStronger(secrets.suspicionOf(before), 'measure');
      return visit(item, isName ? enter(place, before) : place);
    });
    return masked.every((item, at) => item === list[at]) ? list : masked;
  };
  const visitRecord = (record: Record<string, unknown>, place: Place): object => {
    const label = NAME_FIELDS.map((field) => record[field]).find(isWord);
    let changed = false;
    const entries = Object.entries(record).map(([key, item], at) => {
      const inner = label !== undefined && VALUE_FIELD.test(key) ? label : key;
      const masked = 'kty' in record && PRIVATE_JWK_FIELD.test(key) ? MASK : visit(item, enter(place, inner));
      const hidesKey = secrets.holdsSecret(key) || (place.suspicion === 'secret' && looksRandom(key));
      changed ||= hidesKey || masked !== item;
      return [hidesKey ? `${MASK}${at + 1}` : key, masked] as const;
    });
    return changed ? Object.fromEntries(entries) : record;
  };
  return visit(value, { name, suspicion: secrets.suspicionOf(name), outer: undefined });
}

export interface Argument {
  readonly name: string;
  /** As JSON. */
  readonly value: unknown;
  /** Whether its parameter is marked so. */
  readonly secret?: boolean | undefined;
}

/** A call's arguments, each masked under its parameter's name, and as the value in `put('password', …)`. */
export function maskArguments(args: readonly Argument[], secrets: Recogniser): unknown[] {
  const masked: unknown[] = [];
  for (const { name, value, secret } of args) {
    const before = masked.at(-1);
    const names = isWord(before) ? [name, before] : [name];
    const isSecret = secret || (isWord(before) && secrets.isSecret(before));
    masked.push(isSecret ? MASK : names.reduce((rest, each) => maskValue(rest, each, secrets), value));
  }
  return masked;
}

function isStronger(one: Suspicion, other: Suspicion): boolean {
  return SUSPICIONS.indexOf(one) > SUSPICIONS.indexOf(other);
}

function isWord(value: unknown): value is string {
  return typeof value === 'string' && /^[\w.-]{1,200}$/.test(value);
}
