import { defineCommand } from '../../core/command';
import { editOf } from '../../config/subject';

export default defineCommand({
  summary: 'Commit the pending changes at once, and leave edit mode',
  details: 'What others changed meanwhile in other keys is kept. If they changed the same key, it refuses.',
  options: { force: { short: 'f', help: 'Write over their change' } },
  examples: ['config:edit my.config; config:property-set size 1000; config:update'],
  async run({ force }, { remote }) {
    await editOf(remote).commit(await remote.config(), force);
    remote.edit = undefined;
  },
});
