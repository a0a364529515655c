import type { Client } from '../../../client';
import { defineCommand } from '../../core/command';
import { EXIT } from '../../core/failure';
import { ALL_OPTIONS, onAll, wantsAll } from '../../fleet/on-all';
import { NAME_ARGUMENT, readableAttributes, readAttribute } from '../../mbeans/members';
import { showValue } from '../../mbeans/show-value';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Read an MBean's attributes",
  details: 'One attribute prints its value alone, and may name a part of it: HeapMemoryUsage.used.',
  arguments: {
    name: NAME_ARGUMENT,
    attribute: { help: 'By default, all that can be read', rest: true, complete: readableAttributes },
  },
  options: { ...JSON_OPTION, ...ALL_OPTIONS },
  examples: [
    "get 'org.apache.karaf:type=config,name=*' Configs",
    "get --json 'org.apache.karaf:type=config,name=*'",
    'get --all nodejs:type=Memory HeapMemoryUsage.used',
  ],
  async run(input, context) {
    const { name, attribute: attributes, json } = input;
    if (wantsAll(input)) return onAll(input, context, (client) => readWhole(client, name, attributes));
    const { remote, out, err } = context;
    const client = await remote.client();
    const print = (value: unknown): void => (json ? out.json(value) : showValue(out, value));
    if (attributes.length === 1) return print(await readAttribute(client, name, attributes[0]!));
    const { values, errors } = await client.getAttributes(
      name,
      attributes.length > 0 ? attributes : undefined,
    );
    print(values);
    for (const [attribute, { message }] of Object.entries(errors))
      err.line(['red', 'error:'], ` ${attribute}: ${message}`);
    return Object.keys(errors).length > 0 ? EXIT.failed : EXIT.done;
  },
});

/** Fails if any attribute does. */
async function readWhole(client: Client, name: string, attributes: string[]): Promise<unknown> {
  if (attributes.length === 1) return readAttribute(client, name, attributes[0]!);
  const { values, errors } = await client.getAttributes(name, attributes.length > 0 ? attributes : undefined);
  const failed = Object.entries(errors).map(([attribute, { message }]) => `${attribute}: ${message}`);
  if (failed.length > 0) throw new Error(failed.join('; '));
  return values;
}
