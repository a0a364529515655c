import type { Client, MBeanInfo } from '../../client';
import { JmxError } from '../../jmx/errors';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import type { Argument, Completer } from '../core/command';
import { EXIT, Failure } from '../core/failure';

export const NAME_ARGUMENT = {
  help: 'An object name, or a pattern that matches one MBean',
  complete: async (remote) => (await remote.client()).queryNames(),
} as const satisfies Argument;

/** Completes from the introspection of the MBean that the argument `name` gives. */
export function membersOf(pick: (info: MBeanInfo) => readonly { name: string }[]): Completer {
  return async (remote, { name }) =>
    pick(await (await remote.client()).getMBeanInfo(String(name))).map((member) => member.name);
}

export const readableAttributes = membersOf(({ attributes }) =>
  attributes.filter(({ readable }) => readable),
);

/** Reads an attribute, or a part of one: `HeapMemoryUsage.used`. */
export async function readAttribute(client: Client, name: string, path: string): Promise<unknown> {
  const [attribute = '', ...steps] = path.split('.');
  try {
    return await client.getAttribute(name, path);
  } catch (error) {
    const unknown = error instanceof JmxError && error.type === 'AttributeNotFoundException';
    if (!unknown || steps.length === 0) throw error;
  }
  return steps.reduce(
    (value: unknown, step) => {
      const parts = (typeof value === 'object' ? (value ?? {}) : {}) as Record<string, unknown>;
      if (Object.hasOwn(parts, step)) return parts[step];
      throw new Failure(
        EXIT.failed,
        `${attribute} has no part ${quoted(step)}${didYouMean(step, Object.keys(parts))}`,
      );
    },
    await client.getAttribute(name, attribute),
  );
}
