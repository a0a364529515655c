import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../../base/logger';
import { messageOf } from '../../../base/thrown';
import { ConfigError } from '../../errors';
import type { Version, Write } from '../store';
import { handEdit, randomRevision, sameBytes, versionsOf } from '../versions';
import { RenameAdvice } from './acls';
import { type Disk, mayWrite, quietly } from './disk';
import { Fences, LOCK_LOST, Overtaken } from './fences';
import { repair } from './in-place';
import type { Journal } from './journal';
import { type Acquired, type Locks, STALE_MS } from './locks';
import { OldTemporaries } from './old-temporary';
import { permissionsOf } from './permissions';
import { Replacement } from './replacement';
import { ABSENT, sameContent, type Snapshot, takeSnapshot } from './snapshot';
import type { Tracker } from './tracker';
import { workStem, workStemsIn } from './work-files';

/** How long a write waits for other writers. */
export const PATIENCE_MS = 15_000;
/** How long of that it lets other agents go first. */
const YIELDING_MS = 1000;
/** The largest file that is saved to history before it is replaced. */
const PRESERVE_LIMIT = 64 * 1024 * 1024;
const BUSY = 'another program keeps writing to it';

export interface WriterOptions {
  readonly folder: string;
  /** Takes the locks and backups when the configuration folder cannot. */
  readonly spareFolder: string | undefined;
  /** The mode of a new file, if not the usual one. */
  readonly newMode?: number;
  readonly locks: Locks;
  readonly log: Logger;
}

interface Committed {
  readonly versions: Version[];
  readonly snapshot: Snapshot;
  readonly recorded: boolean;
  readonly durable: Promise<unknown>;
}

/** Writes one file so that no other writer's change is lost: lock, read, edit, prepare, check again, commit. */
export class Writer {
  readonly #disk: Disk;
  readonly #tracker: Tracker;
  readonly #journal: Journal;
  readonly #options: WriterOptions;
  readonly #advice: RenameAdvice;
  readonly #fences: Fences;
  readonly #oldTemporaries: OldTemporaries;
  #recovery: NodeJS.Timeout | undefined;

  constructor(disk: Disk, tracker: Tracker, journal: Journal, options: WriterOptions) {
    this.#disk = disk;
    this.#tracker = tracker;
    this.#journal = journal;
    this.#options = options;
    this.#advice = new RenameAdvice(disk);
    this.#fences = new Fences(disk, this.#advice);
    this.#oldTemporaries = new OldTemporaries(disk);
  }

