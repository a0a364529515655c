import { messageOf } from '../../base/thrown';
import { MOST_RECORDS } from './record';
import { describeDuration, describePlace, type Stall, type StallSummary, summaryOf } from './stall';
import type { StallReader } from './stall-reader';
import type { Watcher, WatcherOptions } from './watcher';

/** Follows the setting `watchdog`, and keeps count of what was found. It has no thread or timer while it is off. */
export class Watchdog {
  /** This process's stalls that have ended, and their milliseconds. */
  count = 0;
  time = 0;
  /** Told after each stall. Viewers may see both arguments. */
  onStall: (message: string, summary: object) => void = () => {};
  readonly #options: Omit<WatcherOptions, 'onStall'>;
  /** Newest first. They are listed even if they could not be stored. */
  #own: Stall[] = [];
  #wanted: number | null = null;
  #watcher: Watcher | undefined;
  #reader: StallReader | undefined;
  #stopped: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(options: Omit<WatcherOptions, 'onStall'>) {
    this.#options = options;
  }

  /** Null while nothing watches. */
  get threshold(): number | null {
    return this.#watcher?.threshold ?? null;
  }

  /** Null turns it off. Never throws: an application runs on without a watchdog. */
  watch(threshold: number | null): void {
    if (this.#closed || threshold === this.#wanted) return;
    this.#wanted = threshold;
    this.#stopped = Promise.all([this.#stopped, this.#watcher?.stop()]).then(() => {});
    this.#watcher = undefined;
    if (threshold === null) return;
    try {
      const { Watcher } = require('./watcher') as typeof import('./watcher');
      this.#watcher = new Watcher(threshold, { ...this.#options, onStall: (stall) => this.#ended(stall) });
    } catch (error) {
      this.#options.log.warn(`The watchdog cannot start: ${messageOf(error)}`);
    }
  }

  /** Newest first, with those of other and of earlier processes on the state folder. */
  async stalls(): Promise<Stall[]> {
    const { stateFolder } = this.#options;
    const { StallReader } = require('./stall-reader') as typeof import('./stall-reader');
    const stored = stateFolder ? await (this.#reader ??= new StallReader(stateFolder)).list() : [];
    const byId = new Map([...stored, ...this.#own].map((stall) => [stall.id, stall]));
    return [...byId.values()].sort((a, b) => (a.id < b.id ? 1 : -1)).slice(0, MOST_RECORDS);
  }

  async summaries(): Promise<StallSummary[]> {
    return (await this.stalls()).map(summaryOf);
  }

  async close(): Promise<void> {
    this.watch(null);
    this.#closed = true;
    await this.#stopped;
  }

  #ended(stall: Stall): void {
    this.count++;
    this.time += stall.duration;
    this.#own = [stall, ...this.#own].slice(0, MOST_RECORDS);
    const blocked = `The event loop was blocked for ${describeDuration(stall.duration)}`;
    this.#options.log.warn(`${blocked}, ${describePlace(stall)}`);
    const summary = summaryOf(stall);
    this.onStall(`${blocked}, ${describePlace(summary)}`, summary);
  }
}
