import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { BUILT_IN } from '../../secrets/recogniser';
import { printable } from '../../base/printable';
import { codeOf } from '../../base/thrown';

export const HISTORY_SIZE = 1000;
const HEADER = '# mbean history 1';

/** Whether a line looks as if it held a secret. As in other shells, a leading space says so too. */
export function looksSecret(line: string): boolean {
  // Any word may be the name of the next, or a value by itself.
  const words = line.split(/[\s"'=:,;()]+/);
  return (
    line.startsWith(' ') ||
    BUILT_IN.holdsSecret(line) ||
    words.some((word, at) => BUILT_IN.isSecret(word, words[at + 1]))
  );
}

/** The lines of earlier shells. Several may append at once, and a home that cannot be written is no error. */
export class HistoryFile {
  #path: string | undefined;
  /** Oldest first. */
  readonly lines: string[] = [];

  constructor(env: NodeJS.ProcessEnv) {
    try {
      const path = join(env.HOME || homedir(), '.mbean_history');
      // A link to /dev/null switches the history off, and its mode is not ours to change.
      if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) return;
      const [header, ...lines] = read(path).split(/\r?\n/).filter(Boolean);
      // A file of another version is left alone.
      if (header !== undefined && header !== HEADER) return;
      this.lines = lines.filter((line) => printable(line) === line).slice(-HISTORY_SIZE);
      if (header === undefined || lines.length > 2 * HISTORY_SIZE) {
        writeFileSync(path, `${[HEADER, ...this.lines].join('\n')}\n`, { mode: 0o600 });
      }
      chmodSync(path, 0o600);
      this.#path = path;
    } catch {
      // The shell then remembers only its own lines.
    }
  }

  add(line: string): void {
    if (this.#path === undefined || line === this.lines.at(-1)) return;
    this.lines.push(line);
    try {
      appendFileSync(this.#path, `${line}\n`, { mode: 0o600 });
    } catch {
      this.#path = undefined;
    }
  }
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  }
}
