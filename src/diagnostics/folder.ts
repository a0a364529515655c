import { randomBytes } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, renameSync, rmSync, type Stats, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Logger } from '../base/logger';
import { quoted } from '../base/printable';
import { messageOf } from '../base/thrown';
import { ensureStateFolder } from '../state/state-folder';
import { type DiagnosticFile, type FileKind, kindOf } from './file-names';

/** A file has this ending until it is whole, so that no process of a group lists, sends or removes it. */
const UNFINISHED = '.part';
/** An unfinished file that has stood still for this long was left by a process that died. */
const ABANDONED_AFTER = 3_600_000;

export interface FolderOptions {
  /** Without it, nothing can be written. */
  readonly stateFolder: string | undefined;
  /** The bytes that the files may take together, at this moment. */
  maxSize(): number | undefined;
  readonly log: Logger;
}

/**
 * The diagnostics folder. No caller has a say in a new file's name, and none reaches a file of another name.
 * It is synchronous so that a call whose time ran out during a snapshot is answered before its timer fires.
 */
export class DiagnosticFolder {
  readonly #path: string | undefined;
  readonly #options: FolderOptions;

  constructor(options: FolderOptions) {
    this.#path = options.stateFolder && join(options.stateFolder, 'diagnostics');
    this.#options = options;
  }

  /** Oldest first, with any that an operator has put here. */
  paths(): string[] {
    return this.#all().filter((path) => !path.endsWith(UNFINISHED));
  }

  /** The agent's own, oldest first. */
  list(): DiagnosticFile[] {
    return this.#all().flatMap((path) => ownFileAt(path) ?? []);
  }

  /** Takes a name, or the path that an operation has returned. Throws unless that is one of `list`. */
  find(given: string): DiagnosticFile & { readonly path: string } {
    const name = basename(given);
    const path = this.#path && join(this.#path, name);
    const file = path && (given === name || given === path) && ownFileAt(path);
    if (file) return { ...file, path };
    throw Object.assign(new Error(`There is no diagnostic file ${quoted(given)}`), { code: 'ENOENT' });
  }

  delete(name: string): void {
    rmSync(this.find(name).path, { force: true });
  }

  /** Makes an empty, private file. `fill` writes it, and gives its path once it is whole. */
  begin(kind: FileKind): { name: string; fill(write: (path: string) => unknown): Promise<string> } {
    if (!this.#path) throw new Error('Diagnostics need a data folder that can be written');
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    const name = `${time}-${process.pid}-${randomBytes(2).toString('hex')}.${kind}`;
    const path = join(this.#path, name);
    const unfinished = path + UNFINISHED;
    ensureStateFolder(dirname(this.#path));
    mkdirSync(this.#path, { recursive: true, mode: 0o700 });
    writeFileSync(unfinished, '', { flag: 'wx', mode: 0o600 });
    const fill = async (write: (path: string) => unknown): Promise<string> => {
      try {
        await write(unfinished);
        renameSync(unfinished, path);
      } catch (error) {
        rmSync(unfinished, { force: true });
        throw error;
      }
      try {
        this.#tidy(name);
      } catch (error) {
        this.#options.log.warn(`Cannot remove an old diagnostic file: ${messageOf(error)}`);
      }
      return path;
    };
    return { name, fill };
  }

  /** `newest` stays whatever its size, since somebody is waiting for it. */
  #tidy(newest: string): void {
    for (const path of this.#all()) {
      const isUnfinished = path.endsWith(UNFINISHED) && kindOf(basename(path, UNFINISHED));
      const stats = isUnfinished ? regularFileAt(path) : undefined;
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER) rmSync(path, { force: true });
    }
    const files = this.list();
    let excess = files.reduce((sum, { size }) => sum + size, 0) - (this.#options.maxSize() ?? Infinity);
    for (const { name, size } of files) {
      if (excess <= 0) break;
      if (name === newest) continue;
      rmSync(join(this.#path!, name), { force: true });
      this.#options.log.info(`Removed the diagnostic file ${name}, to stay within diagnostics.maxSize`);
      excess -= size;
    }
  }

  #all(): string[] {
    const folder = this.#path;
    try {
      const names = folder ? readdirSync(folder) : [];
      return names.sort().map((name) => join(folder!, name));
    } catch {
      // It is made with the first file.
      return [];
    }
  }
}

function ownFileAt(path: string): DiagnosticFile | undefined {
  const name = basename(path);
  const stats = kindOf(name) && regularFileAt(path);
  return stats && { name, size: stats.size, time: stats.mtime.toISOString() };
}

/** A link is none, since it could lead anywhere. */
function regularFileAt(path: string): Stats | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats?.isFile() ? stats : undefined;
}
