import { createHash } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { codeOf } from '../../../base/thrown';
import type { StoredFile } from '../store';
import { randomRevision, REVISION_LENGTH, sameBytes } from '../versions';
import { type Disk, mayWrite, readAt, withFile } from './disk';

const FILE_LIMIT = 4 * 1024 * 1024;
/** Opening a named pipe must not wait for its writer. */
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** What one look at a path found. */
export interface Snapshot {
  /** Null if there is no regular file, or if it is `unreadable`. */
  readonly bytes: Buffer | null;
  readonly unreadable?: string;
  /** The system's error, where that is why it is unreadable. */
  readonly error?: unknown;
  readonly stats?: Stats;
  readonly signature: string;
  readonly readOnly: boolean;
  /** The file can change with no event in its folder, because it has another name elsewhere. */
  readonly linked: boolean;
}

type Content = Pick<StoredFile, 'bytes' | 'unreadable'>;

export const ABSENT: Snapshot = { bytes: null, signature: '', readOnly: false, linked: false };

/** Differs whenever the file was written, replaced or given other permissions, within the clock's resolution. */
export function signatureOf(stats: Stats | undefined): string {
  return stats?.isFile() ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
}

export function sameContent(a: Content, b: Content): boolean {
  return a.unreadable === b.unreadable && sameBytes(a.bytes, b.bytes);
}

/** A revision for where none is remembered. The file's identity and times say nothing of its content. */
export function derivedRevision(name: string, { stats }: Snapshot): string {
  if (!stats) return randomRevision();
  const identity = `${name}/${stats.ino}/${stats.mtimeMs}/${stats.ctimeMs}`;
  return createHash('sha256').update(identity).digest('hex').slice(0, REVISION_LENGTH);
}

/** Throws if the name belongs to something that no write may replace. */
export function refuseSpecialFile(disk: Disk, path: string): void {
  const stats = disk.stat(path);
  if (!stats || stats.isFile()) return;
  const kind = stats.isDirectory()
    ? 'folder'
    : stats.isFIFO()
      ? 'named pipe'
      : stats.isSocket()
        ? 'socket'
        : 'device';
  throw new Error(`it is a ${kind}, not a regular file`);
}

export function takeSnapshot(disk: Disk, path: string, limit = FILE_LIMIT): Snapshot {
  let linked = false;
  const read = (fd: number): Snapshot => {
    const stats = disk.fstat(fd);
    if (!stats.isFile()) return { ...ABSENT, linked };
    linked ||= stats.nlink > 1;
    const tooLarge = stats.size > limit;
    return {
      bytes: tooLarge ? null : readAt(disk, fd, 0, stats.size),
      unreadable: tooLarge ? `the file is larger than the limit of ${limit / 1024 / 1024} MiB` : undefined,
      stats,
      signature: signatureOf(stats),
      // Root may write anything, but an operator who clears the write bits means it for root too.
      readOnly: (stats.mode & 0o222) === 0 || !mayWrite(disk, path),
      linked,
    };
  };
  try {
    // Most files are no links, and opening them this way saves asking.
    if (constants.O_NOFOLLOW) {
      try {
        return withFile(disk, path, READ_FLAGS | constants.O_NOFOLLOW, read);
      } catch (error) {
        if (codeOf(error) !== 'ELOOP' && codeOf(error) !== 'EMLINK') throw error;
      }
    }
    linked = disk.lstat(path)?.isSymbolicLink() === true;
    return withFile(disk, path, READ_FLAGS, read);
  } catch (error) {
    const code = codeOf(error);
    // A socket cannot be opened at all.
    if (code === 'ENOENT' || code === 'EISDIR' || code === 'ENXIO') return { ...ABSENT, linked };
    return { ...ABSENT, linked, error, signature: 'failed', unreadable: `the file cannot be read (${code})` };
  }
}
