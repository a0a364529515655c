// How a process gets into the roster: whether it may, with which token, and under which number.
import cluster from 'node:cluster';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { isOnLocalDisk } from '../../state/process-mark';
import {
  type GroupProcess,
  isPrimary,
  offerRoster,
  readRoster,
  type Roster,
  ROSTER_VERSION,
  type Terms,
  without,
  withoutReplaced,
} from './roster';
import { isListening, removeSocket } from './sockets';

const BOOT_ID = '/proc/sys/kernel/random/boot_id';

export interface Applicant {
  /** Its `worker` is the number that it would like back, or empty. */
  readonly self: GroupProcess;
  readonly terms: Terms;
  /** The group's token, if this process is the first. */
  readonly token: string | null;
  /** Whether it can use no other token. */
  readonly insists: boolean;
  /** The group that it was in, if its folder has been removed. */
  readonly former?: Roster;
}

/** The applicant's socket must listen. Rejects if it differs from those that are alive. */
export async function enrol(folder: string, applicant: Applicant): Promise<Roster> {
  const { self } = applicant;
  // A process in a roster has listened, so one look settles it: if it dies later, the group hears of that.
  const alive = new Map<string, boolean>();
  for (;;) {
    const { generation, roster } = readRoster(folder);
    if (roster?.processes.some(({ id }) => id === self.id)) return roster;
    if (roster) refuseOtherMachine(folder, roster);
    const listed = roster?.processes ?? [];
    const unknown = listed.filter(({ id }) => !alive.has(id));
    await Promise.all(unknown.map(async ({ id }) => alive.set(id, await isListening(folder, id))));
    const ended = listed.filter(({ id }) => !alive.get(id));
    const joined = roster && ended.length < listed.length ? without(roster, ended) : founded(applicant);
    refuseDifference(folder, joined, applicant);
    offerRoster(folder, generation, seated(joined, self));
    for (const { id } of ended) removeSocket(folder, id);
  }
}

/** Undefined if that process has no number to give up. A primary shows itself only when it forks. */
export function withPrimary(roster: Roster, isIt: (process: GroupProcess) => boolean): Roster | undefined {
  const found = roster.processes.find((each) => isIt(each) && !isPrimary(each.worker));
  if (!found) return undefined;
  const worker = lowestFree(roster, primaryName);
  const processes = roster.processes.map((each) => (each === found ? { ...each, worker } : each));
  return { ...roster, processes };
}

function seated(roster: Roster, self: GroupProcess): Roster {
  // The primary may be too busy to have given up its number itself.
  const others = (cluster.isWorker && withPrimary(roster, ({ pid }) => pid === process.ppid)) || roster;
  const hasWorkers = Object.keys(cluster.workers ?? {}).length > 0;
  const isFree = self.worker !== '' && !others.processes.some(({ worker }) => worker === self.worker);
  const worker = isFree ? self.worker : lowestFree(others, hasWorkers ? primaryName : String);
  return withoutReplaced({ ...others, processes: [...others.processes, { ...self, worker }] });
}

/** Two clusters overlap while one replaces the other. */
function primaryName(index: number): string {
  return index === 0 ? 'primary' : `primary-${index + 1}`;
}

function lowestFree({ processes }: Roster, nameOf: (index: number) => string): string {
  const taken = new Set(processes.map(({ worker }) => worker));
  for (let index = 0; ; index++) if (!taken.has(nameOf(index))) return nameOf(index);
}

function founded({ terms, token, former }: Applicant): Roster {
  const { id = randomUUID().slice(-12), port } = former ?? {};
  return { version: ROSTER_VERSION, id, machine: thisMachine(), terms, token, port, processes: [], gone: {} };
}

function refuseDifference(folder: string, roster: Roster, { self, terms, token, insists }: Applicant): void {
  const differences = differencesOf(terms, roster.terms);
  const sharer = roster.processes.find(({ listens }) => listens && listens.port === self.listens?.port);
  if (sharer) differences.push(...differencesOf(self.listens!.terms, sharer.listens!.terms));
  if (differences.length === 0 && insists && token !== roster.token)
    differences.push("its token is not the group's");
  if (differences.length === 0) return;
  throw new Error(
    `This process cannot join the group in ${folder}: ${differences.join('; ')}. ` +
      'Make them the same, give it a data folder of its own, or stop the other processes first',
  );
}

function differencesOf(terms: Terms, agreed: Terms): string[] {
  return Object.entries(terms)
    .filter(([what, own]) => what in agreed && agreed[what] !== own)
    .map(([what, own]) => `its ${what} is ${own}, and the group's is ${agreed[what]}`);
}

/** A socket reaches no further than its kernel, so the processes of another machine would all seem dead. */
function refuseOtherMachine(folder: string, { machine, processes }: Roster): void {
  const { host, boot } = thisMachine();
  // Containers have names of their own, and a reboot keeps the name.
  const isOurs = machine.host === host || (boot !== '' && machine.boot === boot);
  if (isOurs || processes.length === 0 || isOnLocalDisk(folder)) return;
  throw new Error(
    `A group cannot share its data folder with another machine, and ${machine.host} uses ${folder}. ` +
      'Give each machine a data folder of its own. If those processes have ended, delete that folder',
  );
}

function thisMachine(): Roster['machine'] {
  return { host: hostname(), boot: existsSync(BOOT_ID) ? readFileSync(BOOT_ID, 'latin1').trim() : '' };
}
