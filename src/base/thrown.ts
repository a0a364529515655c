const MOST_CAUSES = 8;
const MOST_CHARACTERS = 1024 * 1024;
const MOST_VALUES = 10_000;

/** Calls an application's callback, and tells `report` if it throws or rejects, with any kind of promise. */
export function contain(callback: () => unknown, report: (thrown: unknown) => void): void {
  try {
    const result = callback() as Partial<PromiseLike<unknown>> | null | undefined;
    if (typeof result?.then === 'function') Promise.resolve(result).catch(report);
  } catch (thrown) {
    report(thrown);
  }
}

/** What was thrown, in words, followed by its causes. Never throws, and never includes a stack. */
export function messageOf(thrown: unknown): string {
  const messages: string[] = [];
  try {
    for (let next = thrown, depth = 0; depth < MOST_CAUSES; depth++) {
      const message = ownMessage(next).slice(0, MOST_CHARACTERS);
      if (!messages.at(-1)?.includes(message)) messages.push(message);
      next = (next as Error | null | undefined)?.cause;
      if (next === undefined || next === null) break;
    }
  } catch {
    messages.push('an error that cannot be printed');
  }
  return messages.join(': ');
}

/** The `code` of an error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Makes `instanceof` accept this error class's instances from any copy of the package in the process. */
export function shareAcrossCopies(type: abstract new (...args: never[]) => Error, name: string): void {
  const brand = Symbol.for(`mbean-agent.${name}.v1`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      // A subclass inherits this method, and keeps the usual meaning.
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && brand in value;
    },
  });
}

function ownMessage(thrown: unknown): string {
  if (typeof thrown !== 'object' || thrown === null) return String(thrown);
  const { message, name } = thrown as Partial<Error>;
  if (typeof message === 'string') return message === '' ? String(name) : message;
  let values = 0;
  return JSON.stringify(thrown, (_, value: unknown) => {
    if (++values > MOST_VALUES) throw new RangeError('too large');
    return value;
  });
}
