import { constants } from 'node:fs';
import { sep } from 'node:path';
import { codeOf } from '../../../base/thrown';
import type { StoredFile, StoreListener, Version } from '../store';
import { handEdit, randomRevision } from '../versions';
import { type Disk, quietly } from './disk';
import type { Journal } from './journal';
import { type Permissions, permissionsOf } from './permissions';
import { Settling, type UnfinishedTest } from './settling';
import { ABSENT, derivedRevision, sameContent, signatureOf, type Snapshot, takeSnapshot } from './snapshot';

/** File times can be this coarse, so for this long a file may change again and keep its signature. */
const COARSEST_CLOCK_MS = 2000;

export interface Tracked {
  readonly file: StoredFile;
  readonly signature: string;
  readonly permissions: Permissions;
  /** Whether history has this version. */
  readonly recorded: boolean;
  /** When the signature was first seen. The file's own times may come from another clock. */
  readonly seen: number;
  /** Whether an equal signature proves equal bytes. */
  aged: boolean;
}

/** Knows the published version of each file in the folder, and publishes the next when it is finished. */
export class Tracker {
  readonly files = new Map<string, Tracked>();
  /** The names that can change with no event in the folder. */
  readonly linked = new Set<string>();
  /** The folder's own. A file on another is a mount point, and is as silent as a link. */
  device: number | undefined;
  /** Why the folder cannot be used. */
  trouble: string | null = null;
  /** Until the folder has existed, its absence is no trouble. */
  folderSeen = false;
  /** Until the first scan is complete, the files that history knows. */
  remembered: ReadonlySet<string> | undefined;
  /** What the first scan found and history is yet to be told, so that making its files does not delay the start. */
  readonly firstVersions = new Map<string, Version>();
  readonly #disk: Disk;
  readonly #folder: string;
  readonly #journalOf: (name: string) => Journal;
  readonly #listener: StoreListener;
  readonly #settling: Settling;
  readonly #timers = new Map<string, NodeJS.Timeout>();
  /** Files whose new version is in place but not yet durable, and whether a look at each was put off. */
  readonly #held = new Map<string, boolean>();
  #closed = false;

  constructor(
    disk: Disk,
    folder: string,
    journalOf: (name: string) => Journal,
    listener: StoreListener,
    test: UnfinishedTest,
  ) {
    this.#disk = disk;
    this.#folder = folder;
    this.#journalOf = journalOf;
    this.#listener = listener;
    this.#settling = new Settling(test);
  }

  pathOf(name: string): string {
    return this.#folder + sep + name;
  }

  /** Whether some file is waiting to be finished. */
  get waiting(): boolean {
    return this.#timers.size > 0;
  }

