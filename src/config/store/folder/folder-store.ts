import { sep } from 'node:path';
import { setImmediate as nextTurn, setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { ensureStateFolder, stateOfFolder } from '../../../state/state-folder';
import { messageOf } from '../../../base/thrown';
import { ConfigError } from '../../errors';
import type { ConfigStore, History, StoreListener, Version, Write } from '../store';
import { type Disk, realDisk, syncFolderOf } from './disk';
import { FileJournal } from './file-journal';
import { type Journal, MemoryJournal } from './journal';
import { Locks } from './locks';
import { Scanner, type ScanOptions } from './scanner';
import type { UnfinishedTest } from './settling';
import { Tracker } from './tracker';
import { PATIENCE_MS, Writer } from './writer';

/** Long enough for the agent's first calls to be answered. */
const RECORD_AFTER_MS = 100;

export interface FolderStoreOptions extends ScanOptions {
  readonly stateFolder: string | undefined;
  readonly historyKeep: number;
  /** Milliseconds before the first scan. */
  readonly initialDelay: number;
  /** False if nothing will be written, so that nothing in the folder is tidied either. */
  readonly writable: boolean;
  readonly looksUnfinished: UnfinishedTest;
  readonly disk?: Disk;
}

/** Configurations as the files of one folder, which people and other agents edit too. */
export class FolderStore implements ConfigStore {
  readonly folder: string;
  readonly history: History;
  readonly groupLimit = { drafts: 256, bytes: 1024 * 1024 };
  readonly #options: FolderStoreOptions;
  readonly #disk: Disk;
  readonly #url: string;
  readonly #locks: Locks;
  readonly #journal: Journal;
  readonly #tracker: Tracker;
  readonly #scanner: Scanner;
  readonly #writer: Writer;
  #listener: StoreListener | undefined;
  #recording: NodeJS.Timeout | undefined;

  constructor(options: FolderStoreOptions) {
    const { folder, stateFolder, historyKeep, log } = options;
    const disk = keepingStateFolder(options.disk ?? realDisk, stateFolder);
    const own = (kind: string): string | undefined => stateFolder && stateOfFolder(stateFolder, kind, folder);
    const historyFolder = own('history');
    const listener: StoreListener = {
      changed: (file) => this.#listener?.changed(file),
      trouble: (message) => this.#listener?.trouble(message),
    };
    this.folder = folder;
    const locks = new Locks(disk, historyFolder);
    const journal = historyFolder
      ? new FileJournal(disk, locks, historyFolder, historyKeep, log)
      : new MemoryJournal(historyKeep);
    this.history = {
      read: (name) => this.#readHistory(name),
      clear: (name) => this.#recordFirstVersions([name]).then(() => journal.clear(name)),
    };
    this.#locks = locks;
    this.#journal = journal;
    this.#options = options;
    this.#disk = disk;
    // Java spells a local file's URL with one slash.
    this.#url = pathToFileURL(folder).href.replace('file:///', 'file:/').replace(/\/?$/, '/');
    // What is no configuration, such as users.properties, stays out of history.
    const unrecorded = new MemoryJournal(0);
    const journalOf = (name: string): Journal => (options.admits(name) ? journal : unrecorded);
    this.#tracker = new Tracker(disk, folder, journalOf, listener, options.looksUnfinished);
    this.#scanner = new Scanner(disk, this.#tracker, options);
    this.#writer = new Writer(disk, this.#tracker, journal, { folder, spareFolder: own('work'), locks, log });
  }

  locate(name: string): string {
    return this.#url + encodeURIComponent(name);
  }

  async open(listener: StoreListener): Promise<void> {
    const { initialDelay, writable } = this.#options;
    this.#listener = listener;
    if (initialDelay > 0) await delay(initialDelay);
    const [remembered] = await Promise.all([this.#journal.names(), writable && this.#writer.recover()]);
    await this.#scanner.start(remembered);
    if (this.#tracker.firstVersions.size === 0) return;
    this.#recording = setTimeout(() => void this.#recordFirstVersions(), RECORD_AFTER_MS).unref();
  }

  async refresh(names: readonly string[]): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    for (const name of names) {
      while (!this.#tracker.look(name)) {
        if (performance.now() > deadline) {
          throw new ConfigError(
            'STORAGE_FAILED',
            `Cannot write ${name}: another program keeps writing to it`,
          );
        }
        await delay(5);
      }
    }
  }

  async write(name: string, edit: () => Write | undefined): Promise<string[]> {
    const tracker = this.#tracker;
    if (tracker.trouble || !tracker.folderSeen) await this.#scanner.scan('all');
    if (tracker.trouble) throw new ConfigError('STORAGE_FAILED', `Cannot write ${name}: ${tracker.trouble}`);
    if (!tracker.folderSeen) {
      if (!edit()) return [];
      await this.#createFolder();
    }
    return this.#writer.write(name, edit);
  }

  async close(): Promise<void> {
    this.#tracker.close();
    clearTimeout(this.#recording);
    await Promise.all([this.#scanner.close(), this.#recordFirstVersions()]);
    this.#writer.close();
    this.#locks.close();
  }

  async *#readHistory(name: string): AsyncIterable<Version> {
    await this.#recordFirstVersions([name]);
    yield* this.#journal.read(name);
  }

  async #recordFirstVersions(names: Iterable<string> = this.#tracker.firstVersions.keys()): Promise<void> {
    const tracker = this.#tracker;
    for (const name of names) {
      while (tracker.firstVersions.has(name)) {
        if (!this.#journal.tryLock()) {
          await delay(1);
          continue;
        }
        const agreed = tracker.recordFirstVersion(name);
        this.#journal.unlock();
        if (!agreed) tracker.look(name);
        await nextTurn();
      }
    }
  }

  async #createFolder(): Promise<void> {
    try {
      this.#disk.mkdir(this.folder);
      await syncFolderOf(this.#disk, this.folder);
    } catch (cause) {
      throw new ConfigError('STORAGE_FAILED', `Cannot create ${this.folder}: ${messageOf(cause)}`, { cause });
    }
    await this.#scanner.scan('all');
  }
}

/** A disk on which making a folder inside the state folder first brings that back, if it has been removed. */
function keepingStateFolder(disk: Disk, stateFolder: string | undefined): Disk {
  const mkdir: Disk['mkdir'] = (path, mode) => {
    if (stateFolder && path.startsWith(stateFolder + sep)) ensureStateFolder(stateFolder);
    return disk.mkdir(path, mode);
  };
  return { ...disk, mkdir };
}
