import { defineCommand } from '../../core/command';
import { printDiff } from '../../config/properties';
import { PID_ARGUMENT } from '../../config/subject';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Show a configuration's past changes, newest first",
  arguments: { pid: PID_ARGUMENT },
  options: JSON_OPTION,
  examples: ['config:history org.apache.karaf.log'],
  async run({ pid, json }, { session, out }) {
    const history = await (await session.config()).getHistory(pid);
    if (json) return out.json(history);
    for (const { revision, time, user, origin, diff } of history) {
      out.line(['yellow', revision], `  ${time}  ${origin}${user === null ? '' : `  ${user}`}`);
      printDiff(out, diff, '   ');
    }
  },
});
