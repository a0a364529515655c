import type { AttributeInfo, Client } from '../../../client';
import { defineCommand } from '../../core/command';
import { convert } from '../../mbeans/convert';
import { membersOf, NAME_ARGUMENT } from '../../mbeans/members';
import { ALL_OPTIONS, onAll, wantsAll } from '../../fleet/on-all';

export default defineCommand({
  summary: 'Write an attribute',
  arguments: {
    name: NAME_ARGUMENT,
    attribute: {
      help: 'A writable attribute',
      complete: membersOf(({ attributes }) => attributes.filter(({ writable }) => writable)),
    },
    value: { help: "Converted by the attribute's type", verbatim: true },
  },
  options: { ...ALL_OPTIONS, json: { help: 'With --all, print JSON, for scripts' } },
  examples: [
    'set com.acme:type=Cache,name=users MaxSize 5000',
    'set --all com.acme:type=Cache,name=users MaxSize 5000',
  ],
  async run(input, context) {
    const { name, attribute, value } = input;
    const write = async (client: Client): Promise<void> => {
      const info = await describe(client, name, attribute);
      // The agent says best what is wrong with an attribute that is unknown or read-only.
      const converted = info?.writable ? convert(value, info.schema, attribute) : value;
      await client.setAttribute(name, attribute, converted, { timeout: context.remote.timeout });
    };
    return wantsAll(input) ? onAll(input, context, write, 'done') : write(await context.remote.client());
  },
  async holdsSecret({ name, attribute }, remote) {
    const info = await describe(await remote.client(), name, attribute);
    return !info || info.descriptor.secret === true;
  },
});

async function describe(client: Client, name: string, attribute: string): Promise<AttributeInfo | undefined> {
  const { attributes } = await client.getMBeanInfo(name);
  return attributes.find((each) => each.name === attribute);
}
