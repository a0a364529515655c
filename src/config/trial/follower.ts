import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../../base/printable';
import type { TrialEvent } from './managed';
import type { TrialMember } from './member';
import { ended, type TrialRecord } from './record';
import { Referee } from './referee';
import { Runner } from './runner';

const TICK_MS = 100;
/** How long a closing agent waits to tell the others. */
const LEAVE_MS = 1000;

type Kind = 'started' | 'step' | Exclude<TrialRecord['state'], 'running'>;

interface Followed {
  record: TrialRecord;
  readonly referee: Referee;
  runner?: Runner;
}

/** Keeps this member in step with the ledger: a referee for each running trial, and a runner where it is chosen. */
export class Follower {
  readonly #member: TrialMember;
  readonly #announce: (event: TrialEvent) => void;
  readonly #running = new Map<string, Followed>();
  /** The state in which each trial of the ledger was last seen. Undefined until it has been read. */
  #states: Map<string, TrialRecord['state']> | undefined;
  #stopTicking: (() => void) | undefined;
  #closed = false;

  constructor(member: TrialMember, announce: (event: TrialEvent) => void) {
    this.#member = member;
    this.#announce = announce;
  }

  /** Ends what the processes of an earlier run have left, where their death is certain. */
  async open(): Promise<void> {
    await this.#member.ledger.board.open(() => this.#follow());
    if (this.#member.ledger.board.trouble === null) this.#follow();
    await Promise.all([...this.#running.values()].map(({ referee }) => referee.look()));
  }

  refereeOf(id: string): Referee | undefined {
    return this.#running.get(id)?.referee;
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#stopTicking?.();
    const leaving = Promise.allSettled(
      [...this.#running.values()].flatMap(({ runner }) => runner?.leave() ?? []),
    );
    await Promise.race([leaving, sleep(LEAVE_MS, undefined, { ref: false })]);
    await this.#member.ledger.board.close();
  }

  #follow(): void {
    if (this.#closed) return;
    const records = this.#member.ledger.all().reverse();
    const before = this.#states;
    const states = (this.#states = new Map(records.map(({ id, state }) => [id, state])));
    for (const { record } of this.#running.values()) {
      if (!states.has(record.id))
        this.#end(ended(record, { state: 'aborted', reason: 'Its record was removed' }));
    }
    for (const record of records) {
      if (before && !before.has(record.id)) this.#tell('started', record);
      if (record.state === 'running') this.#take(record);
      else if (before && before.get(record.id) !== record.state) this.#end(record);
    }
    if (this.#running.size > 0) {
      this.#stopTicking ??= this.#member.every(TICK_MS, () => this.#tick());
    } else {
      this.#stopTicking?.();
      this.#stopTicking = undefined;
    }
  }

  #take(record: TrialRecord): void {
    const member = this.#member;
    const known = this.#running.get(record.id);
    if (known?.record === record) return;
    const followed = known ?? { record, referee: new Referee(member, record.id) };
    const isNewStep = followed.record.step !== record.step;
    followed.record = record;
    this.#running.set(record.id, followed);
    followed.referee.follow(record);
    if (record.members.some(({ id }) => id === member.id))
      (followed.runner ??= new Runner(member, record)).follow(record);
    if (isNewStep) this.#tell('step', record);
  }

  #end(record: TrialRecord): void {
    const runner = this.#running.get(record.id)?.runner;
    this.#running.delete(record.id);
    this.#member.ledger.board.dropReports(record.id);
    const { state } = record;
    const isCommit = state === 'committed';
    // Whoever hears of the end should find the stored values.
    const settled =
      runner?.finish(isCommit) ?? (isCommit ? this.#member.candidates.catchUp(record.pid) : undefined);
    void Promise.resolve(settled).then(() => this.#tell(state as Kind, record));
  }

  #tick(): void {
    for (const { runner, referee } of this.#running.values()) {
      runner?.tick();
      referee.tick();
    }
  }

  #tell(kind: Kind, record: TrialRecord): void {
    const { id, pid, user, plan } = record;
    const { state, step, reason } =
      kind === 'started' ? ({ state: 'running', step: 1, reason: null } as const) : record;
    const what = { started: 'has started', step: `is in step ${step} of ${plan.steps.length}` }[
      kind as string
    ];
    const message = `The trial of ${quoted(pid)} ${what ?? `was ${kind}`}${reason ? `. ${reason}` : ''}`;
    this.#member.log[kind === 'aborted' ? 'warn' : 'info'](message);
    this.#announce({ type: `trial.${kind}`, message, id, pid, state, step, user, reason });
  }
}
