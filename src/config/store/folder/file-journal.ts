import { join, sep } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../../base/logger';
import { Rotation } from '../../../state/pins';
import { messageOf } from '../../../base/thrown';
import { ConfigError } from '../../errors';
import type { Version } from '../store';
import { randomRevision } from '../versions';
import { type Disk, ifPresent, quietly, withFile, writeAll } from './disk';
import type { Journal, JournalEntry } from './journal';
import { encodeLine, entriesBackwards, lastLine } from './journal-lines';
import type { Locks } from './locks';

const NEWER = '.jsonl';
const OLDER = '.jsonl.1';

/**
 * History in two files for each configuration. When the newer is full it replaces the older, so nothing is ever
 * rewritten. Nothing is synced: the configuration's own file is what must survive a power cut.
 */
export class FileJournal implements Journal {
  readonly #disk: Disk;
  readonly #folder: string;
  readonly #keep: number;
  readonly #log: Logger;
  readonly #locks: Locks;
  readonly #lock: string;
  readonly #rotation: Rotation;
  #locked = false;
  #failing = false;

  constructor(disk: Disk, locks: Locks, folder: string, keep: number, log: Logger) {
    this.#disk = disk;
    this.#folder = folder + sep;
    this.#keep = keep;
    this.#log = log;
    this.#locks = locks;
    this.#lock = join(folder, '.lock');
    this.#rotation = new Rotation(join(folder, '.rotation'), 'history', log);
  }

  async names(): Promise<string[]> {
    const files = await this.#disk.readdir(this.#folder).catch(() => []);
    this.#locks.sweep(files);
    return files.flatMap((file) => /^(.*)\.jsonl(?:\.1)?$/s.exec(file)?.[1] ?? []);
  }

  tryLock(): boolean {
    try {
      const acquire = (): boolean => (this.#locked = this.#locks.tryAcquire(this.#lock) !== undefined);
      const locked = ifPresent(acquire);
      if (locked !== undefined) return locked;
      this.#disk.mkdir(this.#folder, 0o700);
      return acquire();
    } catch {
      // Configuration goes on without its history, and `append` says so.
      return true;
    }
  }

  lostLock(): boolean {
    return this.#locked && quietly(() => this.#locks.holds(this.#lock)) === false;
  }

  unlock(): void {
    this.#locked = false;
    this.#locks.release(this.#lock);
  }

  newRevision(): string {
    return randomRevision();
  }

  last(name: string): JournalEntry | undefined {
    const disk = this.#disk;
    const lastOf = (path: string): JournalEntry | undefined => {
      const size = disk.stat(path)?.size;
      return size ? withFile(disk, path, 'r', (fd) => lastLine(disk, fd, size).line?.entry) : undefined;
    };
    return quietly(() => lastOf(this.#folder + name + NEWER) ?? lastOf(this.#folder + name + OLDER));
  }

  append(name: string, versions: readonly JournalEntry[]): boolean {
    const path = this.#folder + name;
    try {
      let outcome = this.#appendUpTo(this.#keep, path + NEWER, versions);
      if (outcome === 'full') {
        this.#rotation.attempt(() => this.#rotate(path));
        outcome = this.#appendUpTo(Infinity, path + NEWER, versions);
      }
      // The agent that broke the lock records the file as it finds it, and may have recorded later versions.
      if (outcome === 'late') return false;
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#log.warn(`History is not being recorded: ${messageOf(error)}`);
      this.#failing = true;
    }
    return !this.#failing;
  }

  async *read(name: string): AsyncIterable<Version> {
    const disk = this.#disk;
    const files: number[] = [];
    try {
      await this.#waitForLock();
      try {
        for (const end of [NEWER, OLDER]) {
          const fd = ifPresent(() => disk.open(this.#folder + name + end, 'r'));
          if (fd !== undefined) files.push(fd);
        }
      } finally {
        this.unlock();
      }
      for (const fd of files) yield* entriesBackwards(fd, disk.fstat(fd).size);
    } catch (cause) {
      throw new ConfigError('STORAGE_FAILED', `Cannot read the history of ${name}`, { cause });
    } finally {
      for (const fd of files) quietly(() => disk.close(fd));
    }
  }

  async clear(name: string): Promise<void> {
    await this.#waitForLock();
    try {
      const last = this.last(name);
      for (const end of [OLDER, NEWER]) ifPresent(() => this.#disk.unlink(this.#folder + name + end));
      if (last?.bytes) this.append(name, [{ ...last, baseline: true }]);
    } catch (cause) {
      throw new ConfigError('STORAGE_FAILED', `Cannot erase the history of ${name}`, { cause });
    } finally {
      this.unlock();
    }
  }

  async #waitForLock(): Promise<void> {
    while (!this.tryLock()) await delay(1);
  }

  #rotate(path: string): boolean {
    const disk = this.#disk;
    const last = withFile(disk, path + NEWER, 'a+', (fd) => lastLine(disk, fd, disk.fstat(fd).size).line);
    if ((last?.n ?? 0) <= this.#keep) return false;
    // Renaming over a file would make ext4 flush the data first.
    ifPresent(() => disk.unlink(path + OLDER));
    disk.rename(path + NEWER, path + OLDER);
    return true;
  }

  #appendUpTo(most: number, path: string, versions: readonly JournalEntry[]): 'done' | 'full' | 'late' {
    const disk = this.#disk;
    return withFile(disk, path, 'a+', (fd) => {
      const { size } = disk.fstat(fd);
      const { line, end } = lastLine(disk, fd, size);
      const count = line?.n ?? 0;
      if (count > most) return 'full';
      // Whatever a crash left unfinished is ended, so that it spoils no other line.
      const text = versions.map((version, index) => encodeLine(version, count + index + 1)).join('');
      const bytes = Buffer.from(end < size ? `\n${text}` : text);
      if (this.lostLock()) return 'late';
      writeAll(disk, fd, bytes);
      return 'done';
    });
  }
}
