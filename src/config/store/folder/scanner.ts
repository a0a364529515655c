import { basename } from 'node:path';
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { inSlices } from '../../../base/slices';
import type { Logger } from '../../../base/logger';
import { codeOf, messageOf } from '../../../base/thrown';
import { LOCAL_FILE_SYSTEMS } from '../../../state/process-mark';
import { type Disk, quietly } from './disk';
import type { Tracker } from './tracker';
import { type Watch, watchFolder } from './watcher';
import { isWorkFile } from './work-files';

/** Where events can be relied on, each this many files add a poll between whole rescans, so that idling stays cheap. */
const FILES_A_POLL = 1000;
/** Fixed, since no `felix.fileinstall.*` setting may delay a rule or a revocation. */
export const OWN_POLL_MS = 1000;
/** Events for other names are gathered this long, so that a busy neighbour file costs little. */
const OTHER_NAMES_MS = 20;
/** The kernel drops events in silence when its queue is full, so a burst is followed by a whole rescan. */
const BURST = 4000;

export interface ScanOptions {
  readonly folder: string;
  readonly poll: number;
  readonly log: Logger;
  /** Whether a file with this name is a configuration. */
  admits(name: string): boolean;
  /** The files that steer the agent, if they are in this folder. They are followed whatever `admits` and `poll` say. */
  readonly isOwn?: ((name: string) => boolean) | undefined;
}

/** Every file, those that can change with no event, or the agent's own. */
type Extent = 'all' | 'links' | 'own';

/** Finds the files that may have changed, by events and by polling, and has the tracker look at them. */
export class Scanner {
  readonly #disk: Disk;
  readonly #tracker: Tracker;
  readonly #options: ScanOptions;
  readonly #hinted = new Set<string>();
  #watch: Watch | undefined;
  /** Tells the watched folder from one that has replaced it. */
  #identity: string | undefined;
  #watchedName: string | undefined;
  #reliableEvents = false;
  #eventCount = 0;
  #pollsSinceRescan = 0;
  #timer: NodeJS.Timeout | undefined;
  #draining: Promise<void> | undefined;
  #scanning: Promise<unknown> = Promise.resolve();
  #soon: NodeJS.Timeout | undefined;
  #unnamedEvent = false;
  #closed = false;

  constructor(disk: Disk, tracker: Tracker, options: ScanOptions) {
    this.#disk = disk;
    this.#tracker = tracker;
    this.#options = options;
  }

  /** The first scan. `remembered` are the files that history knows, which may have gone since. */
  async start(remembered: readonly string[]): Promise<void> {
    const tracker = this.#tracker;
    tracker.remembered = new Set(remembered);
    await this.scan('all');
    if (tracker.trouble) throw new Error(tracker.trouble);
    const gone = remembered.filter((name) => !tracker.files.has(name) && this.#options.admits(name));
    await this.#inSlices(gone, (name) => tracker.look(name));
    // A file that never comes to rest must not hold up the start for ever.
    for (let waited = 0; tracker.waiting && waited < 5000; waited += 10) await delay(10);
    tracker.remembered = undefined;
    if (!this.#closed) this.#startPolling();
  }

  /** Scans run one at a time, and never reject. A folder that was replaced or away is always scanned whole. */
  scan(extent: Extent): Promise<unknown> {
    return (this.#scanning = this.#scanning.then(() => this.#scan(extent)));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    clearTimeout(this.#soon);
    await Promise.all([this.#scanning, this.#draining]);
    await this.#watch?.close();
  }

  #startPolling(): void {
    const { poll, isOwn } = this.#options;
    const ticksAPoll = isOwn ? Math.ceil(poll / OWN_POLL_MS) : 1;
    let ticks = 0;
    let polling: Promise<unknown> | undefined;
    const tick = async (): Promise<void> => {
      const extent = ticks < ticksAPoll ? 'own' : this.#extentOfPoll();
      if (extent !== 'own') ticks = 0;
      await this.scan(extent);
      if (extent === 'links' && isOwn) await this.scan('own');
      polling = undefined;
    };
    this.#timer = setInterval(() => {
      ticks++;
      polling ??= tick();
    }, poll / ticksAPoll).unref();
  }

  #extentOfPoll(): Extent {
    const due = ++this.#pollsSinceRescan * FILES_A_POLL >= this.#tracker.files.size;
    const whole = due || !this.#reliableEvents || this.#eventCount > BURST;
    if (whole) this.#pollsSinceRescan = 0;
    this.#eventCount = 0;
    return whole ? 'all' : 'links';
  }

  #follows(name: string): boolean {
    return this.#options.admits(name) || this.#options.isOwn?.(name) === true;
  }

