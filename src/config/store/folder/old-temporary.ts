import { basename, dirname, join } from 'node:path';
import { codeOf } from '../../../base/thrown';
import { type Disk, ifPresent, quietly } from './disk';
import { Overtaken } from './fences';
import { NO_SYMLINKS } from './locks';

/**
 * Agents of version 0.1.0 all give a file's temporary file one name, and fence a holder off only by removing that.
 * So that they fence this agent off too, a rename reaches its own temporary file through a link of that name.
 */
export class OldTemporaries {
  readonly #disk: Disk;
  /**
   * Where such an agent may wake up and rename whatever has the name over its configuration. A folder takes the
   * link's place there: they can neither rename that over a file nor remove it, so their write fails instead.
   */
  readonly #awaited = new Set<string>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  /** For the lock's holder. `work` is a folder and a stem. */
  remove(work: string, ownerMayLive: boolean): void {
    const path = `${work}.tmp`;
    const stats = this.#disk.lstat(path);
    if (!stats) return;
    if (stats.isFile() && ownerMayLive) this.#awaited.add(path);
    ifPresent(() => (stats.isDirectory() ? this.#disk.rmdir(path) : this.#disk.unlink(path)));
  }

  /** Throws `Overtaken` unless the lock is held and the temporary file is still there. */
  rename(stem: string, temporary: string, target: string, holdsLock: () => boolean): void {
    const work = join(dirname(temporary), stem);
    const path = `${work}.tmp`;
    if (this.#disk.lstat(path)) {
      if (!holdsLock()) throw new Overtaken();
      this.remove(work, true);
    }
    try {
      const source = this.#occupy(path) === 'link' ? join(path, basename(temporary)) : temporary;
      if (!holdsLock()) throw new Overtaken();
      this.#disk.rename(source, target);
    } catch (error) {
      throw ['ENOENT', 'ENOTDIR', 'EEXIST'].includes(codeOf(error) ?? '') ? new Overtaken() : error;
    } finally {
      const vacate = (): true => (
        this.#disk.lstat(path)?.isFile() === false && this.remove(work, false),
        true
      );
      if (!quietly(vacate)) quietly(vacate);
    }
  }

  #occupy(path: string): 'link' | 'folder' {
    try {
      if (!this.#awaited.has(path) && process.platform !== 'win32') {
        this.#disk.symlink('.', path);
        return 'link';
      }
    } catch (error) {
      if (!NO_SYMLINKS.includes(codeOf(error) ?? '')) throw error;
    }
    this.#disk.mkdir(path);
    return 'folder';
  }
}
