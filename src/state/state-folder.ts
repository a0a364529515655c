import { accessSync, chmodSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Where the agent keeps its own state. */
export function stateFolderOf(data: string): string {
  return join(data, 'mbean');
}

/** Creates the state folder, private and hidden from git. Throws if it cannot be written. */
export function openStateFolder(data: string): string {
  const folder = stateFolderOf(data);
  mkdirSync(data, { recursive: true });
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (statSync(folder).mode & 0o077) chmodSync(folder, 0o700);
  accessSync(folder, constants.W_OK);
  const ignore = join(folder, '.gitignore');
  if (!existsSync(ignore)) writeFileSync(ignore, '*\n');
  return folder;
}
