// Who is in a group. Each change is a new file with the next number, and a link cannot replace a file. So of two
// processes that change one roster, one wins and the other starts again, and none ever waits for another.
import { randomUUID } from 'node:crypto';
import { linkSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../base/thrown';

export const ROSTER_VERSION = 1;
const FILE = /^roster-(\d+)\.json$/;

export interface GroupProcess {
  /** New at every start. It names the process's socket. */
  readonly id: string;
  /** Its number, or `primary`. */
  readonly worker: string;
  readonly pid: number;
  /** Its instance name. */
  readonly name: string;
  readonly since: string;
  /** What a caller shows to its socket, and what the socket answers. Only who can read the roster knows them. */
  readonly key: string;
  readonly proof: string;
  /** Its `port` setting, if it may hold a port, and what those that share this port must agree on. */
  readonly listens?: { readonly port: number; readonly terms: Terms };
  /** Its place in a process manager, which the process that replaces it has too. */
  readonly slot?: string;
  /** The port that it holds: its `host` and `port` settings, and the URL that they came to. */
  readonly holds?: { readonly address: string; readonly url: string };
  /** Its URL on the application's server. */
  readonly attached?: string;
}

/** What all processes must agree on, by the words that name it in an error. */
export type Terms = Readonly<Record<string, string>>;

export interface Roster {
  readonly version: number;
  /** New whenever a process starts with no other alive. */
  readonly id: string;
  readonly machine: { readonly host: string; readonly boot: string };
  readonly terms: Terms;
  /** Null if logins are off. */
  readonly token: string | null;
  /** What `port = 0` has come to mean. */
  readonly port?: number;
  /** Oldest first. */
  readonly processes: readonly GroupProcess[];
  /** When each worker went whose number nobody has taken since, in milliseconds since 1970. */
  readonly gone: Readonly<Record<string, number>>;
  /** The slot that each of those had, if it had one. */
  readonly goneSlots?: Readonly<Record<string, string | undefined>>;
}

export function groupFolderOf(stateFolder: string): string {
  return join(stateFolder, 'group');
}

/** The newest roster and its number. Throws if a later version wrote it. */
export function readRoster(folder: string): { generation: number; roster?: Roster } {
  for (;;) {
    const generation = Math.max(0, ...generationsIn(folder));
    if (generation === 0) return { generation };
    const path = pathOf(folder, generation);
    let roster: Roster | undefined;
    try {
      roster = JSON.parse(readFileSync(path, 'utf8')) as Roster;
    } catch (error) {
      if (codeOf(error) === 'ENOENT' && !generationsIn(folder).includes(generation)) continue;
      // Only a power cut leaves half a file, and no process outlives that.
      if (!(error instanceof SyntaxError)) throw error;
    }
    if (roster && roster.version > ROSTER_VERSION) {
      throw new Error(
        `${path} has version ${roster.version}, which a later mbean-agent wrote. Stop its processes and delete ${folder}`,
      );
    }
    return { generation, roster: Array.isArray(roster?.processes) ? roster : undefined };
  }
}

/** Offers the successor of the roster with this number. Read again to learn whether it counts. */
export function offerRoster(folder: string, generation: number, roster: Roster): void {
  const draft = join(folder, `${randomUUID()}.tmp`);
  try {
    writeFileSync(draft, `${JSON.stringify(roster)}\n`, { mode: 0o600 });
    linkSync(draft, pathOf(folder, generation + 1));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
  // A slow process may link a number that was removed here, but that is never the highest.
  for (const old of generationsIn(folder))
    if (old <= generation) rmSync(pathOf(folder, old), { force: true });
}

/** Applies `change` until it finds nothing left to do, which it says with undefined. Returns the newest roster. */
export function amendRoster(
  folder: string,
  change: (roster: Roster) => Roster | undefined,
): Roster | undefined {
  for (;;) {
    const { generation, roster } = readRoster(folder);
    const next = roster && change(roster);
    if (!next) return roster;
    offerRoster(folder, generation, next);
  }
}

/** The roster once these processes have ended. */
export function without(roster: Roster, ended: readonly GroupProcess[]): Roster {
  return withoutReplaced({
    ...roster,
    processes: roster.processes.filter((each) => !ended.includes(each)),
    gone: { ...roster.gone, ...Object.fromEntries(ended.map(({ worker }) => [worker, Date.now()])) },
    goneSlots: {
      ...roster.goneSlots,
      ...Object.fromEntries(ended.map(({ worker, slot }) => [worker, slot])),
    },
  });
}

/** A worker has not gone if a process has its number, or has its slot under another number, as after a reload. */
export function withoutReplaced(roster: Roster): Roster {
  const { processes, gone, goneSlots = {} } = roster;
  const isGone = ([name]: [string, unknown]): boolean =>
    !processes.some(
      ({ worker, slot }) => worker === name || (slot !== undefined && slot === goneSlots[name]),
    );
  return {
    ...roster,
    gone: Object.fromEntries(Object.entries(gone).filter(isGone)),
    goneSlots: Object.fromEntries(Object.entries(goneSlots).filter(isGone)),
  };
}

export function isPrimary(worker: string): boolean {
  return worker.startsWith('primary');
}

/** A primary first, then by number. */
export function byWorker(a: { worker: string }, b: { worker: string }): number {
  const rank = (worker: string): number => (isPrimary(worker) ? -1 / worker.length : Number(worker));
  return rank(a.worker) - rank(b.worker);
}

function generationsIn(folder: string): number[] {
  try {
    return readdirSync(folder).flatMap((name) => Number(FILE.exec(name)?.[1]) || []);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

function pathOf(folder: string, generation: number): string {
  return join(folder, `roster-${generation}.json`);
}
