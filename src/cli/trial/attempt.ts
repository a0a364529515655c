import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Change, ConnectionError, JmxError, Trial, TrialPlan } from '../../client';
import type { Context } from '../core/command';
import { describeFailure, EXIT, Failure, reasonOf, statusOf } from '../core/failure';
import { stopSignalOf } from '../core/host';
import { trialsOf } from './listing';
import { describeEnd, Progress } from './progress';

const LOOK_EVERY_MS = 500;

export interface AttemptOptions {
  readonly plan: TrialPlan;
  readonly detach: boolean;
  readonly json?: boolean;
}

/** Starts a trial and follows it. Resolves only if it has ended as planned, was detached, or had nothing to try. */
export async function tryChange(
  context: Context,
  pid: string,
  change: Change,
  options: AttemptOptions,
): Promise<void> {
  const { remote, host, out, err } = context;
  const config = await remote.config();
  // Before it begins, so that none begins that this user could not follow.
  const earlier = await trialsOf(remote, pid);
  const { revision, diff } = await config.apply(pid, { ...change, dryRun: true }).catch(rethrowReason);
  const createsEmpty = revision === '' && !change.delete?.length;
  // A running trial may yet replace the values, so the agent's refusal is the true answer then.
  if (diff.length === 0 && !createsEmpty && earlier.every(({ state }) => state !== 'running'))
    return options.json ? out.json(null) : out.line(`Nothing to try: the change leaves ${pid} as it is`);

  const { user } = await (await remote.client()).whoami();
  const isOurs = (trial: Trial): boolean =>
    earlier.every(({ id }) => id !== trial.id) && trial.user === user && isDeepStrictEqual(trial.diff, diff);
  const over = new AbortController();
  // Also in a script, which would else end at once and leave the trial to commit.
  const signalled = stopSignalOf(host, over.signal);
  const stop = context.place === 'shell' ? AbortSignal.any([signalled, context.stopSignal()]) : signalled;
  // At once, since a call that is under way may take its time.
  const announce = (): void => err.line(['yellow', 'Interrupted:'], ' aborting the trial');
  stop.addEventListener('abort', announce);
  try {
    await new Attempt(context, pid, options, stop, isOurs).run(change);
  } finally {
    stop.removeEventListener('abort', announce);
    over.abort();
    // A signal to the process is meant for the shell too.
    if (signalled.aborted) remote.leaving = true;
  }
}

/** The error keeps its kind and its code. */
function rethrowReason(error: Error): never {
  if (error.name === 'JmxError') error.message = reasonOf(error);
  throw error;
}

/** One trial, from the call that starts it to its end, on as many connections as that takes. */
class Attempt {
  readonly #context: Context;
  readonly #pid: string;
  readonly #options: AttemptOptions;
  readonly #stop: AbortSignal;
  /** Knows the trial if the answer to its start was lost. */
  readonly #isOurs: (trial: Trial) => boolean;
  readonly #progress: Progress;
  /** As last seen. */
  #trial: Trial | undefined;

  constructor(
    context: Context,
    pid: string,
    options: AttemptOptions,
    stop: AbortSignal,
    isOurs: (trial: Trial) => boolean,
  ) {
    this.#context = context;
    this.#pid = pid;
    this.#options = options;
    this.#stop = stop;
    this.#isOurs = isOurs;
    this.#progress = new Progress(options.json ? context.out.through(() => {}) : context.out);
  }

  async run(change: Change): Promise<void> {
    const { remote, out } = this.#context;
    const { plan, json } = this.#options;
    const config = await remote.config();
    if (this.#stop.aborted) throw new Failure(EXIT.failed, 'Interrupted before the trial began');
    try {
      this.#take(await config.startTrial(this.#pid, change, plan).catch(rethrowReason));
    } catch (error) {
      const { outcomeUnknown, data } = error as Partial<Pick<ConnectionError, 'outcomeUnknown'> & JmxError>;
      if (!outcomeUnknown && data?.code !== 'OUTCOME_UNKNOWN') throw error;
    }
    const trial = (await this.#follow()) ?? (await this.#abort());
    if (json) out.json(trial);
    if (trial.state === 'running') return;
    if (trial.state !== (trial.plan.then === 'revert' ? 'reverted' : 'committed'))
      throw new Failure(
        EXIT.failed,
        describeEnd(trial) + (trial.state === 'committed' ? ', though the plan was to revert it' : ''),
      );
    if (!json) out.line(['green', describeEnd(trial)]);
  }

  /** Undefined if the user interrupts it. */
  async #follow(): Promise<Trial | undefined> {
    const { remote, err } = this.#context;
    let lostAt: number | undefined;
    while (this.#trial === undefined || this.#trial.state === 'running') {
      if (this.#stop.aborted) return undefined;
      if (this.#trial && this.#options.detach) break;
      try {
        await sleep(LOOK_EVERY_MS, undefined, { signal: this.#stop });
        await this.#look();
        if (lostAt !== undefined) err.line(['yellow', 'note:'], ' The agent answers again');
        lostAt = undefined;
      } catch (error) {
        if (this.#stop.aborted) return undefined;
        const isAway = statusOf(error) === EXIT.noConnection;
        // An agent that restarts listens before it has its MBeans and its trials.
        const isStarting =
          error instanceof Unlisted || (error as JmxError).type === 'InstanceNotFoundException';
        const patience = isAway ? this.#timeLeft() + remote.timeout : isStarting ? remote.timeout : -1;
        if (performance.now() - (lostAt ?? performance.now()) > patience) throw this.#unknown(error);
        if (lostAt === undefined) {
          const waiting = 'The trial does not depend on this connection; the command waits for its outcome';
          err.line(['yellow', 'warning:'], ` ${describeFailure(error)}. ${waiting}`);
        }
        lostAt ??= performance.now();
      }
    }
    return this.#trial;
  }

  async #abort(): Promise<Trial> {
    const { remote } = this.#context;
    try {
      // The call names only the PID, which may be on someone else's trial by now.
      const trial = await this.#look();
      return trial.state === 'running' ? await (await remote.config()).abortTrial(this.#pid) : trial;
    } catch (error) {
      const trial = statusOf(error) === EXIT.noConnection ? undefined : await this.#look().catch(() => {});
      if (trial && trial.state !== 'running') return trial;
      throw this.#unknown(error, 'Cannot abort the trial');
    }
  }

  async #look(): Promise<Trial> {
    const trials = await trialsOf(this.#context.remote, this.#pid);
    const trial = trials.find((each) => (this.#trial ? each.id === this.#trial.id : this.#isOurs(each)));
    if (!trial) throw new Unlisted('The agent does not list the trial');
    this.#take(trial);
    return trial;
  }

  #take(trial: Trial): void {
    const { err } = this.#context;
    if (!this.#trial) {
      this.#progress.begin(trial);
      if (trial.state === 'running' && !this.#options.detach && err.terminal)
        err.line(['dim', 'Ctrl-C aborts the trial']);
    }
    this.#trial = trial;
    this.#progress.show(trial);
  }

  /** If no step waits for a guard. */
  #timeLeft(): number {
    if (!this.#trial) return 0;
    const { plan, step } = this.#trial;
    return (plan.steps.length - step + 1) * plan.for;
  }

  #unknown(error: unknown, what = "The trial's outcome is unknown"): Failure {
    const pid = this.#pid;
    return new Failure(statusOf(error), `${what}: ${describeFailure(error)}`, [
      `It may go on as planned. config:trials ${pid} shows it, and config:abort ${pid} ends it`,
    ]);
  }
}

class Unlisted extends Error {}
