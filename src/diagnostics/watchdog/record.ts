// The stored form of a stall: one file each, in the state folder.
import { join } from 'node:path';
import type { ProcessMark } from '../../state/process-mark';
import type { Stall } from './stall';

export const RECORD_VERSION = 1;
export const MOST_RECORDS = 100;
/** How often the record of an ongoing stall is written again. */
export const REWRITE_MS = 1000;

/** Its writer cannot know that a stall is fatal. A reader finds that out from the process's mark. */
export interface StallRecord extends Omit<Stall, 'fatal'>, ProcessMark {
  readonly version: number;
}

export function stallsFolderOf(stateFolder: string): string {
  return join(stateFolder, 'stalls');
}

/** The names of the records among those of a folder, newest first. An id starts with the time. */
export function recordsAmong(names: readonly string[]): string[] {
  return names
    .filter((name) => /^\d{8}T[\w-]+\.json$/.test(name))
    .sort()
    .reverse();
}
