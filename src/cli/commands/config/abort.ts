import { defineCommand } from '../../core/command';
import { PID_ON_TRIAL } from '../../trial/listing';

export default defineCommand({
  summary: 'End a trial now, and take its change back',
  arguments: { pid: PID_ON_TRIAL },
  examples: ['config:abort my.pool'],
  async run({ pid }, { remote }) {
    await (await remote.config()).abortTrial(pid);
  },
});
