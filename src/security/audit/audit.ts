import { mkdirSync, renameSync, rmdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Logger } from '../../base/logger';
import { ensureStateFolder } from '../../state/state-folder';
import { printable } from '../../base/printable';
import { codeOf, messageOf } from '../../base/thrown';
import { LineFile } from './line-file';

const VERSION = 1;
const ROTATE_AT = 10 * 1024 * 1024;
const OLD_FILES = 5;
const STALE_LOCK_MS = 10_000;

export interface AuditEntry {
  readonly event: 'login' | 'denial' | 'change';
  /** Null before login. */
  readonly user: string | null;
  readonly address: string;
  readonly mbean: string | null;
  /** An operation, `getX` or `setX`, a protocol method or a route. */
  readonly member: string;
  /** Masked already. */
  readonly arguments: readonly unknown[];
  readonly outcome: 'ok' | 'denied' | 'failed';
  /** An error's code, never its message, which may quote a value. */
  readonly error?: string;
  /** How many denials from this address were left out before this one. */
  readonly skipped?: number;
}

/** Appends JSON lines to audit.log. Several agents may share the file. A failure is logged, and fails no call. */
export class AuditLog {
  readonly #path: string | undefined;
  readonly #log: Logger;
  #open: LineFile | undefined;
  #failing = false;
  #closed = false;

  /** Without a state folder, entries go to the log. */
  constructor(stateFolder: string | undefined, log: Logger) {
    this.#path = stateFolder && join(stateFolder, 'audit.log');
    this.#log = log;
  }

  write(entry: AuditEntry): void {
    const line = printable(JSON.stringify({ version: VERSION, time: new Date().toISOString(), ...entry }));
    if (!this.#path) return this.#log.info(`audit ${line}`);
    try {
      this.#append(this.#path, line);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing)
        this.#log.error(`Cannot write ${this.#path}, so its entries go here: ${messageOf(error)}`);
      this.#failing = true;
      this.#log.warn(`audit ${line}`);
    }
    if (this.#closed) this.#release();
  }

  /** A call that ends later is still recorded. */
  close(): void {
    this.#closed = true;
    this.#release();
  }

  /** Follows the name, which another agent or logrotate may have moved to a new file. */
  #append(path: string, line: string): void {
    let stats = statSync(path, { throwIfNoEntry: false });
    if (stats && stats.size >= ROTATE_AT && rotate(path)) stats = undefined;
    if (!this.#open || this.#open.ino !== stats?.ino) {
      this.#release();
      if (!stats) ensureStateFolder(dirname(path));
      this.#open = new LineFile(path);
    }
    this.#open.append(line, stats?.size ?? 0);
  }

  #release(): void {
    this.#open?.close();
    this.#open = undefined;
  }
}

/** False if another agent is at it. */
function rotate(path: string): boolean {
  const lock = `${path}.lock`;
  try {
    mkdirSync(lock);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    if (Date.now() - statSync(lock).mtimeMs > STALE_LOCK_MS) rmdirSync(lock);
    return false;
  }
  try {
    if (statSync(path).size < ROTATE_AT) return false;
    for (let age = OLD_FILES; age > 0; age--) {
      const younger = age > 1 ? `${path}.${age - 1}` : path;
      if (statSync(younger, { throwIfNoEntry: false })) renameSync(younger, `${path}.${age}`);
    }
    return true;
  } finally {
    rmdirSync(lock);
  }
}
