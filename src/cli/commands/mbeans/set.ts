import type { AttributeInfo } from '../../../client';
import { defineCommand } from '../../core/command';
import { convert } from '../../mbeans/convert';
import { membersOf, NAME_ARGUMENT } from '../../mbeans/members';
import type { Remote } from '../../core/remote';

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
  examples: ['set com.acme:type=Cache,name=users MaxSize 5000'],
  async run({ name, attribute, value }, { remote }) {
    const info = await describe(remote, name, attribute);
    // The agent says best what is wrong with an attribute that is unknown or read-only.
    const converted = info?.writable ? convert(value, info.schema, attribute) : value;
    await (await remote.client()).setAttribute(name, attribute, converted);
  },
  async holdsSecret({ name, attribute }, remote) {
    const info = await describe(remote, name, attribute);
    return !info || info.descriptor.secret === true;
  },
});

async function describe(remote: Remote, name: string, attribute: string): Promise<AttributeInfo | undefined> {
  const { attributes } = await (await remote.client()).getMBeanInfo(name);
  return attributes.find((each) => each.name === attribute);
}
