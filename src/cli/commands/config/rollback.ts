import { collect, historyOf } from '../../../client/history-pages';
import { defineCommand } from '../../core/command';
import { PID_ARGUMENT } from '../../config/subject';

export default defineCommand({
  summary: "Bring back an earlier revision of a configuration's file",
  arguments: {
    pid: PID_ARGUMENT,
    revision: {
      help: 'As config:history shows it',
      verbatim: true,
      complete: async (remote, { pid }) =>
        (await collect(historyOf(await remote.config(), String(pid)))).map(({ revision }) => revision),
    },
  },
  examples: ['config:rollback org.apache.karaf.log REVISION'],
  async run({ pid, revision }, { remote }) {
    await (await remote.config()).rollback(pid, revision);
  },
});
