// How a trial looks on a terminal.
import type { Trial } from '../../client';
import { printDiff } from '../config/properties';
import type { Output, Span } from '../core/output';

const MOST_NAMED = 10;
const UNITS = [
  ['h', 3_600_000],
  ['m', 60_000],
  ['s', 1000],
  ['ms', 1],
] as const;
const STYLES = { running: 'cyan', committed: 'green', reverted: 'yellow', aborted: 'red' } as const;

export const stateOf = ({ state }: Trial): Span => [STYLES[state], state];

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function describePlan({ plan }: Trial): string {
  const [unit, size] = UNITS.find(([, each]) => plan.for % each === 0) ?? UNITS[3];
  const steps = `${counted(plan.steps.length, 'step')} (${plan.steps.join(', ')})`;
  return `${steps} of ${plan.for / size}${unit}, then ${plan.then}`;
}

/** A sentence on a trial that has ended. */
export function describeEnd({ id, pid, state, step, plan, reason, revision, endedBy }: Trial): string {
  const trial = `Trial ${id} of ${pid} was ${state}`;
  if (state === 'committed') return `${trial}${endedBy ? ` by ${endedBy}` : ''} as revision ${revision}`;
  return `${trial} in step ${step} of ${plan.steps.length}. ${reason}`;
}

/** Prints a line whenever a running trial has moved on, so that a pipeline's log reads as a terminal does. */
export class Progress {
  readonly #out: Output;
  readonly #named = new Set<string>();
  #step = 0;
  #standing = '';

  constructor(out: Output) {
    this.#out = out;
  }

  begin(trial: Trial): void {
    this.#out.line('Trial ', ['yellow', trial.id], ` of ${trial.pid}: ${describePlan(trial)}`);
    printDiff(this.#out, trial.diff, '   ');
  }

  show(trial: Trial): void {
    if (trial.state !== 'running') return;
    if (trial.step !== this.#step) this.#beginStep(trial);
    const standing = standingOf(trial);
    if (standing !== this.#standing) this.#out.line(`   ${standing}`);
    this.#standing = standing;
  }

  #beginStep({ pid, step, plan, members, progress, stepStarted }: Trial): void {
    const out = this.#out;
    this.#step = step;
    this.#standing = '';
    out.line(['bold', `Step ${step} of ${plan.steps.length}`], ` on ${counted(members.length, 'member')}`, [
      'dim',
      ` since ${stepStarted}`,
    ]);
    const joining = progress.filter(({ member }) => !this.#named.has(member));
    for (const { member } of joining) this.#named.add(member);
    for (const { label } of joining.slice(0, MOST_NAMED)) out.line(`   ${label} takes part`);
    if (joining.length > MOST_NAMED) out.line(`   and ${joining.length - MOST_NAMED} more`);
    if (plan.then === 'confirm' && step === plan.steps.length)
      out.line('   ', ['yellow', `To keep the change, run config:commit ${pid} before this step ends`]);
  }
}

function standingOf({ progress }: Trial): string {
  const members = (['waiting', 'running', 'passed'] as const).flatMap((wanted) => {
    const count = progress.filter(({ state }) => state === wanted).length;
    return count > 0 ? [`${count} ${wanted}`] : [];
  });
  const guards = progress.flatMap((each) => each.guards);
  const states = [...new Set(guards.map(({ name }) => name))].map((name) =>
    guards.every((each) => each.name !== name || each.sampled)
      ? `${name} is quiet`
      : `${name} awaits a sample`,
  );
  const isKnown = progress.some(({ state }) => state !== 'waiting');
  const watch = states.length > 0 ? `; guards: ${states.join(', ')}` : isKnown ? '; no guards' : '';
  return members.join(', ') + watch;
}
