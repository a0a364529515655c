// What is stored of a trial, and of each member's part in it. docs/trials.md describes both for operators.
import { isOwnPid } from '../file-names';
import { pidFault } from '../pid';
import type { Trial, TrialProgress } from '../trial-types';
import type { Change, Diff } from '../types';

export const RECORD_VERSION = 1;

/** The file as it would be. */
export interface StoredCandidate {
  readonly name: string;
  /** The revision that it was made from. Empty for a configuration that did not exist. */
  readonly base: string;
  /** If it did not exist: the last revision in its history then, or empty. */
  readonly since?: string;
  /** In base64. */
  readonly bytes: string;
  readonly touched: readonly string[];
  readonly secretKeys: readonly string[];
  /** Whoever ends the trial must have the right to make this. */
  readonly change: Change;
}

export interface TrialRecord extends Readonly<Omit<Trial, 'members' | 'progress'>> {
  readonly version: number;
  readonly members: readonly { readonly id: string; readonly label: string }[];
  /** The id of the member that took the call. */
  readonly starter: string;
  /** How many members could run it when it began. */
  readonly fleetSize: number;
  /** The diff for callers below admin. */
  readonly maskedDiff: Diff;
  /** There while it runs. */
  readonly candidate?: StoredCandidate;
  /** It has passed. Nothing aborts it now but a write that fails, and any member may make that write. */
  readonly committing?: true;
  /** A member's guards were not fit to watch it, so that member never ran it. */
  readonly refused?: true;
}

export type Ending = Pick<Trial, 'state'> &
  Partial<Pick<TrialRecord, 'reason' | 'endedBy' | 'revision' | 'refused'>>;

/** What a member that runs the candidate says of itself. */
export interface Report extends Pick<TrialProgress, 'guards'> {
  readonly version: number;
  readonly step: number;
  readonly passed: boolean;
}

/** Whether a guard, a member or a caller can still end it. */
export function isUndecided({ state, committing }: TrialRecord): boolean {
  return state === 'running' && !committing;
}

export function ended(record: TrialRecord, ending: Ending): TrialRecord {
  return {
    ...record,
    ...ending,
    ended: new Date().toISOString(),
    // Every member holds a hundred of these, and only a running trial shows labels.
    members: record.members.map(({ id }) => ({ id, label: '' })),
    candidate: undefined,
    committing: undefined,
  };
}

/** Undefined for what is no record of this version, since anyone may have written it. */
export function decodeRecord(text: string): TrialRecord | undefined {
  try {
    const record = JSON.parse(text) as TrialRecord;
    const { version, id, pid, user, state, step, plan, members, diff, maskedDiff, candidate } = record;
    const texts = [
      id,
      user,
      ...members.flatMap((member) => [member.id, member.label]),
      ...[...diff, ...maskedDiff].map(({ key }) => key),
      ...(state === 'running' ? [candidate!.name, candidate!.base, candidate!.bytes] : []),
      ...(state === 'running' ? [...candidate!.touched, ...candidate!.secretKeys] : []),
    ];
    const isSound =
      version === RECORD_VERSION &&
      texts.every((each) => typeof each === 'string') &&
      /^[\da-f]+$/.test(id) &&
      !pidFault(pid) &&
      !isOwnPid(pid) &&
      plan.steps[step - 1] !== undefined &&
      [plan.members, plan.guards ?? []].every(Array.isArray);
    return isSound ? record : undefined;
  } catch {
    return undefined;
  }
}

export function decodeReport(text: string): Report | undefined {
  try {
    const { version, step, passed, guards } = JSON.parse(text) as Report;
    if (version !== RECORD_VERSION) return undefined;
    return { version, step, passed, guards: guards.map(({ name, sampled }) => ({ name, sampled })) };
  } catch {
    return undefined;
  }
}
