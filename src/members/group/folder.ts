// The folder in which a group meets, and why a process cannot use it.
import { chmodSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, messageOf } from '../../base/thrown';
import { ensureStateFolder } from '../../state/state-folder';

/** Makes the folder, and has `listen` put a socket there. Rejects with the cause and its cure. */
export async function openGroupFolder(folder: string, listen: () => Promise<void>): Promise<void> {
  // Nothing keeps root out, but the others could not read the roster that it would write.
  const owner = process.geteuid?.() === 0 ? socketsIn(folder).map(otherOwnerOf).find(Boolean) : undefined;
  if (owner) throw anotherUsers(folder, owner);
  try {
    ensureStateFolder(dirname(folder));
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    chmodSync(folder, 0o700);
    await listen();
  } catch (cause) {
    if (codeOf(cause) === 'EACCES' || codeOf(cause) === 'EPERM') {
      for (const path of [dirname(folder), folder]) {
        const other = otherOwnerOf(path);
        if (other !== undefined) throw anotherUsers(path, other, cause);
      }
    }
    throw new Error(
      'A group needs a data folder that its processes can write and that can hold sockets. ' +
        `This one cannot use ${folder} (${messageOf(cause)}). ` +
        'Correct that, or set KARAF_DATA in every process to one writable folder on a local disk',
      { cause },
    );
  }
}

function anotherUsers(path: string, owner: number, cause?: unknown): Error {
  return new Error(
    `All processes of a group must run as one user. ${path} belongs to user ${owner}, and this process runs as ` +
      `user ${process.geteuid?.()}. Start it as user ${owner}, or stop that user's processes and change the folder's owner`,
    { cause },
  );
}

function otherOwnerOf(path: string): number | undefined {
  try {
    const { uid } = statSync(path);
    return uid === (process.geteuid?.() ?? uid) ? undefined : uid;
  } catch {
    return undefined;
  }
}

function socketsIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (name.endsWith('.sock') ? join(folder, name) : []));
  } catch {
    return [];
  }
}
