import { mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Logger } from '../../base/logger';
import { Rotation } from '../../state/pins';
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
  readonly #worker: (() => string | undefined) | undefined;
  #open: LineFile | undefined;
  #rotation: Rotation | undefined;
  /** Another's lock as it was last seen, and since when. Its own time may come from another clock. */
  #watched: { look: string; since: number } | undefined;
  #failing = false;
  #closed = false;

  /** Without a state folder, entries go to the log. In a group, each names the `worker` that writes it. */
  constructor(stateFolder: string | undefined, log: Logger, worker?: () => string | undefined) {
    this.#path = stateFolder && join(stateFolder, 'audit.log');
    this.#log = log;
    this.#worker = worker;
  }

  write(entry: AuditEntry): void {
    const time = new Date().toISOString();
    const line = printable(JSON.stringify({ version: VERSION, time, ...entry, worker: this.#worker?.() }));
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
    if (stats && stats.size >= ROTATE_AT) {
      this.#rotation ??= new Rotation(path, path, this.#log);
      this.#rotation.attempt(() => this.#rotate(path));
      stats = statSync(path, { throwIfNoEntry: false });
    }
    if (!this.#open || this.#open.ino !== stats?.ino) {
      this.#release();
      if (!stats) ensureStateFolder(dirname(path));
      this.#open = new LineFile(path);
    }
    this.#open.append(line, stats?.size ?? 0);
  }

  /** The lock keeps out agents of version 0.1.0, which know no pins. */
  #rotate(path: string): boolean {
    const lock = `${path}.lock`;
    const unlock = (): void => rmSync(lock, { recursive: true, force: true });
    try {
      mkdirSync(lock);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      if (this.#isStale(lock)) unlock();
      return false;
    }
    try {
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) < ROTATE_AT) return false;
      for (let age = OLD_FILES; age > 0; age--) {
        const younger = age > 1 ? `${path}.${age - 1}` : path;
        if (statSync(younger, { throwIfNoEntry: false })) renameSync(younger, `${path}.${age}`);
      }
      return true;
    } finally {
      unlock();
    }
  }

  #isStale(lock: string): boolean {
    const stats = statSync(lock, { throwIfNoEntry: false });
    const look = `${stats?.ino} ${stats?.ctimeMs}`;
    if (this.#watched?.look !== look) this.#watched = { look, since: performance.now() };
    return stats !== undefined && performance.now() - this.#watched.since > STALE_LOCK_MS;
  }

  #release(): void {
    this.#open?.close();
    this.#open = undefined;
  }
}
