// Who may use a file, and how that passes to the file that takes its place.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../../base/thrown';
import { marksOf, readAcl, writeAcl } from './acls';
import type { Disk } from './disk';

/** What history keeps, so that a deleted file comes back as it was. Older entries have the mode at most. */
export interface Permissions {
  /** With an `acl`, the mode to fall back on where that cannot be set. */
  readonly mode?: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly acl?: string;
  /** Where the name led, if it was a symbolic link. */
  readonly link?: string;
}

export function permissionsOf({ mode, uid, gid, acl, link }: Permissions = {}): Permissions {
  return { mode, uid, gid, acl, link };
}

/** For a file that is about to be deleted. Under an ACL, the mode's group bits are not the group's own. */
export async function lastPermissions(disk: Disk, path: string, stats: Stats): Promise<Permissions> {
  const { mode, uid, gid } = stats;
  const [folder, file] = (await marksOf(disk, [dirname(path), path])) ?? [];
  if (file && !file.acl && !folder?.acl) return { mode, uid, gid };
  const acl = await readAcl(disk, path);
  if (file?.acl ?? acl?.includes('mask:')) return { mode: mode & 0o700, uid, gid, acl };
  return { mode: file || acl ? mode : withoutGroup(mode), uid, gid, acl };
}

/** Gives a new, private file what a deleted one had, as far as the agent may, and never more readers. */
export async function restorePermissions(
  disk: Disk,
  fd: number,
  path: string,
  { mode = 0o600, uid = -1, gid = -1, acl }: Permissions,
): Promise<void> {
  const hasGroup = permitted(() => disk.fchown(fd, uid, gid)) || permitted(() => disk.fchown(fd, -1, gid));
  permitted(() => disk.fchmod(fd, (hasGroup ? mode : withoutGroup(mode)) & 0o777));
  if (acl !== undefined && hasGroup) await writeAcl(disk, path, acl);
}

/** False if the agent may not. */
export function copyOwnerAndMode(disk: Disk, fd: number, wanted: Stats): boolean {
  const made = disk.fstat(fd);
  return permitted(() => {
    if (made.uid !== wanted.uid || made.gid !== wanted.gid) disk.fchown(fd, wanted.uid, wanted.gid);
    if (made.mode !== wanted.mode) disk.fchmod(fd, wanted.mode & 0o7777);
  });
}

/** Whether a file made beside `path` can have its readers. The new one shows what the folder hands down. */
export async function canHaveSameReaders(
  disk: Disk,
  path: string,
  made: string,
  mode: number,
): Promise<boolean> {
  const [one, other] = (await marksOf(disk, [path, made])) ?? [];
  // Linux consults no ACL while the group bits are clear.
  if (!one || !other) return process.platform === 'linux' && (mode & 0o070) === 0;
  return !one.acl && !other.acl && one.label === other.label;
}

/** Leaves the group only what everybody has. */
function withoutGroup(mode: number): number {
  return mode & (0o707 | ((mode & 0o007) << 3));
}

function permitted(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (['EPERM', 'EINVAL', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error) ?? '')) return false;
    throw error;
  }
}
