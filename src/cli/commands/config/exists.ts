import { defineCommand } from '../../core/command';
import { PID_ARGUMENT } from '../../config/subject';

export default defineCommand({
  summary: 'Print whether a configuration exists: true or false',
  arguments: { pid: PID_ARGUMENT },
  examples: ['config:exists org.apache.karaf.log'],
  async run({ pid }, { remote, out }) {
    out.line(String(await (await remote.config()).exists(pid)));
  },
});
