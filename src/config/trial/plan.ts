// A trial's plan: checking it, and choosing the members for each step.
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { duration } from '../../settings/readers';
import { ConfigError } from '../errors';
import type { Trial, TrialPlan } from '../trial-types';

export type CheckedPlan = Trial['plan'];

/** A member that can run a trial. */
export interface Eligible {
  readonly id: string;
  /** What a reason calls it. */
  readonly label: string;
  /** What a plan may call it. */
  readonly names: readonly string[];
  /** Set for one that runs a trial only if it is named, or if there is no other. */
  readonly spare?: boolean;
}

const DAY_MS = 24 * 3_600_000;
const MOST_STEPS = 20;
const MOST_NAMES = 1000;
const ENDINGS = ['commit', 'revert', 'confirm'];

export function checkPlan(plan: TrialPlan): CheckedPlan {
  const { steps = ['100%'], members = [], guards, then = 'commit' } = plan;
  if (!ENDINGS.includes(then))
    refuse(`then must be commit, revert or confirm${didYouMean(String(then), ENDINGS)}`);
  if (members.length > MOST_NAMES || (guards?.length ?? 0) > MOST_NAMES)
    refuse(`it may name ${MOST_NAMES} members and ${MOST_NAMES} guards`);
  return {
    for: lengthOf(plan.for),
    steps: checkSteps(steps),
    members: members.map(String),
    ...(guards && { guards: [...new Set(guards)] }),
    then,
  };
}

/** Throws if the plan names a member that is not among these. */
export function checkNames({ members }: CheckedPlan, eligible: readonly Eligible[]): void {
  const known = eligible.flatMap(({ names }) => names);
  for (const name of members.map(String)) {
    if (!known.includes(name))
      refuse(`no member that can run a trial is called ${quoted(name)}${didYouMean(name, known)}`);
  }
}

/** Those who join at this step, counted from 1. Whoever runs the trial already goes on doing so. */
export function newcomers(
  plan: CheckedPlan,
  step: number,
  eligible: readonly Eligible[],
  running: readonly { id: string }[],
): Eligible[] {
  const named = plan.members.flatMap((name) => eligible.filter(({ names }) => names.includes(String(name))));
  const regular = eligible.filter(({ spare }) => !spare);
  const order = [...new Set([...named, ...(regular.length > 0 ? regular : eligible)])];
  const taken = new Set(running.map(({ id }) => id));
  const free = order.filter(({ id }) => !taken.has(id));
  const size = plan.steps[step - 1]!;
  const all = free.length + taken.size;
  const wanted = typeof size === 'number' ? size : Math.ceil((all * parseFloat(size)) / 100);
  return free.slice(0, Math.max(0, wanted - taken.size));
}

function lengthOf(given: unknown): number {
  const expected = 'for must be the length of a step, such as 30s, 2m or 1h, and at most a day';
  let length: number;
  try {
    length = /^1\s*d$/i.test(String(given)) ? DAY_MS : duration(String(given));
  } catch {
    return refuse(expected);
  }
  return length > DAY_MS ? refuse(expected) : length;
}

function checkSteps(given: readonly (number | string)[]): (number | string)[] {
  if (given.length === 0 || given.length > MOST_STEPS) refuse(`steps must have 1 to ${MOST_STEPS} entries`);
  const steps = given.map((step) => {
    const text = String(step).trim();
    if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
    if (/^\d+(\.\d+)?%$/.test(text) && parseFloat(text) > 0 && parseFloat(text) <= 100) return text;
    return refuse(`a step must be a count from 1, or a share up to 100%, and ${quoted(text)} is neither`);
  });
  steps.forEach((step, at) => {
    const larger = steps
      .slice(0, at)
      .find((earlier) => typeof earlier === typeof step && parseFloat(`${earlier}`) > parseFloat(`${step}`));
    // No count is sure to reach all members.
    const from = larger ?? (steps[at - 1] === '100%' && step !== '100%' ? '100%' : undefined);
    if (from !== undefined) refuse(`steps must not shrink, as from ${from} to ${step}`);
  });
  return steps;
}

function refuse(why: string): never {
  throw new ConfigError('CONFIG_INVALID', `The plan is not valid: ${why}`);
}
