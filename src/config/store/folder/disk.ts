import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../../../base/thrown';

/**
 * The file system, as far as the folder store uses it. Calls that the kernel answers from its caches are
 * synchronous, since a trip to the thread pool costs more than they do. Those that wait for the device are not.
 */
export const realDisk = {
  access: fs.accessSync,
  close: fs.closeSync,
  closeLater: promisify(fs.close) as (fd: number) => Promise<void>,
  fchmod: fs.fchmodSync,
  fchown: fs.fchownSync,
  fstat: (fd: number): fs.Stats => fs.fstatSync(fd),
  fsync: promisify(fs.fsync) as (fd: number) => Promise<void>,
  fsyncNow: fs.fsyncSync,
  ftruncate: fs.ftruncateSync,
  link: fs.linkSync,
  list: (path: string): string[] => fs.readdirSync(path),
  lstat: (path: string): fs.Stats | undefined => fs.lstatSync(path, { throwIfNoEntry: false }),
  lutimes: fs.lutimesSync,
  mkdir: (path: string, mode?: number): unknown => fs.mkdirSync(path, { recursive: true, mode }),
  open: fs.openSync,
  read: (fd: number, into: Uint8Array, from: number, position: number): number =>
    fs.readSync(fd, into, from, into.length - from, position),
  readdir: promisify(fs.readdir) as (path: string) => Promise<string[]>,
  readlink: (path: string): string => fs.readlinkSync(path),
  realpath: (path: string): string => fs.realpathSync.native(path),
  rename: fs.renameSync,
  rmdir: (path: string): void => fs.rmdirSync(path),
  run,
  stat: (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false }),
  statfs: (path: string): fs.StatsFs => fs.statfsSync(path),
  symlink: fs.symlinkSync,
  unlink: fs.unlinkSync,
  write: (fd: number, bytes: Uint8Array, from: number): number => fs.writeSync(fd, bytes, from),
};

export type Disk = typeof realDisk;

/** What a program of the system prints. Undefined if it is missing or fails. */
async function run(program: string, args: readonly string[]): Promise<string | undefined> {
  const { execFile } = require('node:child_process') as typeof import('node:child_process');
  const options = { env: { PATH: process.env.PATH, LC_ALL: 'C' }, timeout: 5000 };
  try {
    return (await promisify(execFile)(program, args, options)).stdout;
  } catch {
    return undefined;
  }
}

export function withFile<T>(disk: Disk, path: string, flags: string | number, use: (fd: number) => T): T {
  const fd = disk.open(path, flags, 0o600);
  try {
    return use(fd);
  } finally {
    disk.close(fd);
  }
}

/** Up to `length` bytes, fewer if the file ends first. */
export function readAt(disk: Disk, fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length;) {
    const count = disk.read(fd, bytes, filled, position + filled);
    if (count === 0) return bytes.subarray(0, filled);
    filled += count;
  }
  return bytes;
}

export function readAll(disk: Disk, path: string): Buffer {
  return withFile(disk, path, 'r', (fd) => readAt(disk, fd, 0, disk.fstat(fd).size));
}

export function writeAll(disk: Disk, fd: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length;) written += disk.write(fd, bytes, written);
}

/** Undefined if what `use` needs does not exist. */
export function ifPresent<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** For tidying up, whose failure must not hide the outcome of the work itself. */
export function quietly<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function mayWrite(disk: Disk, path: string): boolean {
  try {
    disk.access(path, fs.constants.W_OK);
    return true;
  } catch (error) {
    return !['EACCES', 'EPERM', 'EROFS'].includes(codeOf(error) ?? '');
  }
}

/** Makes a file's name, or its removal, survive a power cut. */
export async function syncFolderOf(disk: Disk, path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const fd = disk.open(dirname(path), 'r');
  try {
    await disk.fsync(fd);
  } catch (error) {
    // Some network and FUSE file systems cannot sync a folder at all.
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'ENOTSUP') throw error;
  } finally {
    quietly(() => disk.close(fd));
  }
}
