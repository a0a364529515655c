import { createHash } from 'node:crypto';
import { accessSync, chmodSync, constants, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

/** Where the agent keeps its own state. */
export function stateFolderOf(data: string): string {
  return join(data, 'mbean');
}

/**
 * Where one kind of state is kept for a configuration folder, since agents with different folders may share a state
 * folder. A relative path survives a move of both.
 */
export function stateOfFolder(stateFolder: string, kind: string, folder: string): string {
  return join(
    stateFolder,
    kind,
    createHash('sha256').update(relative(stateFolder, folder)).digest('hex').slice(0, 8),
  );
}

/** Returns the state folder of a data folder, ready for use. */
export function openStateFolder(data: string): string {
  const folder = stateFolderOf(data);
  ensureStateFolder(folder);
  return folder;
}

/**
 * Makes the state folder exist, private and hidden from git. Throws if it cannot be written. Whatever creates
 * something in it calls this first, since `git clean` or an operator may have removed it.
 */
export function ensureStateFolder(folder: string): void {
  mkdirSync(dirname(folder), { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (statSync(folder).mode & 0o077) chmodSync(folder, 0o700);
  accessSync(folder, constants.W_OK);
  const ignore = join(folder, '.gitignore');
  // A full disk leaves it empty.
  if (!statSync(ignore, { throwIfNoEntry: false })?.size) writeFileSync(ignore, '*\n');
}
