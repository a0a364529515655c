import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from './format/encoding';
import { MAX_FILE_BYTES } from './format/limits';
import { Warnings } from './format/warnings';

/** The files that `$[secret:name]` reads. They are polled, and only once one has been asked for. */
export class SecretFiles {
  readonly folders: readonly string[];

  onChange: (names: ReadonlySet<string>) => void = () => {};
  readonly #poll: number;
  readonly #texts = new Map<string, string | undefined>();
  /** Those that the last poll found empty or gone, which is also how a secret looks while it is rewritten. */
  readonly #doubtful = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(folders: readonly string[], poll: number) {
    this.folders = folders;
    this.#poll = poll;
  }

  read(name: string): string | undefined {
    if (this.folders.length === 0) return undefined;
    if (!this.#closed) this.#timer ??= setInterval(() => this.#check(), this.#poll).unref();
    if (!this.#texts.has(name)) this.#texts.set(name, this.#load(name));
    return this.#texts.get(name);
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#timer);
  }

  #check(): void {
    const changed = new Set<string>();
    for (const [name, known] of this.#texts) {
      const text = this.#load(name);
      const doubted = this.#doubtful.delete(name);
      if (text === known) continue;
      if (!text && !doubted) {
        this.#doubtful.add(name);
      } else {
        this.#texts.set(name, text);
        changed.add(name);
      }
    }
    if (changed.size > 0) this.onChange(changed);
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
