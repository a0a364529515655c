import { quoted } from '../../../base/printable';
import { isSecretKey } from '../../config/secrets';
import { KEY_ARGUMENT, PID_OPTION } from '../../config/subject';
import { SUPPLIED_KEYS } from '../../../config/supplied-keys';
import { type Completer, defineCommand } from '../../core/command';
import { usageError } from '../../core/failure';
import { JSON_OPTION } from '../../core/shared-options';
import { tryChange } from '../../trial/attempt';
import { PLAN_OPTIONS, planOf } from '../../trial/plan-options';

const keys: Completer = async (remote, typed) =>
  (await KEY_ARGUMENT.complete(remote, typed)).filter((key) => !SUPPLIED_KEYS.has(key));

function split(setting: string): [key: string, value: string] {
  const at = setting.indexOf('=');
  return [setting.slice(0, Math.max(0, at)), setting.slice(at + 1)];
}

export default defineCommand({
  summary: 'Run a change on some members first, and store it only if it passes',
  details:
    'The status is 0 only if the trial ends as planned, or if the change changes nothing.\n' +
    'Ctrl-C aborts the trial. A lost connection does not: the command waits for the outcome.',
  arguments: {
    'key=value': {
      help: 'The properties to set',
      rest: true,
      complete: async (remote, typed) => (await keys(remote, typed)).map((key) => `${key}=`),
    },
  },
  options: {
    pid: { ...PID_OPTION.pid, help: 'The configuration' },
    delete: { value: 'KEY', repeats: true, help: 'Remove this property', complete: keys },
    literal: { help: 'Store ${…} as text, not as a placeholder' },
    ...PLAN_OPTIONS,
    ...JSON_OPTION,
  },
  examples: [
    'config:try -p my.pool size=50 --for 2m --steps 1,25%,100% --guard errors',
    'config:try -p my.log level=debug --for 10m --then revert --detach',
  ],
  async run(input, context) {
    const { pid, 'key=value': settings, delete: removed, literal, detach, json } = input;
    if (pid === undefined) {
      const instead = context.remote.edit ? '; config:update --for TIME tries the pending changes' : '';
      throw usageError(`Missing -p PID${instead}`);
    }
    const stray = settings.find((setting) => split(setting)[0] === '');
    if (stray !== undefined)
      throw usageError(`Expected KEY=VALUE, not ${quoted(stray)}; quote a value that holds spaces`);
    if (settings.length + removed.length === 0) throw usageError('Missing KEY=VALUE or --delete KEY');
    const change = { set: Object.fromEntries(settings.map(split)), delete: removed, literal };
    await tryChange(context, pid, change, { plan: planOf(input), detach, json });
  },
  async holdsSecret({ pid, 'key=value': settings }, remote) {
    const verdicts = settings.map(split).map(([key, value]) => isSecretKey({ pid, key, value }, remote));
    return (await Promise.all(verdicts)).includes(true);
  },
});
