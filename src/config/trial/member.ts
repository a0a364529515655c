// What trials need of the agent that they run in.
import type { Logger } from '../../base/logger';
import type { Candidates } from '../service/candidates';
import type { Ledger } from './ledger';
import type { Eligible } from './plan';

/** A monitor, as a trial sees it. */
export interface GuardState {
  /** What it has found, if it is firing. */
  readonly alarm: string | null;
  /** Why it cannot be sampled. */
  readonly problem: string | null;
  /** When `problem` was found, by `now`. Infinity if the monitor does not sample at all. */
  readonly problemAt: number;
  /** When its last sample that could have fired began, by `now`. */
  readonly sampledAt: number;
}

export interface Guards {
  /** By name. */
  all(): ReadonlyMap<string, GuardState>;
  /** Calls back after each sample, until the returned function is called. */
  onSample(listener: () => void): () => void;
}

export interface TrialMember {
  readonly id: string;
  readonly ledger: Ledger;
  readonly candidates: Candidates;
  readonly guards: Guards;
  readonly log: Logger;
  /** The members that can run a trial that began on `starter`, in the order in which they should be chosen. */
  eligible(starter: string): Promise<Eligible[]>;
  /** Milliseconds on a clock of this member's own that never goes back. */
  now(): number;
  /** Calls back at this interval, until the returned function is called. It keeps no process alive. */
  every(milliseconds: number, work: () => void): () => void;
  sleep(milliseconds: number): Promise<void>;
}
