import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Folders } from '../../settings/folders';
import type { Framework } from '../../settings/framework';
import { decode } from '../../properties/encoding';
import { MAX_FILE_BYTES } from '../../properties/limits';
import { Warnings } from '../../properties/warnings';

const SECRETS_DIR = 'org.apache.felix.configadmin.plugin.interpolation.secretsdir';

export function secretFoldersOf({ properties }: Framework, { base }: Pick<Folders, 'base'>): string[] {
  const listed = (properties.get(SECRETS_DIR) ?? '').split(',');
  return listed.flatMap((folder) => (folder.trim() ? [resolve(base, folder.trim())] : []));
}

/** The files that `$[secret:name]` reads. */
export class SecretFiles {
  readonly folders: readonly string[];

  readonly #texts = new Map<string, string | undefined>();
  /** Those that the last poll found empty or gone, which is also how a secret looks while it is rewritten. */
  readonly #doubtful = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(folders: readonly string[]) {
    this.folders = folders;
  }

  read(name: string): string | undefined {
    if (this.folders.length === 0) return undefined;
    if (!this.#texts.has(name)) this.#texts.set(name, this.#load(name));
    return this.#texts.get(name);
  }

  /** Polls the files that `used` names at the time, and forgets the others. */
  follow(poll: number, used: () => Iterable<string>, onChange: (names: ReadonlySet<string>) => void): void {
    if (this.folders.length === 0) return;
    this.#timer = setInterval(() => {
      const inUse = new Set(used());
      for (const name of this.#texts.keys()) if (!inUse.has(name)) this.#texts.delete(name);
      const changed = this.#changedAmong(inUse);
      if (changed.size > 0) onChange(changed);
    }, poll).unref();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #changedAmong(names: Iterable<string>): Set<string> {
    const changed = new Set<string>();
    for (const name of names) {
      const text = this.#load(name);
      const doubted = this.#doubtful.delete(name);
      if (this.#texts.has(name) && text === this.#texts.get(name)) continue;
      if (!text && !doubted) {
        this.#doubtful.add(name);
      } else {
        this.#texts.set(name, text);
        changed.add(name);
      }
    }
    return changed;
  }

  #load(name: string): string | undefined {
    for (const folder of this.folders) {
      const path = join(folder, name);
      try {
        const stats = statSync(path);
        if (!stats.isFile() || stats.size > MAX_FILE_BYTES) continue;
        return decode(readFileSync(path), new Warnings()).text.replace(/^\ufeff|\r?\n$/g, '');
      } catch {
        // The placeholder's warning says that no folder has it.
      }
    }
    return undefined;
  }
}
