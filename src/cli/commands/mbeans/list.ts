import { defineCommand } from '../../core/command';
import { NAME_ARGUMENT } from '../../mbeans/members';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: 'List the names of MBeans',
  arguments: { pattern: { ...NAME_ARGUMENT, help: 'An object name pattern', optional: true } },
  options: JSON_OPTION,
  examples: ['list', "list 'org.apache.karaf:*'"],
  async run({ pattern, json }, { remote, out }) {
    const names = await (await remote.client()).queryNames(pattern);
    if (json) out.json(names);
    else for (const name of names) out.line(name);
  },
});
