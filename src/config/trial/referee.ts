import { messageOf } from '../../base/thrown';
import { ConfigError } from '../errors';
import { SILENCE_MS } from './board';
import type { TrialMember } from './member';
import { newcomers } from './plan';
import { decodeReport, ended, isUndecided, type TrialRecord } from './record';

/** All members together look about this often, so that a large fleet costs its store no more reads than a small one. */
const FLEET_LOOKS_EVERY_MS = 50;
/** How long the others leave a commit to the member that decided on it. */
const TAKE_OVER_MS = 2000;
/** How often in a row a store that can be reached must fail a commit before the trial is aborted. */
const MOST_WRITES = 5;

/**
 * Moves one trial on by what its members report. Every member has one, whether it runs the candidate or not, so
 * there is no leader to lose.
 */
export class Referee {
  readonly #member: TrialMember;
  readonly #id: string;
  /** When each member was first seen to be chosen. */
  readonly #chosenAt = new Map<string, number>();
  #due = -Infinity;
  #takesOverAt: number | undefined;
  #looking: Promise<void> | undefined;
  #writing: Promise<void> | undefined;

  constructor(member: TrialMember, id: string) {
    this.#member = member;
    this.#id = id;
  }

  /** The trial still runs. */
  follow({ members, committing, fleetSize }: TrialRecord): void {
    const now = this.#member.now();
    if (this.#chosenAt.size === 0) this.#putOff(fleetSize);
    for (const { id } of members) if (!this.#chosenAt.has(id)) this.#chosenAt.set(id, now);
    if (committing) this.#takesOverAt ??= now + TAKE_OVER_MS;
  }

  tick(): void {
    if (this.#member.now() >= this.#due) void this.look();
  }

  /** Never rejects: what cannot be done now is done at a later look, here or on another member. */
  look(): Promise<void> {
    return (this.#looking ??= this.#look()
      .catch((error: unknown) => this.#member.log.debug(`Cannot follow a trial: ${messageOf(error)}`))
      .finally(() => (this.#looking = undefined)));
  }

  /** Decides for the commit, unless the trial has ended or left this step, and makes it. */
  async commit(endedBy: string | null, step?: number): Promise<void> {
    const record = await this.#member.ledger.amend(this.#id, (now) =>
      isUndecided(now) && (step ?? now.step) === now.step ? { ...now, committing: true, endedBy } : undefined,
    );
    if (record?.committing) await this.#write(record);
  }

  /** At random, so that the members' looks are spread out. */
  #putOff(fleetSize: number): void {
    this.#due = this.#member.now() + Math.random() * 2 * FLEET_LOOKS_EVERY_MS * (fleetSize - 1);
  }

  async #look(): Promise<void> {
    const { ledger, candidates } = this.#member;
    const record = ledger.find(this.#id);
    if (record?.state !== 'running') return;
    this.#putOff(record.fleetSize);
    const began = this.#member.now();
    if (record.committing) {
      await ledger.board.refresh();
      if (began >= this.#takesOverAt! && ledger.find(this.#id)?.committing) await this.#write(record);
      return;
    }
    const { name, base } = record.candidate!;
    if (candidates.revisionOf(record.pid) !== base) {
      // This throws on a member that is merely cut off, and whose file is old.
      await ledger.board.refresh();
      await candidates.catchUp(record.pid);
    }
    if (candidates.revisionOf(record.pid) !== base)
      return this.#abort(`${name} was changed from outside the trial`);

    const reports = await ledger.board.reports(this.#id);
    let passed = true;
    for (const { id, label } of record.members) {
      const text = reports.get(id);
      if (text === null) return this.#abort(`The process of ${label} died`);
      // This member's own runner knows better why it was silent.
      if (text === undefined && id !== this.#member.id && began - this.#chosenAt.get(id)! > SILENCE_MS)
        return this.#abort(`${label} does not answer: it has died, is blocked, or has lost the store`);
      const report = text === undefined ? undefined : decodeReport(text);
      passed &&= report?.step === record.step && report.passed;
    }
    if (passed) await this.#endStep(record);
  }

  async #abort(reason: string): Promise<void> {
    await this.#member.ledger.end(this.#id, { state: 'aborted', reason });
  }

  async #endStep({ plan, step, starter }: TrialRecord): Promise<void> {
    const { ledger } = this.#member;
    if (step === plan.steps.length) {
      if (plan.then === 'commit') return this.commit(null, step);
      const reason = plan.then === 'revert' ? 'Its time was up' : 'Nobody confirmed it in time';
      await ledger.end(this.#id, { state: 'reverted', reason });
      return;
    }
    const eligible = await this.#member.eligible(starter);
    await ledger.amend(this.#id, (now) => {
      if (!isUndecided(now) || now.step !== step) return undefined;
      const joining = newcomers(plan, step + 1, eligible, now.members).map(({ id, label }) => ({
        id,
        label,
      }));
      return {
        ...now,
        step: step + 1,
        stepStarted: new Date().toISOString(),
        members: [...now.members, ...joining],
      };
    });
  }

  #write(record: TrialRecord): Promise<void> {
    return (this.#writing ??= this.#writeOnce(record).finally(() => (this.#writing = undefined)));
  }

  /**
   * The write holds only on the revision that the trial began with, so it is made once, however many members try.
   * A failure aborts the trial only if it would be every member's, since another may be storing the candidate.
   */
  async #writeOnce({ id, pid, user, candidate }: TrialRecord): Promise<void> {
    const { ledger, candidates } = this.#member;
    const bytes = Buffer.from(candidate!.bytes, 'base64');
    let revision: string | undefined;
    for (let writes = 1; revision === undefined; writes++) {
      try {
        revision = await candidates.commit(pid, { ...candidate!, bytes, trial: id, user });
      } catch (error) {
        const code = error instanceof ConfigError && error.code;
        if (code === 'OUTCOME_UNKNOWN') throw error;
        if (code === 'STORAGE_FAILED') {
          // This throws if the store is out of reach, which leaves the commit to a later look.
          await ledger.board.refresh();
          if (writes < MOST_WRITES) continue;
        }
        const reason = `Its commit failed: ${messageOf(error)}`;
        await ledger.amend(id, (now) =>
          now.committing ? ended(now, { state: 'aborted', reason }) : undefined,
        );
        return;
      }
    }
    // Also if another member's failed write has just aborted it, since the file is what counts.
    await ledger.amend(id, (now) =>
      now.state === 'committed' ? undefined : ended(now, { state: 'committed', reason: null, revision }),
    );
  }
}
