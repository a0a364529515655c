import { basename, dirname, join, resolve } from 'node:path';
import { codeOf } from '../../../base/thrown';
import type { RenameAdvice } from './acls';
import { type Disk, mayWrite, quietly, syncFolderOf, writeAll } from './disk';
import { type Fences, Overtaken } from './fences';
import { overwrite, saveBackup } from './in-place';
import type { OldTemporaries } from './old-temporary';
import {
  canHaveSameReaders,
  copyOwnerAndMode,
  lastPermissions,
  type Permissions,
  permissionsOf,
  restorePermissions,
} from './permissions';
import { refuseSpecialFile, sameContent, signatureOf, type Snapshot, takeSnapshot } from './snapshot';

const MOST_LINKS = 40;
/** A mount point cannot be renamed over. Nor, on Windows, can a file that another program has open. */
const CANNOT_RENAME = ['EBUSY', 'EXDEV', ...(process.platform === 'win32' ? ['EPERM'] : [])];

export interface ReplacementPlan {
  readonly name: string;
  readonly path: string;
  readonly before: Snapshot;
  /** Null deletes the file. */
  readonly bytes: Uint8Array | null;
  /** For a file that does not exist yet. Without a mode, it gets what any new file would. */
  readonly permissions: Permissions;
  readonly advice: RenameAdvice;
  readonly fences: Fences;
  readonly oldTemporaries: OldTemporaries;
  /** The lock's path, without its extension. */
  readonly work: string;
  readonly holdsLock: () => boolean;
}

/** Gives a file new content: slow preparation first, then a step so short that a check before it still holds. */
export class Replacement {
  /** Settles once the step that was taken would survive a power cut, with the error if it might not. */
  durable: Promise<unknown> = Promise.resolve();
  /** Once prepared, what history should keep in case the file has to be brought back. */
  permissions: Permissions;
  readonly #disk: Disk;
  readonly #plan: ReplacementPlan;
  readonly #target: string;
  #inPlace = false;
  /** The temporary file or the backup, while there is one to remove. */
  #leftover: string | undefined;
  #pinPath: string | undefined;

  constructor(disk: Disk, plan: ReplacementPlan) {
    this.#disk = disk;
    this.#plan = plan;
    this.permissions = permissionsOf(plan.before.stats ?? plan.permissions);
    this.#target = plan.before.linked && plan.bytes ? followLinks(disk, plan.path) : plan.path;
  }

