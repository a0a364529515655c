import { dirname, join } from 'node:path';
import { hasEnded, THIS_PROCESS } from '../../../state/process-mark';
import { codeOf } from '../../../base/thrown';
import { randomRevision } from '../versions';
import { type Disk, ifPresent, quietly, readAll, withFile, writeAll } from './disk';

const VERSION = '1';
/** How long a lock must stay as it is, by the clock of the agent that waits for it, to be broken. */
export const STALE_MS = 5000;
const REFRESH_MS = 1000;
export const NO_SYMLINKS = ['EPERM', 'ENOTSUP', 'ENOSYS'];
const TEMPLATE = '.holder-';

/** Only agents of version 0.1.0 go by this. */
const STARTED = Math.round(Date.now() / 1000 - process.uptime());

/** `inherited`: from a holder that has ended. `broken`: from one that may wake up. Either may have left work unfinished. */
export type Acquired = 'fresh' | 'inherited' | 'broken';

/**
 * The locks by which agents take turns. A lock is a symbolic link whose target names the holder: one system call
 * makes it, so a killed holder never leaves a nameless lock. Where there are no links it is a file with the same
 * text. No lock can be removed on condition that it is still the same, so a write's safety rests on `Fences`.
 */
export class Locks {
  readonly #disk: Disk;
  readonly #owner: string;
  /** A lock that locks nothing. A hard link to it is a lock for a tenth of the cost, as no inode is allocated. */
  readonly #template: string | undefined;
  /** The folders that the template cannot be linked into. */
  readonly #apart = new Set<string>();
  readonly #held = new Set<string>();
  /** What each lock of another looked like at the last try, and since when. */
  readonly #watched = new Map<string, { look: string; since: number }>();
  #templateTouched = -Infinity;

  /** `ownFolder` belongs to the agent, and need not exist yet. */
  constructor(disk: Disk, ownFolder: string | undefined) {
    const token = randomRevision();
    this.#disk = disk;
    const { machine, pid, life } = THIS_PROCESS;
    // Under 60 bytes, ext4 keeps a link's target in its inode.
    this.#owner = [VERSION, machine, pid, STARTED, token, life].join(':');
    // Elsewhere, `link` may follow a symbolic link.
    this.#template =
      ownFolder && process.platform === 'linux' ? join(ownFolder, TEMPLATE + token) : undefined;
  }

  /** Undefined while another holds it. Throws if no lock can be made there, or if `beforeBreaking` does. */
  tryAcquire(path: string, beforeBreaking?: () => void): Acquired | undefined {
    if (this.#held.has(path)) return undefined;
    const acquired = this.#create(path) ? 'fresh' : this.#takeOver(path, beforeBreaking);
    if (acquired) {
      this.#held.add(path);
      this.#watched.delete(path);
    }
    return acquired;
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
    this.#held.delete(path);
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

  #takeOver(path: string, beforeBreaking?: () => void): Acquired | undefined {
    const holder = this.#holderOf(path);
    if (holder === undefined) return undefined;
    const [version, machine = '', pid, , , life = ''] = holder.split(':');
    const ended =
      holder === this.#owner ||
      (version === VERSION && hasEnded({ machine, pid: Number(pid), life }, dirname(path)));
    if (!ended && !this.#isStale(path, holder)) return undefined;
    beforeBreaking?.();
    if (this.#holderOf(path) !== holder) return undefined;
    ifPresent(() => this.#disk.unlink(path));
    if (!this.#create(path)) return undefined;
    return ended ? 'inherited' : 'broken';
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

  /** The lock's time comes from another clock, so all that counts is whether it moves. */
  #isStale(path: string, holder: string): boolean {
    const now = performance.now();
    const stats = this.#disk.lstat(path);
    const look = `${holder} ${stats?.ino} ${stats?.mtimeMs}`;
    const watched = this.#watched.get(path);
    if (watched?.look === look) return now - watched.since > STALE_MS;
    this.#watched.set(path, { look, since: performance.now() });
    return false;
  }
}
