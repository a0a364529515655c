import { defineCommand } from '../../core/command';
import { PID_ARGUMENT } from '../../config/subject';

export default defineCommand({
  summary: 'Remove a configuration and its file',
  details: 'config:history and config:rollback can bring it back.',
  arguments: { pid: PID_ARGUMENT },
  examples: ['config:delete my.config'],
  async run({ pid }, { remote }) {
    await (await remote.config()).delete(pid);
  },
});
