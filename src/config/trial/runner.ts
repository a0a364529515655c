import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import { SILENCE_MS } from './board';
import type { Guards, TrialMember } from './member';
import { type Ending, isUndecided, RECORD_VERSION, type Report, type TrialRecord } from './record';

const REPORT_MS = 1000;

/**
 * Why these guards cannot watch over a trial, or no longer let it go on. A sample that failed before `since` does not
 * count, as the application may have registered its MBean since.
 */
export function objectionOf(guards: Guards, names: readonly string[], since = Infinity): string | undefined {
  const monitors = guards.all();
  for (const name of names) {
    const monitor = monitors.get(name);
    const guard = `the guard ${quoted(name)}`;
    if (!monitor && since < Infinity) return `${guard} has lost its monitor, whose file was removed`;
    if (!monitor) return `${guard} is unknown: no monitor has that name${didYouMean(name, monitors.keys())}`;
    if (monitor.alarm !== null) return `${guard} is firing: ${monitor.alarm}`;
    if (monitor.problem !== null && monitor.problemAt >= since)
      return `${guard} cannot be sampled: ${monitor.problem}`;
  }
  return undefined;
}

/**
 * A chosen member's part in one trial. It runs the candidate, times each step by its own clock, watches its guards
 * and reports. On any failure it goes back to the stored file first, and tells the others when it can.
 */
export class Runner {
  readonly #member: TrialMember;
  readonly #guards: readonly string[];
  readonly #stopListening: () => void;
  #record: TrialRecord;
  /** Undefined until the candidate runs. */
  #step: { readonly number: number; readonly began: number } | undefined;
  #reported: { readonly text?: string; readonly at: number };
  #failure: Ending | undefined;
  #telling = false;
  #over = false;

  constructor(member: TrialMember, record: TrialRecord) {
    this.#member = member;
    this.#record = record;
    this.#guards = record.plan.guards ?? [...member.guards.all().keys()];
    this.#reported = { at: member.now() };
    this.#stopListening = member.guards.onSample(() => this.tick());
  }

  /** The trial still runs. */
  follow(record: TrialRecord): void {
    this.#record = record;
    this.tick();
  }

  tick(): void {
    if (this.#over) return;
    if (!this.#failure) this.#check();
    if (this.#telling) return;
    this.#telling = true;
    void this.#tell()
      // It is tried again at the next tick, until the silence has lasted too long.
      .catch((error: unknown) => this.#member.log.debug(`Cannot report on a trial: ${messageOf(error)}`))
      .finally(() => (this.#telling = false));
  }

  /** The candidate of a commit stays until its file has arrived, so that no binding flickers. */
  async finish(committed: boolean): Promise<void> {
    const { candidates } = this.#member;
    const { id, pid } = this.#record;
    this.#over = true;
    this.#stopListening();
    if (committed) await candidates.catchUp(pid);
    candidates.stop(pid, id);
  }

  /** The agent is closing. */
  async leave(): Promise<void> {
    if (!this.#failure) this.#fail('it was stopped');
    await this.finish(false);
    await this.#member.ledger.end(this.#record.id, this.#failure!);
  }

  #check(): void {
    const { candidates, guards, ledger } = this.#member;
    const { id, pid, user, step, candidate } = this.#record;
    const now = this.#member.now();
    if (ledger.board.trouble !== null) return this.#fail(`it lost the store (${ledger.board.trouble})`);
    if (now - this.#reported.at > SILENCE_MS)
      return this.#fail(
        `it could not report for ${Math.round((now - this.#reported.at) / 1000)} s, so it was blocked or had lost the store`,
      );
    if (!isUndecided(this.#record)) return;
    const objection = objectionOf(guards, this.#guards, this.#step?.began);
    if (objection) return this.#fail(objection, !this.#step);
    if (!this.#step) {
      // Either its file is still on its way here, or the referee is about to find that it has changed.
      if (candidates.revisionOf(pid) !== candidate!.base) return;
      this.#step = { number: step, began: now };
      try {
        candidates.run(pid, {
          ...candidate!,
          bytes: Buffer.from(candidate!.bytes, 'base64'),
          trial: id,
          user,
        });
      } catch (error) {
        return this.#fail(`it refused the candidate: ${messageOf(error)}`);
      }
    }
    if (!candidates.isInForce(pid, id))
      return this.#fail(`${candidate!.name} was changed from outside the trial`);
    const refusal = candidates.refusal(pid);
    if (refusal) return this.#fail(`it refused the candidate: ${refusal}`);
    if (this.#step.number !== step) this.#step = { number: step, began: now };
  }

  #fail(cause: string, refused = false): void {
    const { id, pid, members } = this.#record;
    const { label } = members.find((each) => each.id === this.#member.id)!;
    this.#failure = { state: 'aborted', reason: `On ${label}, ${cause}`, ...(refused && { refused }) };
    this.#member.candidates.stop(pid, id);
  }

  /** Goes on until nothing is left to say, since a failure must not wait behind a report. */
  async #tell(): Promise<void> {
    const { ledger } = this.#member;
    while (this.#step && !this.#failure && !this.#over) {
      const text = JSON.stringify(this.#report(this.#step.number, this.#step.began));
      const at = this.#member.now();
      if (text === this.#reported.text && at - this.#reported.at < REPORT_MS) return;
      await ledger.board.report(this.#record.id, this.#member.id, text);
      this.#reported = { text, at };
    }
    if (this.#failure) await ledger.end(this.#record.id, this.#failure);
  }

  #report(step: number, began: number): Report {
    const monitors = this.#member.guards.all();
    const guards = this.#guards.map((name) => ({
      name,
      sampled: (monitors.get(name)?.sampledAt ?? -Infinity) >= began,
    }));
    const lasted = this.#member.now() - began >= this.#record.plan.for;
    return {
      version: RECORD_VERSION,
      step,
      passed: lasted && guards.every(({ sampled }) => sampled),
      guards,
    };
  }
}
