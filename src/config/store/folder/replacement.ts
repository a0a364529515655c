import type { Stats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf } from '../../../text/thrown';
import { type Disk, mayWrite, quietly, syncFolderOf, writeAll } from './disk';
import { overwrite, saveBackup } from './in-place';
import type { Snapshot } from './snapshot';

const MOST_LINKS = 40;
/** A mount point cannot be renamed over. Nor, on Windows, can a file that another program has open. */
const CANNOT_RENAME = ['EBUSY', 'EXDEV', ...(process.platform === 'win32' ? ['EPERM'] : [])];

export interface ReplacementPlan {
  readonly name: string;
  readonly path: string;
  readonly before: Snapshot;
  /** Null deletes the file. */
  readonly bytes: Uint8Array | null;
  /** The permissions for a file that does not exist yet. */
  readonly mode: number | undefined;
  readonly temporaryName: string;
  readonly backupPath: string;
}

/** Gives a file new content: slow preparation first, then a step so short that a check before it still holds. */
export class Replacement {
  /** Settles once the step that was taken would survive a power cut, with the error if it might not. */
  durable: Promise<unknown> = Promise.resolve();
  readonly #disk: Disk;
  readonly #plan: ReplacementPlan;
  readonly #target: string;
  #inPlace = false;
  /** The temporary file or the backup, while there is one to remove. */
  #leftover: string | undefined;

  constructor(disk: Disk, plan: ReplacementPlan) {
    this.#disk = disk;
    this.#plan = plan;
    this.#target = plan.before.linked && plan.bytes ? followLinks(disk, plan.path) : plan.path;
  }

  async prepare(): Promise<void> {
    const { name, before, bytes, backupPath } = this.#plan;
    if (bytes === null) return;
    this.#inPlace ||= !(await this.#writeTemporary(bytes));
    if (!this.#inPlace) return;
    if (!before.bytes) throw new Error('it cannot be replaced, nor backed up to be written in place');
    this.tidy();
    this.#leftover = backupPath;
    await saveBackup(this.#disk, backupPath, name, before.bytes, bytes);
  }

  /** False if the file turns out not to allow a rename. It must then be prepared again. */
  commit(): boolean {
    const { bytes } = this.#plan;
    if (bytes !== null && this.#inPlace) {
      this.#overwrite(bytes);
      return true;
    }
    // Freeing the old file's blocks can wait for the device. An open handle moves that wait to the thread pool.
    const holdsOld = this.#plan.before.stats && process.platform === 'linux';
    const old = holdsOld ? quietly(() => this.#disk.open(this.#target, 'r')) : undefined;
    let synced: Promise<unknown> | undefined;
    try {
      if (bytes === null) this.#disk.unlink(this.#target);
      else this.#disk.rename(this.#leftover!, this.#target);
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
    return true;
  }

  tidy(): void {
    const path = this.#leftover;
    if (path !== undefined) quietly(() => this.#disk.unlink(path));
    this.#leftover = undefined;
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

  /** False if no file with the same owner can be made beside the target. */
  async #writeTemporary(bytes: Uint8Array): Promise<boolean> {
    const disk = this.#disk;
    const { before, mode, temporaryName } = this.#plan;
    const folder = dirname(this.#target);
    if (before.stats && !mayWrite(disk, folder)) return false;
    const path = join(folder, temporaryName);
    if (disk.lstat(path)) disk.unlink(path);
    const fd = disk.open(path, 'wx', before.stats ? 0o600 : (mode ?? 0o666) & 0o777);
    this.#leftover = path;
    try {
      if (before.stats && !copyOwnerAndMode(disk, fd, before.stats)) return false;
      writeAll(disk, fd, bytes);
      await disk.fsync(fd);
      return true;
    } finally {
      disk.close(fd);
    }
  }
}

function copyOwnerAndMode(disk: Disk, fd: number, wanted: Stats): boolean {
  const made = disk.fstat(fd);
  try {
    if (made.uid !== wanted.uid || made.gid !== wanted.gid) disk.fchown(fd, wanted.uid, wanted.gid);
    if (made.mode !== wanted.mode) disk.fchmod(fd, wanted.mode & 0o7777);
    return true;
  } catch (error) {
    if (['EPERM', 'EINVAL', 'ENOTSUP'].includes(codeOf(error) ?? '')) return false;
    throw error;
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
