import { randomBytes } from 'node:crypto';
import { exceedsHeapShare, heapSize, inMiB } from '../../base/heap';
import { quoted } from '../../base/printable';
import { jmxError } from '../../jmx/errors';
import { MASK } from '../../secrets/mask';
import type { ConfigAccess } from '../access';
import { ConfigError } from '../errors';
import { isOwnPid } from '../file-names';
import { checkPid, identityOf } from '../pid';
import type { TrialHold } from '../service/candidates';
import type { Trial, TrialPlan, TrialProgress } from '../trial-types';
import type { Change, Diff } from '../types';
import { Follower } from './follower';
import type { TrialCalls, TrialEvent } from './managed';
import type { TrialMember } from './member';
import { type CheckedPlan, checkNames, checkPlan, newcomers } from './plan';
import { decodeReport, RECORD_VERSION, type TrialRecord } from './record';
import { objectionOf } from './runner';

/** Every member keeps the diffs of a hundred trials in memory. */
const MOST_DIFF_BYTES = 64 * 1024;
/** For the candidates of all running trials. */
const HEAP_SHARE = 1 / 16;
/** How often a member holds a running trial's record, as text or decoded. */
const RECORD_COPIES = 3;
/** How long `start` waits for the first members to take the candidate. */
const UPTAKE_MS = 3000;

/** The calls on trials. Each states who makes it. */
export class Trials implements TrialCalls, TrialHold {
  readonly #member: TrialMember;
  readonly #follower: Follower;
  /** Starts take turns, so that of many for one PID, only the first pays for a candidate. */
  #lastStart: Promise<unknown> = Promise.resolve();

  constructor(member: TrialMember, announce: (event: TrialEvent) => void) {
    this.#member = member;
    this.#follower = new Follower(member, announce);
  }

  open(): Promise<void> {
    return this.#follower.open();
  }

  close(): Promise<void> {
    return this.#follower.close();
  }

  /** Resolves once the members of the first step run it, or have had their time to. */
  async start(access: ConfigAccess, given: string, change: Change, givenPlan: TrialPlan): Promise<Trial> {
    checkPid(given);
    if (isOwnPid(given)) throw refusalOf(given, "it is one of the agent's own files, which take no trials");
    if (change.dryRun) throw refusalOf(given, 'a trial has no dry run. Use that of apply');
    const plan = checkPlan(givenPlan);
    const adding = this.#lastStart.then(() => this.#add(access, given, change, plan));
    this.#lastStart = adding.catch(() => {});
    const record = await adding;
    const trial = await this.#awaitUptake(access, record);
    if (trial.step === 1 && this.#member.ledger.find(record.id)?.refused)
      throw refusalOf(given, trial.reason!);
    return trial;
  }

  async #add(access: ConfigAccess, given: string, change: Change, plan: CheckedPlan): Promise<TrialRecord> {
    const { ledger, candidates, guards } = this.#member;
    const refusal = (why: string): ConfigError => refusalOf(given, why);
    const eligible = await this.#member.eligible(this.#member.id);
    await ledger.board.refresh();
    const running = ledger.runningOn(given);
    if (running) {
      // Only a caller who may write to it learns that it is on trial.
      access.checkWrite(running.pid);
      throw conflictWith(running);
    }
    const { pid, candidate, diff, maskedDiff } = await candidates.propose(access, given, change);
    if (!candidate) throw refusal('the change changes nothing');
    if (Buffer.byteLength(JSON.stringify(diff)) > MOST_DIFF_BYTES)
      throw refusal('the old and new values of a trial may take 64 KiB together');
    checkNames(plan, eligible);
    const takesPart = plan.steps.some((_, at) =>
      newcomers(plan, at + 1, eligible, []).some(({ id }) => id === this.#member.id),
    );
    const objection = takesPart && objectionOf(guards, plan.guards ?? [...guards.all().keys()]);
    if (objection) throw refusal(objection);

    const started = new Date().toISOString();
    const record: TrialRecord = {
      version: RECORD_VERSION,
      id: randomBytes(6).toString('hex'),
      pid,
      state: 'running',
      step: 1,
      members: newcomers(plan, 1, eligible, []).map(({ id, label }) => ({ id, label })),
      starter: this.#member.id,
      fleetSize: eligible.length,
      diff,
      maskedDiff,
      user: access.user,
      reason: null,
      plan,
      started,
      stepStarted: started,
      ended: null,
      endedBy: null,
      revision: null,
      candidate: {
        ...candidate,
        bytes: Buffer.from(candidate.bytes).toString('base64'),
        change: { set: change.set, delete: change.delete, literal: change.literal },
      },
    };
    this.#checkRoom(record);
    const other = await ledger.add(record);
    if (other) throw conflictWith(other);
    return record;
  }

  /** One trial may always run. */
  #checkRoom(added: TrialRecord): void {
    const { ledger, candidates } = this.#member;
    const running = ledger.running();
    if (running.length === 0) return;
    let weight = 0;
    for (const { pid, candidate } of [added, ...running])
      weight += candidates.weightOf(pid) + RECORD_COPIES * candidate!.bytes.length;
    if (!exceedsHeapShare(weight, HEAP_SHARE)) return;
    throw jmxError(
      'LimitExceededException',
      `Cannot try ${quoted(added.pid)}: running trials may take ${inMiB(heapSize() * HEAP_SHARE)} of the ` +
        "host's heap. Wait for one to end, or abort one",
    );
  }

