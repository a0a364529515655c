import { isArrayBuffer, isBytes, isError, isMap, isSet } from '../base/realms';
import { Allowance, COST } from './allowance';
import { jmxError } from './errors';

/** Well short of what overflows the stack, here or in a client. */
const MOST_DEPTH = 1000;

/** The state of one copy. */
export class Copying {
  readonly ancestors: object[] = [];
  /** The texts that stand for bigints beyond 2^53. */
  longs: Set<string> | undefined;

  constructor(
    readonly allowance = new Allowance(),
    /** Told of a promise in the value that rejects, which would otherwise end the process. */
    readonly rejected: (thrown: unknown) => void = () => {},
  ) {}
}

/** A getter may give the same promise at every read, and one report of it is enough. */
const watched = new WeakSet<object>();

function watch(thenable: object, rejected: (thrown: unknown) => void): void {
  if (watched.has(thenable)) return;
  watched.add(thenable);
  try {
    // Not its own `then`, which would run a lazy query.
    void Promise.prototype.then.call(thenable, undefined, rejected);
  } catch {
    // Only a real promise, of whichever context, can end the process.
  }
}

/** Copies a value into what JSON can hold, by the protocol's rules. Throws on a cycle, and past a limit. */
export function toJson(value: unknown, copying = new Copying()): unknown {
  const { allowance, ancestors } = copying;
  allowance.take(COST.value);
  switch (typeof value) {
    case 'number':
      return Number.isFinite(value) ? value : toJson(String(value), copying);
    case 'string':
      allowance.takeText(value);
      return value;
    case 'boolean':
      return value;
    case 'bigint':
      if (Number.isSafeInteger(Number(value))) return Number(value);
      (copying.longs ??= new Set()).add(String(value));
      return toJson(String(value), copying);
    case 'object':
      break;
    default:
      return null;
  }
  if (value === null) return null;
  if (ancestors.includes(value))
    throw new TypeError('the value contains a cycle, so it cannot travel as JSON');
  if (ancestors.push(value) > MOST_DEPTH)
    throw jmxError('LimitExceededException', `the result nests more than ${MOST_DEPTH} deep`);
  allowance.take(COST.container);
  const copy = objectToJson(value, copying);
  ancestors.pop();
  return copy;
}

function objectToJson(value: object, copying: Copying): unknown {
  const { allowance } = copying;
  const inner = (item: unknown): unknown => toJson(item, copying);
  if (Array.isArray(value)) return itemsToJson(value, copying);
  if (isBytes(value)) {
    // Asked for first, so that no text is made of bytes that are too many.
    allowance.take(value.length);
    allowance.used -= value.length;
    return inner(Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64'));
  }
  if (isArrayBuffer(value)) return inner(new Uint8Array(value));
  if (isSet(value) || ArrayBuffer.isView(value)) return itemsToJson(value as Iterable<unknown>, copying);
  // Before `toJSON`, which in many libraries' errors gives the stack.
  if (isError(value)) return inner({ name: value.name, message: value.message });
  const { toJSON, then } = value as { toJSON?: unknown; then?: unknown };
  if (then) watch(value, copying.rejected);
  if (typeof toJSON === 'function') return inner(toJSON.call(value));

  const copy: Record<string, unknown> = {};
  const member = (name: string, item: unknown): void => {
    allowance.take(COST.key + name.length);
    put(copy, name, inner(item));
  };
  if (isMap(value)) for (const [name, item] of value) member(String(name), item);
  else for (const name of Object.keys(value)) member(name, (value as Record<string, unknown>)[name]);
  return copy;
}

function itemsToJson(items: Iterable<unknown>, copying: Copying): unknown[] {
  const copy = [];
  for (const item of items) copy.push(toJson(item, copying));
  return copy;
}

/** A copy of JSON in which each of the `longs` is the nearest number. */
export function withLongsRounded(json: unknown, longs: ReadonlySet<string>): unknown {
  if (typeof json === 'string') return longs.has(json) ? Number(json) : json;
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map((item) => withLongsRounded(item, longs));
  return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, withLongsRounded(item, longs)]));
}

/** Sets an own property, also one named `__proto__`. */
export function put<T>(target: Record<string, T>, key: string, value: T): void {
  if (key === '__proto__')
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
  else target[key] = value;
}
