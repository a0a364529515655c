import { ConfigError } from '../errors';
import { identityOf } from '../pid';
import type { Board, Posted } from './board';
import { decodeRecord, type Ending, ended, isUndecided, type TrialRecord } from './record';

const KEEP_ENDED = 100;
/** Every member keeps the candidate of each in memory. */
const MOST_RUNNING = 25;

interface Line {
  readonly number: number;
  readonly version: number;
  readonly record: TrialRecord;
}

/** The trials on a board. Every change is a compare and set, so any member may make any, and only one of two wins. */
export class Ledger {
  readonly board: Board;
  readonly #decoded = new WeakMap<Posted, TrialRecord | undefined>();

  constructor(board: Board) {
    this.board = board;
  }

  /** Newest first. */
  all(): TrialRecord[] {
    return this.#lines().map(({ record }) => record);
  }

  running(): TrialRecord[] {
    return this.all().filter(({ state }) => state === 'running');
  }

  /** Those that run, and the last that have ended. */
  recent(): TrialRecord[] {
    const surplus = new Set(this.#surplus().map(({ record }) => record));
    return this.all().filter((record) => !surplus.has(record));
  }

  find(id: string): TrialRecord | undefined {
    return this.#line((record) => record.id === id)?.record;
  }

  runningOn(pid: string): TrialRecord | undefined {
    return this.#line((record) => record.state === 'running' && identityOf(record.pid) === identityOf(pid))
      ?.record;
  }

  /**
   * Gives the trial that stands in its way, if there is one. Numbers are taken in order, so whoever gets the next
   * has seen every earlier trial.
   */
  async add(record: TrialRecord): Promise<TrialRecord | undefined> {
    await this.board.refresh();
    while (!this.find(record.id)) {
      const other = this.runningOn(record.pid);
      if (other) return other;
      if (this.running().length >= MOST_RUNNING) {
        const message = `At most ${MOST_RUNNING} trials run at one time. Wait for one to end, or abort one`;
        throw new ConfigError('CONFIG_INVALID', message);
      }
      await this.board.post(Math.max(0, ...this.board.posted.keys()) + 1, 0, JSON.stringify(record));
    }
    await Promise.allSettled(this.#surplus().map(({ number }) => this.board.remove(number)));
    return undefined;
  }

  /** Applies `change` until it holds, or has nothing to do, which it says with undefined. Gives the record then. */
  async amend(
    id: string,
    change: (record: TrialRecord) => TrialRecord | undefined,
  ): Promise<TrialRecord | undefined> {
    for (;;) {
      const line = this.#line((record) => record.id === id);
      const next = line && change(line.record);
      if (!next || (await this.board.post(line.number, line.version, JSON.stringify(next))))
        return this.find(id);
    }
  }

  /** Does nothing to a trial that has ended, or has passed. */
  end(id: string, ending: Ending): Promise<TrialRecord | undefined> {
    return this.amend(id, (record) => (isUndecided(record) ? ended(record, ending) : undefined));
  }

  #surplus(): Line[] {
    return this.#lines()
      .filter(({ record }) => record.state !== 'running')
      .slice(KEEP_ENDED);
  }

  /** For a test that at most one record passes. Every write asks, so this neither copies nor sorts. */
  #line(passes: (record: TrialRecord) => boolean): Line | undefined {
    for (const [number, posted] of this.board.posted) {
      const record = this.#recordOf(posted);
      if (record && passes(record)) return { number, version: posted.version, record };
    }
    return undefined;
  }

  #lines(): Line[] {
    const lines = [...this.board.posted].flatMap(([number, posted]) => {
      const record = this.#recordOf(posted);
      return record ? [{ number, version: posted.version, record }] : [];
    });
    return lines.sort((a, b) => b.number - a.number);
  }

  #recordOf(posted: Posted): TrialRecord | undefined {
    if (!this.#decoded.has(posted)) this.#decoded.set(posted, decodeRecord(posted.text));
    return this.#decoded.get(posted);
  }
}