  async #scan(extent: Extent): Promise<void> {
    if (this.#closed) return;
    const tracker = this.#tracker;
    let names: Iterable<string>;
    try {
      if ((await this.#followFolder()) || tracker.trouble || !tracker.folderIsThere()) extent = 'all';
      if (extent !== 'links') {
        names = this.#everyName(await this.#disk.readdir(this.#options.folder));
        tracker.folderSeen = true;
        tracker.setTrouble();
      } else {
        names = [...tracker.linked];
      }
    } catch (error) {
      this.#identity = undefined;
      if (tracker.folderSeen || codeOf(error) !== 'ENOENT') tracker.setTrouble(error);
      return;
    }
    await this.#inSlices(names, (name) => {
      if (extent === 'own' ? this.#options.isOwn!(name) : tracker.files.has(name) || this.#follows(name))
        tracker.check(name);
    });
  }

  *#everyName(listed: readonly string[]): Iterable<string> {
    const { files } = this.#tracker;
    const present = new Set<string>();
    for (const name of listed) {
      present.add(name);
      yield name;
    }
    for (const name of files.keys()) if (!present.has(name)) yield name;
  }

  /** Moves the watch to whatever folder is now at the path. True if that is another than before. */
  async #followFolder(): Promise<boolean> {
    const { folder, log } = this.#options;
    const real = this.#disk.realpath(folder);
    const stats = this.#disk.stat(real);
    const identity = `${real}:${stats?.dev}:${stats?.ino}`;
    if (identity === this.#identity || !stats?.isDirectory()) return identity !== this.#identity;
    this.#identity = identity;
    this.#tracker.device = stats.dev;
    this.#watchedName = basename(real);
    await this.#watch?.close();
    const type = quietly(() => this.#disk.statfs(real).type) ?? 0;
    this.#reliableEvents = process.platform === 'linux' && LOCAL_FILE_SYSTEMS.includes(type);
    this.#watch = watchFolder(
      real,
      (name) => this.#onEvent(name),
      (error) => {
        this.#reliableEvents = false;
        log.warn(`No file events for ${folder}, so changes are found by polling: ${messageOf(error)}`);
      },
    );
    log.debug(`Watching ${real}`);
    return true;
  }

  #onEvent(name: string | null): void {
    if (this.#closed || (name !== null && isWorkFile(name))) return;
    // A new folder often gets the inode of the one just removed, so the event is the only sign of it.
    if (name === this.#watchedName) this.#identity = undefined;
    if (name !== null && this.#follows(name)) {
      if (!this.#hinted.has(name)) this.#eventCount++;
      this.#hinted.add(name);
      this.#draining ??= this.#drain();
    } else {
      // Any other name may be the folder itself, or a link that files point through, such as `..data`.
      this.#unnamedEvent ||= name === null;
      this.#soon ??= setTimeout(() => {
        const extent = this.#unnamedEvent ? 'all' : 'links';
        [this.#soon, this.#unnamedEvent] = [undefined, false];
        void this.scan(extent);
      }, OTHER_NAMES_MS).unref();
    }
  }

  async #drain(): Promise<void> {
    while (this.#hinted.size > 0 && !this.#closed) {
      await nextTurn();
      await this.#inSlices(this.#hinted, (name) => {
        this.#hinted.delete(name);
        this.#tracker.look(name);
      });
    }
    this.#draining = undefined;
  }

  async #inSlices(names: Iterable<string>, visit: (name: string) => void): Promise<void> {
    await inSlices(names, (name) => this.#closed || visit(name));
  }
}
