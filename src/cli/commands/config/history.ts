import { collect, historyOf } from '../../../client/history-pages';
import { integerOption } from '../../core/option-values';
import { defineCommand } from '../../core/command';
import { printDiff } from '../../config/properties';
import { PID_ARGUMENT } from '../../config/subject';
import { JSON_OPTION } from '../../core/shared-options';

export default defineCommand({
  summary: "Show a configuration's past changes, newest first",
  arguments: { pid: PID_ARGUMENT },
  options: {
    ...JSON_OPTION,
    limit: { short: 'n', value: 'N', help: 'At most this many changes' },
    before: { value: 'REVISION', help: 'Only changes older than this one' },
  },
  examples: ['config:history org.apache.karaf.log', 'config:history org.apache.karaf.log -n 5'],
  async run({ pid, json, limit, before }, { remote, out }) {
    const page = { limit: limit === undefined ? undefined : integerOption('limit', limit, 1), before };
    const history = historyOf(await remote.config(), pid, page);
    if (json) return out.json(await collect(history));
    for await (const { revision, time, user, origin, diff, unreadable } of history) {
      out.line(['yellow', revision], `  ${time}  ${origin}${user === null ? '' : `  ${user}`}`);
      if (unreadable) out.line(['red', '   This version cannot be read']);
      printDiff(out, diff, '   ');
    }
  },
});
