import { mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { defer } from './cleanup';

/** A temporary folder that holds `files` (relative path to content) and goes when the test ends. */
export function tempFolder(t, files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mbean-')));
  defer(t, () => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries<any>(files)) saveFile(join(folder, path), content);
  return folder;
}

/** Saves a file in one step, as an editor that renames does. */
export function saveFile(path, content) {
  const draft = join(dirname(path), `.${basename(path)}.draft`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, content);
  renameSync(draft, path);
}
