// What kind of built-in object a value is, whichever context made it. Under Jest, what Node's own modules return is no
// instance of the test's `Map` or `Error`.

const hasTag = (value: unknown, tag: string): boolean =>
  typeof value === 'object' && !(value instanceof Object) && Object.prototype.toString.call(value) === tag;

export const isMap = (value: unknown): value is Map<unknown, unknown> =>
  value instanceof Map || hasTag(value, '[object Map]');

export const isSet = (value: unknown): value is Set<unknown> =>
  value instanceof Set || hasTag(value, '[object Set]');

export const isDate = (value: unknown): value is Date =>
  value instanceof Date || hasTag(value, '[object Date]');

export const isError = (value: unknown): value is Error =>
  value instanceof Error || hasTag(value, '[object Error]');

export const isBytes = (value: unknown): value is Uint8Array =>
  value instanceof Uint8Array || hasTag(value, '[object Uint8Array]');

export const isArrayBuffer = (value: unknown): value is ArrayBuffer =>
  value instanceof ArrayBuffer || hasTag(value, '[object ArrayBuffer]');
