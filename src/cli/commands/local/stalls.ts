import { existsSync } from 'node:fs';
import { messageOf } from '../../../base/thrown';
import {
  describeDuration,
  describeFrame,
  describePlace,
  describeProcess,
  type Frame,
  type Stall,
} from '../../../diagnostics/watchdog/stall';
import { StallReader } from '../../../diagnostics/watchdog/stall-reader';
import { resolveFolders } from '../../../settings/folders';
import { stateFolderOf } from '../../../state/state-folder';
import { defineCommand } from '../../core/command';
import { integerOption } from '../../core/option-values';
import type { Output, Span } from '../../core/output';
import { BASE_OPTION, DATA_OPTION, JSON_OPTION } from '../../core/shared-options';

/** The innermost frames say what blocked, whoever wrote them. */
const INNERMOST = 5;

export default defineCommand({
  summary: 'Show when and where the event loop was blocked, newest first',
  details:
    'It reads what the watchdog has recorded in the data folder, so the agent may be blocked or dead.\n' +
    'The setting watchdog turns that on. Outer frames of Node and node_modules are folded; --json has all.',
  offline: true,
  options: {
    ...JSON_OPTION,
    limit: { short: 'n', value: 'N', help: 'At most this many stalls' },
    worker: { value: 'N', help: "In a group, only that process: its number, or 'primary'" },
    ...BASE_OPTION,
    ...DATA_OPTION,
  },
  examples: ['stalls', 'stalls -n 1 --json'],
  async run(input, { host, out, err }) {
    const limit = input.limit === undefined ? undefined : integerOption('limit', input.limit, 1);
    const { base, data } = resolveFolders(input, host.env);
    // An agent makes the default data folder at its first start, so only a folder that was named must exist.
    const named = input.data || host.env.KARAF_DATA ? data : base;
    if (!existsSync(named)) throw new Error(`Cannot read the stalls: there is no folder ${named}`);
    const folder = stateFolderOf(data);
    const all = await new StallReader(folder).list().catch((error: unknown) => {
      throw new Error(`Cannot read the stalls: ${messageOf(error)}`);
    });
    const stalls = all.filter(({ worker }) => (input.worker ?? worker) === worker).slice(0, limit);
    const isUsed = existsSync(folder);
    if (!isUsed) err.line(`No agent has used the data folder ${data}. Name another with --base or --data.`);
    if (input.json) return out.json(stalls);
    if (!isUsed) return;
    for (const stall of stalls) print(stall, out);
    if (all.length === 0)
      err.line(`No stall is recorded in ${data}. Stalls are recorded only while the setting watchdog is on.`);
    else if (stalls.length === 0) err.line(`No stall of worker ${input.worker} is recorded in ${data}.`);
  },
});

function print(stall: Stall, out: Output): void {
  const { time, duration, ongoing, fatal, kind, stack } = stall;
  const state: Span[] = ongoing ? [['red', ' and ongoing']] : fatal ? [['red', ' until it ended']] : [];
  const blocked = `  ${describeProcess(stall)}  blocked for ${describeDuration(duration)}`;
  out.line(['yellow', time], blocked, ...state, `, ${describePlace({ kind })}`);
  for (const run of runsOf(stack)) {
    const text =
      run.length > 1 ? `… ${run.length} frames of Node and node_modules` : `at ${describeFrame(run[0]!)}`;
    out.line('   ', run.length > 1 || run[0]!.file.startsWith('node:') ? ['dim', text] : text);
  }
}

/** Frames that are not the application's run together, and any other stands alone. */
function runsOf(stack: readonly Frame[]): Frame[][] {
  const folds = (at: number): boolean =>
    at >= INNERMOST && /^node:|[\\/]node_modules[\\/]/.test(stack[at]!.file);
  const runs: Frame[][] = [];
  stack.forEach((frame, at) => (folds(at) && folds(at - 1) ? runs.at(-1)!.push(frame) : runs.push([frame])));
  return runs;
}
