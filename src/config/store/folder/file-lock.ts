import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { isProcessAlive } from '../../../state/process-alive';
import { codeOf } from '../../../text/thrown';
import { randomRevision } from '../versions';
import { type Disk, ifPresent, quietly, readAll, withFile, writeAll } from './disk';

const VERSION = '1';
const STALE_MS = 5000;
const REFRESH_MS = 1000;
const NO_SYMLINKS = ['EPERM', 'ENOTSUP', 'ENOSYS'];

/** Process ids mean something only on one host and in one namespace. */
const MACHINE = createHash('sha256')
  .update(`${hostname()} ${quietly(() => readlinkSync('/proc/self/ns/pid'))}`)
  .digest('hex')
  .slice(0, 12);
const STARTED = Math.round(Date.now() / 1000 - process.uptime());

/**
 * Excludes other agents. The lock is a symbolic link whose target names the holder: one system call makes it,
 * so a killed holder never leaves a nameless lock. Where there are no links it is a file with the same text.
 */
export class FileLock {
  /** Whether a dead holder's lock was removed, so that its work may lie unfinished. */
  inherited = false;
  readonly #disk: Disk;
  readonly #path: string;
  readonly #owner = [VERSION, MACHINE, process.pid, STARTED, randomRevision()].join(':');
  #refresher: NodeJS.Timeout | undefined;

  constructor(disk: Disk, path: string) {
    this.#disk = disk;
    this.#path = path;
  }

  /** False while another holds it. Throws if no lock can be made here. */
  tryAcquire(): boolean {
    if (this.#create()) return true;
    const holder = this.#holder();
    if (holder === undefined || !this.#isAbandoned(holder) || this.#holder() !== holder) return false;
    ifPresent(() => this.#disk.unlink(this.#path));
    this.inherited = true;
    return this.#create();
  }

  /** For a holder that waits for the disk. */
  keepFresh(): void {
    const touch = (): void => this.#disk.lutimes(this.#path, new Date(), new Date());
    this.#refresher = setInterval(() => quietly(touch), REFRESH_MS).unref();
  }

  /** A holder that was paused may have lost the lock, so it asks before it commits. */
  isHeld(): boolean {
    return this.#holder() === this.#owner;
  }

  release(): void {
    clearInterval(this.#refresher);
    const remove = (): true => {
      if (this.isHeld()) this.#disk.unlink(this.#path);
      return true;
    };
    // A lock that is left behind holds up every writer until it is stale, so it is worth a second try.
    if (!quietly(remove)) quietly(remove);
  }

  #create(): boolean {
    const disk = this.#disk;
    try {
      try {
        disk.symlink(this.#owner, this.#path);
      } catch (error) {
        if (!NO_SYMLINKS.includes(codeOf(error) ?? '')) throw error;
        withFile(disk, this.#path, 'wx', (fd) => writeAll(disk, fd, Buffer.from(this.#owner)));
      }
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  }

  #holder(): string | undefined {
    return ifPresent(() => {
      try {
        return this.#disk.readlink(this.#path);
      } catch (error) {
        if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'UNKNOWN') throw error;
        return readAll(this.#disk, this.#path).toString();
      }
    });
  }

  #isAbandoned(holder: string): boolean {
    const [version, machine, pid, started] = holder.split(':');
    if (version === VERSION && machine === MACHINE) {
      if (holder === this.#owner || !isProcessAlive(Number(pid))) return true;
      // A restarted container gives the new agent the id that the old one had.
      if (Number(pid) === process.pid && Math.abs(Number(started) - STARTED) > 1) return true;
    }
    const stats = this.#disk.lstat(this.#path);
    return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) > STALE_MS;
  }
}
