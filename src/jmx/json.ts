/** Replaces a text by what the caller may see of it. `key` is the name that it stands under. */
export type TextFilter = (text: string, key: string) => string;

/** Copies a value into what JSON can hold, by the protocol's rules. Throws on a cycle. */
export function toJson(value: unknown, filter?: TextFilter, key = '', ancestors?: object[]): unknown {
  switch (typeof value) {
    case 'number':
      return Number.isFinite(value) ? value : String(value);
    case 'string':
      return filter ? filter(value, key) : value;
    case 'boolean':
      return value;
    case 'bigint':
      return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    case 'object':
      break;
    default:
      return null;
  }
  if (value === null) return null;
  ancestors ??= [];
  if (ancestors.includes(value))
    throw new TypeError('the value contains a cycle, so it cannot travel as JSON');
  ancestors.push(value);
  const copy = objectToJson(value, filter, key, ancestors);
  ancestors.pop();
  return copy;
}

function objectToJson(
  value: object,
  filter: TextFilter | undefined,
  key: string,
  ancestors: object[],
): unknown {
  const inner = (item: unknown, name: string = key): unknown => toJson(item, filter, name, ancestors);
  if (value instanceof Uint8Array)
    return inner(Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64'));
  if (value instanceof ArrayBuffer) return inner(new Uint8Array(value));
  if (Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value)) {
    return Array.from(value as Iterable<unknown>, (item) => inner(item));
  }
  // Before `toJSON`, which in many libraries' errors gives the stack.
  if (value instanceof Error) return inner({ name: value.name, message: value.message });
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return inner(toJSON.call(value));

  const copy: Record<string, unknown> = {};
  if (value instanceof Map)
    for (const [name, item] of value) put(copy, String(name), inner(item, String(name)));
  else
    for (const name of Object.keys(value))
      put(copy, name, inner((value as Record<string, unknown>)[name], name));
  return copy;
}

/** Sets an own property, also one named `__proto__`. */
export function put<T>(target: Record<string, T>, key: string, value: T): void {
  if (key === '__proto__')
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
  else target[key] = value;
}