  async commit(access: ConfigAccess, pid: string): Promise<Trial> {
    const { id } = await this.#toEnd(access, pid);
    await this.#follower.refereeOf(id)?.commit(access.user);
    return this.#outcome(access, id, 'committed');
  }

  async abort(access: ConfigAccess, pid: string): Promise<Trial> {
    const { id } = await this.#toEnd(access, pid);
    const { user } = access;
    await this.#member.ledger.end(id, {
      state: 'aborted',
      reason: `${quoted(user)} aborted it`,
      endedBy: user,
    });
    return this.#outcome(access, id, 'aborted');
  }

  /** Newest first. While the store is out of reach, as last seen. */
  async list(access: ConfigAccess): Promise<Trial[]> {
    const { ledger } = this.#member;
    await ledger.board.refresh().catch(() => {});
    const records = ledger.recent().filter(({ pid }) => access.mayRead(pid));
    return Promise.all(records.map((record) => this.#view(access, record)));
  }

  /** The PIDs that are on trial. */
  running(): string[] {
    return this.#member.ledger.running().map(({ pid }) => pid);
  }

  checkFree(pid: string): void {
    const running = this.#member.ledger.runningOn(pid);
    if (running) throw conflictWith(running);
  }

  recheck(pid: string): Promise<void> | undefined {
    const { ledger } = this.#member;
    return ledger.runningOn(pid) && ledger.board.refresh().catch(() => {});
  }

  isSecret(pid: string, key: string): boolean {
    return this.#member.ledger.runningOn(pid)?.candidate!.secretKeys.includes(key) === true;
  }

  async forget(pid: string): Promise<void> {
    const { ledger } = this.#member;
    await ledger.board.refresh();
    for (const { id } of ledger.all().filter((each) => identityOf(each.pid) === identityOf(pid))) {
      await ledger.amend(id, (record) =>
        record.state !== 'running' && record.diff.length > 0
          ? { ...record, diff: [], maskedDiff: [] }
          : undefined,
      );
    }
  }

  /** The running trial, if the caller could have made its change. */
  async #toEnd(access: ConfigAccess, pid: string): Promise<TrialRecord> {
    const { ledger, candidates } = this.#member;
    checkPid(pid);
    access.checkWrite(pid);
    await ledger.board.refresh();
    const record = ledger.runningOn(pid);
    if (!record) throw new ConfigError('CONFIG_NOT_FOUND', `No trial of ${quoted(pid)} is running`);
    await candidates.checkRight(access, record.pid, record.candidate!.change);
    return record;
  }

  async #outcome(access: ConfigAccess, id: string, wanted: Trial['state']): Promise<Trial> {
    const record = this.#member.ledger.find(id);
    if (!record) throw new ConfigError('CONFIG_NOT_FOUND', "The trial's record was removed");
    if (record.state === 'committed') await this.#member.candidates.catchUp(record.pid);
    if (record.state === wanted) return this.#view(access, record);
    const instead = record.committing ? 'has passed, and is being committed' : `was ${record.state}`;
    const message = `The trial of ${quoted(record.pid)} ${instead}${record.reason ? `. ${record.reason}` : ''}`;
    throw new ConfigError('CONFIG_CONFLICT', message);
  }

  async #awaitUptake(access: ConfigAccess, added: TrialRecord): Promise<Trial> {
    const deadline = this.#member.now() + UPTAKE_MS;
    for (let pause = 2; ; pause *= 2) {
      const trial = await this.#view(access, this.#member.ledger.find(added.id) ?? added);
      const waits = trial.step === 1 && trial.progress.some(({ state }) => state === 'waiting');
      if (!waits || this.#member.now() > deadline) return trial;
      await this.#member.sleep(Math.min(pause, 100));
    }
  }

  async #view(access: ConfigAccess, record: TrialRecord): Promise<Trial> {
    const { id, pid, state, step, user, reason, plan, started, stepStarted, ended, endedBy, revision } =
      record;
    const progress = state === 'running' ? await this.#progressOf(record) : [];
    const members = record.members.map((member) => member.id);
    const diff = access.trusted ? record.diff : this.#masked(record);
    return {
      id,
      pid,
      state,
      step,
      members,
      diff,
      user,
      reason,
      plan,
      started,
      stepStarted,
      ended,
      endedBy,
      revision,
      progress,
    };
  }

  /** As in history, a key that has become secret since is masked too. */
  #masked({ pid, maskedDiff }: TrialRecord): Diff {
    const hide = (value: unknown): unknown => (value === null ? null : MASK);
    return maskedDiff.map(({ key, before, after }) =>
      this.#member.candidates.isSecret(pid, key)
        ? { key, before: hide(before), after: hide(after) }
        : { key, before, after },
    );
  }

  async #progressOf({ id, step, members }: TrialRecord): Promise<TrialProgress[]> {
    const reports = await this.#member.ledger.board.reports(id).catch(() => undefined);
    return members.map(({ id: member, label }) => {
      const report = decodeReport(reports?.get(member) ?? '');
      if (report?.step !== step) return { member, label, state: 'waiting', guards: [] };
      return { member, label, state: report.passed ? 'passed' : 'running', guards: report.guards };
    });
  }
}

function refusalOf(pid: string, why: string): ConfigError {
  return new ConfigError('CONFIG_INVALID', `Cannot try ${quoted(pid)}: ${why}`);
}

function conflictWith({ pid, id }: TrialRecord): ConfigError {
  return new ConfigError(
    'CONFIG_CONFLICT',
    `${quoted(pid)} is on trial (${id}), and takes no other change until that ends. To end it now, call ` +
      'abortTrial or commitTrial, or use config:abort or config:commit',
  );
}