  /** Ends with other writers fenced off, so that only a check made after it holds. */
  async prepare(): Promise<void> {
    const { name, before, bytes, work } = this.#plan;
    if (!before.stats) refuseSpecialFile(this.#disk, this.#target);
    if (bytes === null) {
      if (before.stats && !this.#advice)
        this.permissions = await lastPermissions(this.#disk, this.#target, before.stats);
      if (before.linked)
        this.permissions = { ...this.permissions, link: quietly(() => this.#disk.readlink(this.#target)) };
      return this.#pin();
    }
    this.#inPlace ||= !(await this.#writeTemporary(bytes));
    if (!this.#inPlace) return;
    if (!before.bytes) throw new Error('it cannot be replaced, nor backed up to be written in place');
    this.tidy();
    this.#pin();
    this.#leftover = `${work}.bak`;
    await saveBackup(this.#disk, this.#leftover, name, before.bytes, bytes);
  }

  /** False if the file turns out not to allow a rename. It must then be prepared again. */
  commit(): boolean {
    const { before, bytes, oldTemporaries, work, holdsLock } = this.#plan;
    if (!before.stats) refuseSpecialFile(this.#disk, this.#target);
    if (this.#pinPath && !holdsLock()) throw new Overtaken();
    if (bytes !== null && this.#inPlace) {
      this.#overwrite(bytes);
      this.tidy();
      this.#renewAdvice();
      return true;
    }
    // Freeing the old file's blocks can wait for the device. An open handle moves that wait to the thread pool.
    const holdsOld = before.stats && process.platform === 'linux';
    const old = holdsOld ? quietly(() => this.#disk.open(this.#target, 'r')) : undefined;
    let synced: Promise<unknown> | undefined;
    try {
      if (bytes === null) this.#disk.unlink(this.#target);
      else oldTemporaries.rename(basename(work), this.#leftover!, this.#target, holdsLock);
      synced = syncFolderOf(this.#disk, this.#target).catch((error: unknown) => error);
    } catch (error) {
      if (bytes === null || !CANNOT_RENAME.includes(codeOf(error) ?? '')) throw error;
      this.#inPlace = true;
      return false;
    } finally {
      const closed = old === undefined ? undefined : this.#disk.closeLater(old).catch(() => {});
      this.durable = Promise.resolve(closed).then(() => synced);
    }
    this.#leftover = undefined;
    this.tidy();
    this.#renewAdvice();
    return true;
  }

  tidy(): void {
    for (const path of [this.#leftover, this.#pinPath]) if (path) this.#plan.fences.remove(path);
    this.#leftover = this.#pinPath = undefined;
  }

  /** A delete and a write in place cannot be fenced off, so other writers have to wait for them. */
  #pin(): void {
    const { fences, work, holdsLock } = this.#plan;
    const folder = dirname(this.#target);
    this.#pinPath = fences.pin(work);
    if (folder !== dirname(work) && mayWrite(this.#disk, folder))
      fences.fenceOff(join(folder, basename(work)), this.#pinPath);
    if (!holdsLock()) throw new Overtaken();
  }

  /** Pins lie beside the lock, and temporary files beside the target of a link. */
  #fenceOff(temporary: string): void {
    const { fences, work } = this.#plan;
    fences.fenceOff(join(dirname(temporary), basename(work)), temporary);
    if (dirname(temporary) !== dirname(work)) fences.fenceOff(work, temporary);
  }

  #overwrite(bytes: Uint8Array): void {
    try {
      overwrite(this.#disk, this.#target, bytes);
    } catch (error) {
      // The backup stays unless the old bytes are surely back.
      const backup = this.#leftover;
      this.#leftover = undefined;
      overwrite(this.#disk, this.#target, this.#plan.before.bytes!);
      this.#leftover = backup;
      throw error;
    }
  }

  /** False if no file with the same names, owner and readers can be made beside the target. */
  async #writeTemporary(bytes: Uint8Array): Promise<boolean> {
    const disk = this.#disk;
    const { before, permissions, fences, work } = this.#plan;
    const { stats } = before;
    const folder = dirname(this.#target);
    if (stats && (stats.nlink > 1 || this.#advice === false || !mayWrite(disk, folder))) return false;
    const path = join(folder, fences.temporaryName(basename(work)));
    if (permissions.link && !before.linked && this.#leadsTo(permissions.link, bytes)) {
      disk.symlink(permissions.link, path);
      this.#leftover = path;
      this.#fenceOff(path);
      return true;
    }
    const isNew = !stats && permissions.mode === undefined;
    const fd = disk.open(path, 'wx', isNew ? 0o666 : 0o600);
    this.#leftover = path;
    try {
      if (stats) {
        const keeps = this.#advice ?? (await canHaveSameReaders(disk, this.#target, path, stats.mode));
        // The answer says nothing of a temporary file that another agent has removed.
        if (!keeps && !disk.lstat(path)) throw new Overtaken();
        this.#plan.advice.set(this.#target, before.signature, keeps);
        if (!keeps || !copyOwnerAndMode(disk, fd, stats)) return false;
      } else if (!isNew) {
        await restorePermissions(disk, fd, path, permissions);
      }
      writeAll(disk, fd, bytes);
      const synced = disk.fsync(fd);
      try {
        // The wait for the device hides the time that this takes.
        this.#fenceOff(path);
      } finally {
        await synced;
      }
      return true;
    } finally {
      disk.close(fd);
    }
  }

  /** A deleted link may come back only while its file, which is no longer the agent's to write, has these bytes. */
  #leadsTo(link: string, bytes: Uint8Array): boolean {
    const path = resolve(this.#disk.realpath(dirname(this.#target)), link);
    return sameContent(takeSnapshot(this.#disk, path), { bytes });
  }

  /** Whether a rename keeps the file's readers, if that is known. */
  get #advice(): boolean | undefined {
    return this.#plan.advice.get(this.#target, this.#plan.before.signature);
  }

  /** The agent's own write changes the signature, but not the answer. */
  #renewAdvice(): void {
    const keeps = this.#advice;
    const signature = signatureOf(quietly(() => this.#disk.stat(this.#target)));
    if (keeps !== undefined && signature) this.#plan.advice.set(this.#target, signature, keeps);
    else this.#plan.advice.delete(this.#target);
  }
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet. */
function followLinks(disk: Disk, start: string): string {
  let path = start;
  for (let count = 0; count < MOST_LINKS && disk.lstat(path)?.isSymbolicLink(); count++) {
    path = resolve(disk.realpath(dirname(path)), disk.readlink(path));
  }
  return path;
}
