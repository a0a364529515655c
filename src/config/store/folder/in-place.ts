// Writing over a file that cannot be replaced, with a backup from which a torn file is repaired.
import { type Disk, ifPresent, quietly, readAll, syncFolderOf, writeAll } from './disk';

const VERSION = 1;

interface Backup {
  version: number;
  name: string;
  before: string;
  after: string;
}

export async function saveBackup(
  disk: Disk,
  path: string,
  name: string,
  before: Uint8Array,
  after: Uint8Array,
): Promise<void> {
  const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
  const backup: Backup = { version: VERSION, name, before: base64(before), after: base64(after) };
  ifPresent(() => disk.unlink(path));
  const fd = disk.open(path, 'wx', 0o600);
  try {
    writeAll(disk, fd, Buffer.from(JSON.stringify(backup)));
    await disk.fsync(fd);
  } finally {
    disk.close(fd);
  }
  await syncFolderOf(disk, path);
}

/** Takes one turn of the event loop, so that nobody here sees the file half written or not yet durable. */
export function overwrite(disk: Disk, path: string, bytes: Uint8Array): void {
  const fd = disk.open(path, 'r+');
  try {
    writeAll(disk, fd, bytes);
    disk.ftruncate(fd, bytes.length);
    disk.fsyncNow(fd);
  } finally {
    quietly(() => disk.close(fd));
  }
}

/** Undoes a write that stopped halfway, and removes its backup. Returns the name of the file, if it was torn. */
export function repair(disk: Disk, backupPath: string, pathOf: (name: string) => string): string | undefined {
  const text = ifPresent(() => readAll(disk, backupPath).toString());
  if (text === undefined) return undefined;
  // A backup that is itself cut short was made before the file was touched.
  const backup = quietly(() => JSON.parse(text) as Backup);
  let repaired: string | undefined;
  if (backup?.version === VERSION && !/[\\/]/.test(backup.name)) {
    const before = Buffer.from(backup.before, 'base64');
    const found = ifPresent(() => readAll(disk, pathOf(backup.name)));
    if (found && isTorn(found, before, Buffer.from(backup.after, 'base64'))) {
      overwrite(disk, pathOf(backup.name), before);
      repaired = backup.name;
    }
  }
  disk.unlink(backupPath);
  return repaired;
}

/** Anything but a mixture of the two is somebody's later edit, and stays. */
function isTorn(found: Buffer, before: Buffer, after: Buffer): boolean {
  if (found.equals(before) || found.equals(after)) return false;
  if (found.length < Math.min(before.length, after.length)) return false;
  if (found.length > Math.max(before.length, after.length)) return false;
  return found.every((byte, at) => byte === after[at] || byte === (before[at] ?? 0));
}
