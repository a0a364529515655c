import { constants, type Stats } from 'node:fs';
import { codeOf } from '../../../text/thrown';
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

/** Differs whenever the file was written, replaced or given other permissions, within the clock's resolution. */
export function signatureOf(stats: Stats | undefined): string {
  return stats?.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join(':') : '';
}

export function takeSnapshot(disk: Disk, path: string, limit = FILE_LIMIT): Snapshot {
  const absent = { bytes: null, signature: '', readOnly: false, linked: false };
  try {
    const entry = disk.lstat(path);
    if (!entry) return absent;
    absent.linked = entry.isSymbolicLink() || (entry.isFile() && entry.nlink > 1);
    return withFile(disk, path, READ_FLAGS, (fd) => {
      const stats = disk.fstat(fd);
      if (!stats.isFile()) return absent;
      // Root may write anything, but an operator who clears the write bits means it for root too.
      const readOnly = (stats.mode & 0o222) === 0 || !mayWrite(disk, path);
      const found = { ...absent, stats, signature: signatureOf(stats), readOnly };
      if (stats.size <= limit) return { ...found, bytes: readAt(disk, fd, 0, stats.size) };
      return { ...found, unreadable: `the file is larger than the limit of ${limit / 1024 / 1024} MiB` };
    });
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT' || code === 'EISDIR') return absent;
    return { ...absent, error, signature: 'failed', unreadable: `the file cannot be read (${code})` };
  }
}