  /** Clears up after agents that were killed while they wrote. */
  async recover(): Promise<void> {
    const { folder, spareFolder } = this.#options;
    const locked: string[] = [];
    for (const place of spareFolder === undefined ? [folder] : [folder, spareFolder]) {
      for (const stem of workStemsIn(await this.#disk.readdir(place).catch(() => []))) {
        const work = join(place, stem);
        // A file may be torn, so a backup is worth the wait for a lock whose holder cannot be asked.
        const patience = quietly(() => this.#disk.lstat(`${work}.bak`)) ? PATIENCE_MS : 0;
        if (!(await this.#recoverFile(work, patience))) locked.push(work);
      }
    }
    if (locked.length === 0) return;
    const again = (): void => locked.forEach((work) => void this.#recoverFile(work, 0));
    this.#recovery = setTimeout(again, STALE_MS + 100).unref();
  }

  close(): void {
    clearTimeout(this.#recovery);
    this.#fences.close();
  }

  async write(name: string, edit: () => Write | undefined): Promise<string[]> {
    let deadline = performance.now() + PATIENCE_MS;
    let renewed = false;
    let committed: Committed | 'nothing' | undefined;
    while (!committed) {
      try {
        committed = await this.#advice.during(() => this.#attempt(name, edit, deadline));
      } catch (cause) {
        if (cause instanceof ConfigError) throw cause;
        // The agent's own pause is no time spent waiting for others.
        if (!renewed && messageOf(cause) === LOCK_LOST)
          [deadline, renewed] = [performance.now() + PATIENCE_MS, true];
        if (!(cause instanceof Overtaken) || performance.now() > deadline)
          throw new ConfigError('STORAGE_FAILED', `Cannot write ${name}: ${messageOf(cause)}`, { cause });
        await delay(5);
      }
    }
    if (committed === 'nothing') return [];
    // The lock is already free, which gives a waiting agent its turn.
    const cause = await committed.durable;
    this.#tracker.release(name, committed.versions, committed.snapshot, committed.recorded);
    if (cause !== undefined) {
      const message = `${name} was changed, but the change may not survive a power cut: ${messageOf(cause)}`;
      throw new ConfigError('STORAGE_FAILED', message, { cause });
    }
    return committed.versions.map((version) => version.revision);
  }

  async #attempt(
    name: string,
    edit: () => Write | undefined,
    deadline: number,
  ): Promise<Committed | 'nothing'> {
    const tracker = this.#tracker;
    const { locks } = this.#options;
    const stem = workStem(name);
    const work = join(this.#workFolder(), stem);
    const lock = `${work}.lock`;
    // A call that changes nothing needs no lock, so it also works in a read-only folder.
    const acquired = await this.#acquire(work, deadline).catch((error: Error) => error);
    const refresher = typeof acquired === 'string' ? locks.keepFresh(lock) : undefined;
    try {
      if (typeof acquired === 'string' && (acquired !== 'fresh' || this.#disk.lstat(`${work}.bak`)))
        this.#clearUp(work, acquired);
      const before = await this.#readFinished(name, deadline);
      if (!before) throw typeof acquired === 'string' ? new Overtaken(BUSY) : acquired;
      const write = edit();
      if (!write) return 'nothing';
      if (typeof acquired !== 'string') throw acquired;
      const replacement = new Replacement(this.#disk, {
        name,
        path: tracker.pathOf(name),
        before,
        bytes: write.drafts.at(-1)!.bytes,
        permissions: before.stats
          ? {}
          : permissionsOf(this.#journal.last(name) ?? { mode: this.#options.newMode }),
        advice: this.#advice,
        fences: this.#fences,
        oldTemporaries: this.#oldTemporaries,
        work,
        holdsLock: () => locks.holds(lock),
      });
      return await this.#replace(name, write, before, replacement);
    } finally {
      clearInterval(refresher);
      if (typeof acquired === 'string') locks.release(lock);
    }
  }

  /** A pinned file's lock is not broken. */
  async #acquire(work: string, deadline: number): Promise<Acquired> {
    for (let tries = 0; ; tries++) {
      // A holder that is stuck may have history's lock too, and that goes stale only while it is asked for.
      if (tries > 20 && this.#journal.tryLock()) this.#journal.unlock();
      let pinned: Overtaken | undefined;
      try {
        const acquired = this.#options.locks.tryAcquire(`${work}.lock`, () => this.#fences.checkPins(work));
        if (acquired) return acquired;
      } catch (error) {
        if (!(error instanceof Overtaken)) throw error;
        pinned = error;
      }
      if (performance.now() >= deadline) throw pinned ?? new Overtaken('another agent keeps it locked');
      await delay(pinned ? 50 : 1 + Math.random() * 2);
    }
  }

  /**
   * Undefined while the file looks unfinished. Other agents' writes can look so too, and may never pause,
   * so a write that has been put off for long waits here, where its lock keeps them out.
   */
  async #readFinished(name: string, deadline: number): Promise<Snapshot | undefined> {
    const tracker = this.#tracker;
    for (;;) {
      const found = takeSnapshot(this.#disk, tracker.pathOf(name));
      if (found.error && !tracker.files.get(name)?.file.unreadable) throw found.error as Error;
      const settled = tracker.look(name, found);
      if (tracker.trouble) throw new Error(tracker.trouble);
      if (settled && sameContent(tracker.files.get(name)?.file ?? ABSENT, found)) return found;
      const left = deadline - performance.now();
      if (left < 0 || left > PATIENCE_MS - YIELDING_MS) return undefined;
      await delay(5);
    }
  }

  async #replace(name: string, write: Write, before: Snapshot, replacement: Replacement): Promise<Committed> {
    const path = this.#tracker.pathOf(name);
    const base = this.#tracker.files.get(name)?.file.revision;
    // One group may create a file and delete it again.
    const needless = !before.stats && !before.unreadable && write.drafts.at(-1)!.bytes === null;
    try {
      for (;;) {
        await replacement.prepare();
        while (!this.#journal.tryLock()) await delay(1);
        try {
          this.#tracker.recordFirstVersion(name);
          if (write.preserve) this.#preserve(name);
          const now = takeSnapshot(this.#disk, path);
          if (now.error && !before.error) throw now.error as Error;
          const same = now.signature === before.signature && sameContent(now, before);
          if (!same || base !== this.#tracker.files.get(name)?.file.revision) throw new Overtaken(BUSY);
          if (this.#journal.lostLock()) throw new Overtaken();
          if (needless || replacement.commit()) return this.#record(name, write, replacement);
        } finally {
          this.#journal.unlock();
        }
      }
    } finally {
      replacement.tidy();
    }
  }

  #record(name: string, write: Write, { durable, permissions }: Replacement): Committed {
    const { bytes } = write.drafts.at(-1)!;
    const found = takeSnapshot(this.#disk, this.#tracker.pathOf(name));
    const snapshot = sameContent(found, { bytes })
      ? found
      : { ...found, unreadable: undefined, signature: '' };
    const versions = versionsOf(write.drafts, this.#journal.newRevision(name, snapshot));
    const entries = versions.map((entry) => ({ ...entry, ...permissions }));
    this.#tracker.hold(name);
    return { versions, snapshot, durable, recorded: this.#journal.append(name, entries) };
  }

  #preserve(name: string): void {
    const { bytes, unreadable } = takeSnapshot(this.#disk, this.#tracker.pathOf(name), PRESERVE_LIMIT);
    if (unreadable) throw new Error(`its content cannot be saved to history first, because ${unreadable}`);
    if (sameBytes(bytes, this.#journal.last(name)?.bytes ?? null)) return;
    const revision = this.#tracker.files.get(name)?.file.revision ?? randomRevision();
    if (!this.#journal.append(name, [handEdit(revision, bytes)]))
      throw new Error('its content cannot be saved to history first');
  }

  #workFolder(): string {
    const { folder, spareFolder } = this.#options;
    if (spareFolder === undefined || mayWrite(this.#disk, folder)) return folder;
    this.#disk.mkdir(spareFolder, 0o700);
    return spareFolder;
  }

  /** False if another agent has the file. */
  async #recoverFile(work: string, patience: number): Promise<boolean> {
    const { locks, log } = this.#options;
    try {
      const acquired = await this.#acquire(work, performance.now() + patience);
      try {
        this.#clearUp(work, acquired);
      } finally {
        locks.release(`${work}.lock`);
      }
    } catch (error) {
      if (error instanceof Overtaken && patience === 0) return false;
      log.warn(`Cannot clear up after an interrupted write in ${dirname(work)}: ${messageOf(error)}`);
    }
    return true;
  }

  #clearUp(work: string, acquired: Acquired): void {
    quietly(() => this.#oldTemporaries.remove(work, acquired !== 'inherited'));
    // A repair is a write in place too.
    const pin = this.#fences.pin(work);
    try {
      const name = repair(this.#disk, `${work}.bak`, (file) => this.#tracker.pathOf(file));
      if (name !== undefined) this.#options.log.warn(`Restored ${name}, which an interrupted write had torn`);
    } finally {
      this.#fences.remove(pin);
    }
  }
}