  /** Reads the file only if its signature does not vouch for it. */
  check(name: string): void {
    const known = this.files.get(name);
    if (!known?.aged || !this.#looksSame(known)) this.look(name);
  }

  /** Reads the file and publishes what changed. False if that has to wait; it is then looked at again. */
  look(name: string, snapshot?: Snapshot): boolean {
    if (this.#closed) return true;
    if (this.#held.has(name)) {
      this.#held.set(name, true);
      return false;
    }
    const wait = this.#isKnown(name, snapshot) || this.#loadAtStart(name) ? 0 : this.#reconcile(name);
    clearTimeout(this.#timers.get(name));
    if (wait > 0) {
      this.#timers.set(name, setTimeout(() => this.look(name), Math.ceil(wait)).unref());
      return false;
    }
    this.#timers.delete(name);
    this.#settling.forget(name);
    return true;
  }

  /** Needs the journal's lock. False if another agent was first, and gave the file another revision. */
  recordFirstVersion(name: string): boolean {
    const version = this.firstVersions.get(name);
    if (!version) return true;
    this.firstVersions.delete(name);
    const journal = this.#journalOf(name);
    const last = journal.last(name);
    const known = this.files.get(name)!;
    const agreed = !last || last.revision === version.revision;
    const recorded = last !== undefined || journal.append(name, [{ ...version, ...known.permissions }]);
    this.files.set(name, { ...known, recorded, signature: agreed ? known.signature : '' });
    return agreed;
  }

  /** Keeps the agent's own write unpublished until `release`. */
  hold(name: string): void {
    this.#held.set(name, false);
  }

  release(name: string, versions: readonly Version[], snapshot: Snapshot, recorded: boolean): void {
    for (const version of versions) this.#publish(name, version, snapshot, recorded);
    const missed = this.#held.get(name);
    this.#held.delete(name);
    if (missed) this.look(name);
  }

  /** Reports why the folder cannot be listed, or with no argument that it can. */
  setTrouble(error?: unknown): void {
    const reason = codeOf(error) === 'ENOENT' ? 'has vanished' : `cannot be listed (${codeOf(error)})`;
    const trouble = error === undefined ? null : `The configuration folder ${this.#folder} ${reason}`;
    if (trouble === this.trouble) return;
    this.trouble = trouble;
    if (!this.remembered) this.#listener.trouble(trouble);
  }

  /** A file that is missing because its whole folder is has not been deleted. */
  folderIsThere(): boolean {
    try {
      this.#disk.access(this.pathOf('.'), constants.R_OK | constants.X_OK);
      return true;
    } catch (error) {
      if (this.folderSeen) this.setTrouble(error);
      return false;
    }
  }

  close(): void {
    this.#closed = true;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.#timers.clear();
  }

  #looksSame({ file, signature }: Tracked): boolean {
    return signature === quietly(() => signatureOf(this.#disk.stat(this.pathOf(file.name))));
  }

  #isKnown(name: string, given: Snapshot | undefined): boolean {
    const known = this.files.get(name);
    // What has surely changed is read once, under the journal's lock.
    if (!known || (!given && !known.file.unreadable && !this.#looksSame(known))) return false;
    const aged = !given && performance.now() - known.seen > COARSEST_CLOCK_MS;
    const snapshot = given ?? takeSnapshot(this.#disk, this.pathOf(name));
    if (known.signature !== snapshot.signature || !sameContent(known.file, snapshot)) return false;
    // A remount changes this and nothing else.
    if (known.file.readOnly !== snapshot.readOnly) return false;
    known.aged ||= aged && snapshot.stats !== undefined;
    return true;
  }

  /** The two usual cases of the first scan, which need no lock: the file is new to history, or is as history has it. */
  #loadAtStart(name: string): boolean {
    if (!this.remembered || this.files.has(name)) return false;
    const snapshot = takeSnapshot(this.#disk, this.pathOf(name));
    if (!snapshot.bytes) return false;
    const isNew = !this.remembered.has(name);
    const version = isNew
      ? handEdit(derivedRevision(name, snapshot), snapshot.bytes)
      : this.#journalOf(name).last(name);
    if (!version || !sameContent(version, snapshot)) return false;
    if (isNew) this.firstVersions.set(name, version);
    this.#noteLink(name, snapshot);
    this.#publish(name, version, snapshot, !isNew);
    return true;
  }

  /** Returns the milliseconds to wait. */
  #reconcile(name: string): number {
    const journal = this.#journalOf(name);
    if (!journal.tryLock()) return 1;
    let snapshot: Snapshot;
    let found: { version: Version; recorded: boolean } | number;
    try {
      snapshot = takeSnapshot(this.#disk, this.pathOf(name));
      this.#noteLink(name, snapshot);
      if (snapshot.bytes === null && !this.folderIsThere()) return 0;
      this.recordFirstVersion(name);
      found = this.#identify(name, snapshot);
    } finally {
      journal.unlock();
    }
    if (typeof found === 'number') return found;
    this.#publish(name, found.version, snapshot, found.recorded);
    return 0;
  }

  /** Finds the snapshot's version in memory or history, or records a new one, or says how long to wait. */
  #identify(name: string, snapshot: Snapshot): { version: Version; recorded: boolean } | number {
    const journal = this.#journalOf(name);
    const known = this.files.get(name);
    const last = journal.last(name);
    const unchanged = known !== undefined && sameContent(known.file, snapshot);
    if (unchanged && !(known.recorded && last)) return { version: known.file, recorded: false };
    if (last && sameContent(last, snapshot)) return { version: last, recorded: true };
    if (!known && !last && sameContent(ABSENT, snapshot)) return 0;

    // At start, only a file that has a past can be told to be unfinished.
    if (!this.remembered || (last && snapshot.stats)) {
      const wait = this.#settling.remaining(name, (known?.file ?? last)?.bytes ?? null, snapshot);
      if (wait > 0) return wait;
    }
    const { bytes, unreadable } = snapshot;
    const revision = unreadable ? randomRevision() : journal.newRevision(name, snapshot);
    const version = handEdit(revision, bytes);
    const permissions = permissionsOf(snapshot.stats ?? known?.permissions ?? last);
    return { version, recorded: !unreadable && journal.append(name, [{ ...version, ...permissions }]) };
  }

  #noteLink(name: string, { linked, stats }: Snapshot): void {
    if (linked || (stats && stats.dev !== this.device)) this.linked.add(name);
    else this.linked.delete(name);
  }

  #publish(name: string, version: Version, snapshot: Snapshot, recorded: boolean): void {
    const { revision, time, user, origin, touched, bytes } = version;
    const { readOnly, unreadable, signature, stats } = snapshot;
    const file: StoredFile = { name, revision, time, user, origin, touched, bytes, readOnly, unreadable };
    if (bytes === null && unreadable === undefined) {
      if (!this.files.delete(name)) return;
    } else {
      this.files.set(name, {
        file,
        signature,
        permissions: permissionsOf(stats),
        recorded,
        seen: performance.now(),
        aged: false,
      });
    }
    this.#listener.changed({ ...file, prepared: version.prepared });
  }
}
