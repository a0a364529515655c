import type { AttributeInfo } from '../../../client';
import { defineCommand } from '../../core/command';
import { shortType, signatureOf } from '../../mbeans/convert';
import { NAME_ARGUMENT } from '../../mbeans/members';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Describe an MBean's attributes, operations and notifications",
  arguments: { name: NAME_ARGUMENT },
  options: JSON_OPTION,
  examples: ["info 'org.apache.karaf:type=config,name=*'"],
  async run({ name, json }, { remote, out }) {
    const info = await (await remote.client()).getMBeanInfo(name);
    if (json) return out.json(info);
    out.line(['bold', info.name], ` (${info.className})`);
    if (info.description) out.line(info.description);
    const section = (
      title: string,
      members: [head: string, facts: string[], description?: string][],
    ): void => {
      if (members.length === 0) return;
      out.line();
      out.line(['bold', `${title}:`]);
      for (const [head, facts, description] of members) {
        out.line(
          '  ',
          ['cyan', head],
          ['dim', facts.length > 0 ? `: ${facts.filter(Boolean).join(', ')}` : ''],
        );
        if (description) out.line(`      ${description}`);
      }
    };
    const denied = (allowed: boolean): string => (allowed === false ? 'not allowed' : '');
    section(
      'Attributes',
      info.attributes.map((each) => [
        each.name,
        [shortType(each.type), each.descriptor.units ?? '', accessOf(each), denied(each.allowed)],
        each.description,
      ]),
    );
    section(
      'Operations',
      info.operations.map((each) => [
        signatureOf(each),
        [shortType(each.returnType), each.impact, denied(each.allowed)],
        each.description,
      ]),
    );
    section(
      'Notifications',
      info.notifications.map((each) => [each.types.join(', '), [], each.description]),
    );
  },
});

function accessOf({ readable, writable }: AttributeInfo): string {
  return readable && writable ? 'read-write' : readable ? 'read-only' : 'write-only';
}
