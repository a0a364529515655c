import type { MBeanInfo } from '../jmx/info';
import type { CallOptions, Client, MBeanProxy } from './types';
import { withoutOmitted } from './wire';

/** What the language and its tools look for on any object. Without `then`, a proxy can be awaited. */
const NOT_MEMBERS = new Set(['then', 'toJSON']);

/** Introspection tells an attribute's `getConfigs()` from the operation `getProperty(…)`. */
export function createProxy<T>(client: Client, name: string, options?: CallOptions): MBeanProxy<T> {
  let introspection: Promise<MBeanInfo> | undefined;

  async function call(member: string, args: unknown[]): Promise<unknown> {
    introspection ??= client.getMBeanInfo(name, options).catch((error: unknown) => {
      introspection = undefined;
      throw error;
    });
    const { attributes, operations } = await introspection;
    const overloads = operations.filter((operation) => operation.name === member);
    const fits = overloads.some(
      ({ signature }) =>
        args.length <= signature.length && signature.slice(args.length).every(({ optional }) => optional),
    );
    const attributeFor = (prefixes: string[]): string | undefined =>
      attributes.find((attribute) => prefixes.some((prefix) => spells(member, prefix, attribute.name)))?.name;

    const read = !fits && args.length === 0 && attributeFor(['get', 'is', '']);
    if (read) return client.getAttribute(name, read, options);
    const written = !fits && args.length === 1 && attributeFor(['set']);
    if (written) return client.setAttribute(name, written, args[0], options);
    return client.invoke(name, member, args, undefined, options);
  }

  return new Proxy({} as MBeanProxy<T>, {
    get: (target, member) =>
      typeof member === 'symbol' || member in target || NOT_MEMBERS.has(member)
        ? Reflect.get(target, member)
        : (...args: unknown[]) => call(member, withoutOmitted(args)),
    set: (_, member) => {
      throw new TypeError(`Cannot assign to ${String(member)} of a proxy; call the attribute's setter`);
    },
  });
}

function spells(member: string, prefix: string, attribute: string): boolean {
  const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
  return member.startsWith(prefix) && capital(member.slice(prefix.length)) === capital(attribute);
}
