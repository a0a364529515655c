import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { isProcessAlive } from '../../../state/process-alive';
import { codeOf } from '../../../base/thrown';
import { randomRevision } from '../versions';
import { type Disk, ifPresent, quietly, readAll, withFile, writeAll } from './disk';

const VERSION = '1';
const STALE_MS = 5000;
const REFRESH_MS = 1000;
const NO_SYMLINKS = ['EPERM', 'ENOTSUP', 'ENOSYS'];
const TEMPLATE = '.holder-';

/** Process ids mean something only on one host and in one namespace. */
const MACHINE = createHash('sha256')
  .update(`${hostname()} ${quietly(() => readlinkSync('/proc/self/ns/pid'))}`)
  .digest('hex')
  .slice(0, 12);
const STARTED = Math.round(Date.now() / 1000 - process.uptime());

/** `inherited`: a dead holder's lock was removed, so its work may lie unfinished. */
export type Acquired = 'fresh' | 'inherited';

/**
 * The locks by which one agent excludes others. A lock is a symbolic link whose target names the holder: one
 * system call makes it, so a killed holder never leaves a nameless lock. Where there are no links it is a file
 * with the same text. The agent must not ask for a lock that it holds.
 */
export class Locks {
  readonly #disk: Disk;
  readonly #owner: string;
  /** A lock that locks nothing. A hard link to it is a lock for a tenth of the cost, as no inode is allocated. */
  readonly #template: string | undefined;
  /** The folders that the template cannot be linked into. */
  readonly #apart = new Set<string>();
  #templateTouched = -Infinity;

  /** `ownFolder` belongs to the agent, and need not exist yet. */
  constructor(disk: Disk, ownFolder: string | undefined) {
    const token = randomRevision();
    this.#disk = disk;
    this.#owner = [VERSION, MACHINE, process.pid, STARTED, token].join(':');
    // Elsewhere, `link` may follow a symbolic link.
    this.#template =
      ownFolder && process.platform === 'linux' ? join(ownFolder, TEMPLATE + token) : undefined;
  }

  /** Undefined while another holds it. Throws if no lock can be made there. */
  tryAcquire(path: string): Acquired | undefined {
    if (this.#create(path)) return 'fresh';
    const holder = this.#holderOf(path);
    if (holder === undefined || !this.#isAbandoned(path, holder) || this.#holderOf(path) !== holder)
      return undefined;
    ifPresent(() => this.#disk.unlink(path));
    return this.#create(path) ? 'inherited' : undefined;
  }

  /** For a holder that waits for the disk. Clear the timer with the release. */
  keepFresh(path: string): NodeJS.Timeout {
    return setInterval(() => quietly(() => this.#touch(path)), REFRESH_MS).unref();
  }

  /** A holder that was paused may have lost the lock, so it asks before it commits. */
  holds(path: string): boolean {
    return this.#holderOf(path) === this.#owner;
  }

  release(path: string): void {
    const remove = (): true => {
      if (this.holds(path)) this.#disk.unlink(path);
      return true;
    };
    // A lock that is left behind holds up other agents, so it is worth a second try.
    if (!quietly(remove)) quietly(remove);
  }

  /** Removes the templates of killed agents from among the names in the agent's own folder. A live one makes another. */
  sweep(names: readonly string[]): void {
    for (const name of this.#template ? names : []) {
      if (name.startsWith(TEMPLATE)) quietly(() => this.#disk.unlink(join(dirname(this.#template!), name)));
    }
  }

  close(): void {
    if (this.#template) quietly(() => this.#disk.unlink(this.#template!));
  }

  #create(path: string): boolean {
    const disk = this.#disk;
    try {
      if (this.#linkTemplate(path)) return true;
      try {
        disk.symlink(this.#owner, path);
      } catch (error) {
        if (!NO_SYMLINKS.includes(codeOf(error) ?? '')) throw error;
        withFile(disk, path, 'wx', (fd) => writeAll(disk, fd, Buffer.from(this.#owner)));
      }
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  }

  /** Throws only if the lock exists. */
  #linkTemplate(path: string): boolean {
    const template = this.#template;
    if (template === undefined || this.#apart.has(dirname(path))) return false;
    try {
      if (performance.now() - this.#templateTouched > REFRESH_MS) {
        if (this.#disk.lstat(template)) this.#touch(template);
        else this.#disk.symlink(this.#owner, template);
        this.#templateTouched = performance.now();
      }
      this.#disk.link(template, path);
      return true;
    } catch (error) {
      const code = codeOf(error) ?? '';
      if (code === 'EEXIST') throw error;
      if (code === 'EXDEV' || NO_SYMLINKS.includes(code)) this.#apart.add(dirname(path));
      this.#templateTouched = -Infinity;
      return false;
    }
  }

  #touch(path: string): void {
    this.#disk.lutimes(path, new Date(), new Date());
  }

  #holderOf(path: string): string | undefined {
    return ifPresent(() => {
      try {
        return this.#disk.readlink(path);
      } catch (error) {
        if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'UNKNOWN') throw error;
        return readAll(this.#disk, path).toString();
      }
    });
  }

  #isAbandoned(path: string, holder: string): boolean {
    const [version, machine, pid, started] = holder.split(':');
    if (version === VERSION && machine === MACHINE) {
      if (holder === this.#owner || !isProcessAlive(Number(pid))) return true;
      // A restarted container gives the new agent the id that the old one had.
      if (Number(pid) === process.pid && Math.abs(Number(started) - STARTED) > 1) return true;
    }
    const stats = this.#disk.lstat(path);
    return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) > STALE_MS;
  }
}
