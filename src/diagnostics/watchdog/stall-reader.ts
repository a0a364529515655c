import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../base/thrown';
import { hasEnded, THIS_PROCESS } from '../../state/process-mark';
import { MOST_RECORDS, RECORD_VERSION, recordsAmong, REWRITE_MS, stallsFolderOf } from './record';
import type { StallRecord } from './record';
import type { Frame, Stall } from './stall';

/** A process that cannot be seen from here counts as ended once its record has stood still for this long. */
const SILENT_MS = 10 * REWRITE_MS;
/** Far above what the watchdog writes. */
const MOST_BYTES = 2 ** 20;

/** Reads the records of every process that has used a state folder, and needs none of them to be alive. */
export class StallReader {
  readonly #folder: string;
  /** By file name. These records never change again. */
  #finished = new Map<string, Stall>();

  constructor(stateFolder: string) {
    this.#folder = stallsFolderOf(stateFolder);
  }

  /** Newest first. Passes over a file that is no record of this version, and rejects if it may not read. */
  async list(): Promise<Stall[]> {
    const names = recordsAmong((await readdir(this.#folder).catch(unlessGone)) ?? []);
    const finished = new Map<string, Stall>();
    const stalls: Stall[] = [];
    for (const name of names.slice(0, MOST_RECORDS)) {
      const stall = this.#finished.get(name) ?? (await this.#read(name).catch(unlessGone));
      if (!stall) continue;
      if (!stall.ongoing && !stall.fatal) finished.set(name, stall);
      stalls.push(stall);
    }
    this.#finished = finished;
    return stalls;
  }

  async #read(name: string): Promise<Stall | undefined> {
    const path = join(this.#folder, name);
    const file = await stat(path);
    const record = file.isFile() && file.size <= MOST_BYTES && parse(await readFile(path, 'utf8'));
    if (!record) return undefined;
    const { id, time, duration, ongoing, kind, pid, worker, stack } = record;
    const fatal =
      ongoing &&
      (record.machine === THIS_PROCESS.machine
        ? hasEnded(record, this.#folder)
        : Date.now() - file.mtimeMs > SILENT_MS);
    return { id, time, duration, ongoing: ongoing && !fatal, fatal, kind, pid, worker, stack };
  }
}

function parse(text: string): StallRecord | undefined {
  try {
    const record = JSON.parse(text) as StallRecord;
    const { version, id, time, duration, ongoing, kind, pid, worker, machine, life, stack } = record;
    const isWhole =
      version === RECORD_VERSION &&
      [id, time, kind, machine, life].every((each) => typeof each === 'string') &&
      (worker === null || typeof worker === 'string') &&
      typeof ongoing === 'boolean' &&
      Number.isFinite(duration) &&
      Number.isInteger(pid) &&
      stack.every(isFrame);
    return isWhole ? record : undefined;
  } catch {
    return undefined;
  }
}

function isFrame({ function: name, file, line }: Frame): boolean {
  return typeof name === 'string' && typeof file === 'string' && typeof line === 'number';
}

/** Old records are removed while others read them. */
function unlessGone(error: unknown): undefined {
  if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
  throw error;
}
