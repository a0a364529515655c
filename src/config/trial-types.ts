// The plain data of trials. Types only, so that clients in browsers can share it.
import type { Diff } from './types';

/** How a change is tried. */
export interface TrialPlan {
  /** The length of each step, such as `"2m"`, or milliseconds. At most a day. */
  for: string | number;
  /** How many members run it in each step, as counts or shares: `[1, "25%", "100%"]`. By default, all at once. */
  steps?: (number | string)[];
  /** The members that go first, by id, instance name, worker number or URL. */
  members?: (string | number)[];
  /** The monitors that can abort it. By default, all that each member has. */
  guards?: string[];
  /** What follows the last step. `confirm` reverts unless `commitTrial` was called. The default is `commit`. */
  then?: 'commit' | 'revert' | 'confirm';
}

/** A change that some members run, or ran, before it is stored. */
export interface Trial {
  /** What `getConfiguration` has in `trial` on a member that runs it. */
  id: string;
  /** The configuration that it changes. */
  pid: string;
  /** `reverted` is a planned return to the stored file, and `aborted` an unplanned one. */
  state: 'running' | 'committed' | 'reverted' | 'aborted';
  /** Counted from 1. Once it has ended, the step that it had reached. */
  step: number;
  /** The ids of the members that run it, or ran it. */
  members: string[];
  /** How it differs from the stored file. */
  diff: Diff;
  /** Who started it. */
  user: string;
  /** Why it was reverted or aborted, or null. */
  reason: string | null;
  /** With its defaults filled in. */
  plan: Required<Omit<TrialPlan, 'for' | 'guards'>> & {
    /** In milliseconds. */
    for: number;
    /** Without it, each member uses all its monitors. */
    guards?: string[];
  };
  /** ISO 8601. Like the other times it is for people, and decides nothing. */
  started: string;
  /** When its present step began, in ISO 8601. */
  stepStarted: string;
  /** ISO 8601, or null while it runs. */
  ended: string | null;
  /** Who called `commitTrial` or `abortTrial`, or null. */
  endedBy: string | null;
  /** The revision that its commit made, or null. */
  revision: string | null;
  /** How each member stands in this step. Empty once it has ended. */
  progress: TrialProgress[];
}

/** How one member stands in a trial's present step. */
export interface TrialProgress {
  /** Its id. */
  member: string;
  /** Its name, host and worker number, for people. */
  label: string;
  /** `waiting` until it reports that it runs this step. */
  state: 'waiting' | 'running' | 'passed';
  /** Its guards, and whether each has been sampled in this step. */
  guards: {
    /** The monitor's name. */
    name: string;
    /** Whether it has been sampled, and did not fire. */
    sampled: boolean;
  }[];
}
