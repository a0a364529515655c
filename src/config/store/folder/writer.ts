import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../../base/logger';
import { messageOf } from '../../../base/thrown';
import { ConfigError } from '../../errors';
import type { Version, Write } from '../store';
import { handEdit, randomRevision, sameBytes, versionsOf } from '../versions';
import { RenameAdvice } from './acls';
import { type Disk, mayWrite, quietly } from './disk';
import { repair } from './in-place';
import type { Journal } from './journal';
import type { Acquired, Locks } from './locks';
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

  constructor(disk: Disk, tracker: Tracker, journal: Journal, options: WriterOptions) {
    this.#disk = disk;
    this.#tracker = tracker;
    this.#journal = journal;
    this.#options = options;
    this.#advice = new RenameAdvice(disk);
  }

  /** Clears up after agents that were killed while they wrote. */
  async recover(): Promise<void> {
    const { folder, spareFolder, locks, log } = this.#options;
    for (const place of spareFolder === undefined ? [folder] : [folder, spareFolder]) {
      for (const stem of workStemsIn(await this.#disk.readdir(place).catch(() => []))) {
        const work = join(place, stem);
        const lock = `${work}.lock`;
        try {
          // A file may be torn, so a backup is worth the wait for a lock whose holder cannot be asked.
          if (this.#disk.lstat(`${work}.bak`)) await acquire(locks, lock, performance.now() + PATIENCE_MS);
          else if (!locks.tryAcquire(lock)) continue;
          this.#clearUp(work);
        } catch (error) {
          log.warn(`Cannot clear up after an interrupted write in ${place}: ${messageOf(error)}`);
        } finally {
          locks.release(lock);
        }
      }
    }
  }

  async write(name: string, edit: () => Write | undefined): Promise<string[]> {
    const deadline = performance.now() + PATIENCE_MS;
    const attempt = (): Promise<Committed | 'nothing' | 'again'> =>
      this.#advice.during(() => this.#attempt(name, edit, deadline));
    let committed: Committed | 'nothing' | 'again';
    try {
      while ((committed = await attempt()) === 'again') {
        if (performance.now() > deadline) throw new Error('another program keeps writing to it');
        await delay(5);
      }
    } catch (cause) {
      if (cause instanceof ConfigError) throw cause;
      throw new ConfigError('STORAGE_FAILED', `Cannot write ${name}: ${messageOf(cause)}`, { cause });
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
  ): Promise<Committed | 'nothing' | 'again'> {
    const tracker = this.#tracker;
    const { locks } = this.#options;
    const stem = workStem(name);
    const work = join(this.#workFolder(), stem);
    const lock = `${work}.lock`;
    // A call that changes nothing needs no lock, so it also works in a read-only folder.
    const acquired = await acquire(locks, lock, deadline).catch((error: Error) => error);
    const refresher = typeof acquired === 'string' ? locks.keepFresh(lock) : undefined;
    try {
      if (acquired === 'inherited') this.#clearUp(work);
      const before = await this.#readFinished(name, deadline);
      if (!before) return 'again';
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
        temporaryName: `${stem}.tmp`,
        backupPath: `${work}.bak`,
      });
      return await this.#replace(name, write, before, replacement, () => locks.holds(lock));
    } finally {
      clearInterval(refresher);
      locks.release(lock);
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

  async #replace(
    name: string,
    write: Write,
    before: Snapshot,
    replacement: Replacement,
    holdsLock: () => boolean,
  ): Promise<Committed | 'again'> {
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
          if (!same || base !== this.#tracker.files.get(name)?.file.revision || !holdsLock()) return 'again';
          if (needless || replacement.commit()) return this.#record(name, write, replacement);
        } finally {
          this.#journal.unlock();
        }
      }
    } finally {
      // Once the lock is lost, the work files are its new holder's.
      if (quietly(holdsLock) !== false) replacement.tidy();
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

  #clearUp(work: string): void {
    quietly(() => this.#disk.unlink(`${work}.tmp`));
    const name = repair(this.#disk, `${work}.bak`, (file) => this.#tracker.pathOf(file));
    if (name !== undefined) this.#options.log.warn(`Restored ${name}, which an interrupted write had torn`);
  }
}

async function acquire(locks: Locks, path: string, deadline: number): Promise<Acquired> {
  for (;;) {
    const acquired = locks.tryAcquire(path);
    if (acquired) return acquired;
    if (performance.now() > deadline) throw new Error('another agent keeps it locked');
    await delay(1 + Math.random() * 2);
  }
}
