// A trial's plan, as the options of config:try and config:update.
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import type { TrialPlan } from '../../client';
import { monitorNames } from '../../client/monitor-names';
import type { Member } from '../../members/member';
import type { Completer, Options } from '../core/command';
import { usageError } from '../core/failure';
import { FLEET_MBEAN } from '../core/remote';

const monitors: Completer = async (remote) => monitorNames(await remote.client());

const members: Completer = async (remote) =>
  ((await (await remote.client()).getAttribute(FLEET_MBEAN, 'Members')) as Member[]).flatMap(
    ({ id, name, worker, trials }) => (trials ? [id, name, worker ?? name] : []),
  );

export const PLAN_OPTIONS = {
  for: { value: 'TIME', help: 'The length of each step, such as 30s, 2m or 1h' },
  steps: { value: 'LIST', help: 'How many members run it in each step, such as 1,25%,100% (all at once)' },
  member: { value: 'NAME', repeats: true, help: 'A member that goes first', complete: members },
  guard: { value: 'NAME', repeats: true, help: 'A monitor that can abort it (all)', complete: monitors },
  'no-guards': { help: 'Let no monitor abort it' },
  then: {
    value: 'END',
    help: 'After the last step: commit (the default), revert, or confirm, which needs config:commit in time',
    complete: async () => ['commit', 'revert', 'confirm'],
  },
  detach: { help: 'Return once the trial has begun, and leave it running' },
} as const satisfies Options;

export interface PlanInput {
  readonly for: string | undefined;
  readonly steps: string | undefined;
  readonly member: string[];
  readonly guard: string[];
  readonly 'no-guards': boolean;
  readonly then: string | undefined;
  readonly detach: boolean;
}

export function asksForTrial(input: PlanInput): boolean {
  return (Object.keys(PLAN_OPTIONS) as (keyof PlanInput)[]).some((name) => {
    const value = input[name];
    return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
  });
}

/** Checked here too, so that a slip is wrong usage even if there is nothing to try. */
export function planOf(input: PlanInput): TrialPlan {
  const { for: length, steps, member, guard, 'no-guards': unguarded, then } = input;
  if (length === undefined)
    throw usageError('A trial needs --for, the length of each step, such as --for 2m');
  // A bare number means seconds to other options, and milliseconds to the agent.
  if (/^[\d.\s]+$/.test(length))
    throw usageError(`--for needs a unit, such as 30s, 2m or 1h, and ${quoted(length)} has none`);
  if (unguarded && guard.length > 0) throw usageError('Give either --guard or --no-guards');
  const { checkPlan } = require('../../config/trial/plan') as typeof import('../../config/trial/plan');
  try {
    return checkPlan({
      for: length,
      steps: steps?.split(','),
      members: member,
      guards: unguarded || guard.length > 0 ? guard : undefined,
      then: then as TrialPlan['then'],
    });
  } catch (error) {
    throw usageError(messageOf(error));
  }
}
