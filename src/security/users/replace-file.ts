import { type FileHandle, lstat, mkdir, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../text/thrown';

/** An edit takes milliseconds, so a draft this old was left by a process that died. */
const STALE_MS = 10_000;

/** A file's bytes; none if it is missing. */
export async function readIfPresent(path: string): Promise<Buffer> {
  return (await ifPresent(readFile(path))) ?? Buffer.alloc(0);
}

/**
 * Replaces a file in one durable step, and keeps its mode, its owner and a link to it. A new file is private.
 * The draft doubles as a lock, so of two edits at once the second sees the first.
 */
export async function replaceFile(path: string, edit: (bytes: Buffer) => Buffer): Promise<void> {
  const target = (await ifPresent(realpath(path))) ?? path;
  const folder = dirname(target);
  const draftPath = join(folder, `.${basename(target)}.draft`);
  await mkdir(folder, { recursive: true });
  const draft = await createExclusively(draftPath);
  try {
    try {
      await draft.writeFile(edit(await readIfPresent(target)));
      await copyPermissions(target, draft);
      await draft.sync();
    } finally {
      await draft.close();
    }
    await rename(draftPath, target);
  } catch (error) {
    await rm(draftPath, { force: true });
    throw error;
  }
  // Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

async function createExclusively(path: string): Promise<FileHandle> {
  for (;;) {
    try {
      return await open(path, 'wx', 0o600);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    const other = await ifPresent(lstat(path));
    if (other && Math.abs(Date.now() - other.mtimeMs) > STALE_MS) await rm(path, { force: true });
    else await sleep(10);
  }
}

async function copyPermissions(target: string, draft: FileHandle): Promise<void> {
  const old = await ifPresent(stat(target));
  if (!old) return;
  const own = await draft.stat();
  if (own.uid !== old.uid || own.gid !== old.gid) {
    await draft.chown(old.uid, old.gid).catch((cause: unknown) => {
      throw new Error(`${target} would change its owner; run the command as that user`, { cause });
    });
  }
  await draft.chmod(old.mode & 0o7777);
}

function ifPresent<T>(attempt: Promise<T>): Promise<T | undefined> {
  return attempt.catch((error: unknown) => (codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error)));
}
