import { defineCommand } from '../../core/command';
import { PID_ON_TRIAL } from '../../trial/listing';

export default defineCommand({
  summary: 'End a trial now, and store its change for all members',
  arguments: { pid: PID_ON_TRIAL },
  examples: ['config:commit my.pool'],
  async run({ pid }, { remote }) {
    await (await remote.config()).commitTrial(pid);
  },
});
