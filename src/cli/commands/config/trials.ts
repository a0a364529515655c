import { printDiff } from '../../config/properties';
import { PID_ARGUMENT } from '../../config/subject';
import { defineCommand } from '../../core/command';
import { integerOption } from '../../core/option-values';
import type { Span } from '../../core/output';
import { JSON_OPTION } from '../../core/shared-options';
import { trialsOf } from '../../trial/listing';
import { describePlan, Progress, stateOf } from '../../trial/progress';

export default defineCommand({
  summary: 'Show the running and the past trials, newest first',
  arguments: { pid: { ...PID_ARGUMENT, help: 'Only those of this configuration', optional: true } },
  options: {
    ...JSON_OPTION,
    running: { help: 'Only those that run' },
    limit: { short: 'n', value: 'N', help: 'At most this many trials' },
  },
  examples: ['config:trials --running', 'config:trials my.pool -n 5'],
  async run({ pid, json, running, limit }, { remote, out }) {
    const most = limit === undefined ? undefined : integerOption('limit', limit, 1);
    const trials = (await trialsOf(remote, pid))
      .filter(({ state }) => !running || state === 'running')
      .slice(0, most);
    if (json) return out.json(trials);
    for (const trial of trials) {
      const { id, started, user, diff, step, plan, reason, revision, endedBy } = trial;
      const head: Span[] = [['yellow', id], `  ${trial.pid}  `, stateOf(trial)];
      out.line(...head, `  ${started}  ${user}  ${describePlan(trial)}`);
      printDiff(out, diff, '   ');
      new Progress(out.through((line) => out.line(`   ${line}`))).show(trial);
      if (reason !== null) out.line(`   In step ${step} of ${plan.steps.length}: ${reason}`);
      if (revision !== null) out.line(`   Revision ${revision}${endedBy ? `, committed by ${endedBy}` : ''}`);
    }
  },
});
