import cluster from 'node:cluster';
import { randomBytes, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import type { Logger } from '../../base/logger';
import { messageOf } from '../../base/thrown';
import { answer, call, type Opening } from './conversation';
import { type Applicant, enrol, withPrimary } from './enrolment';
import { openGroupFolder } from './folder';
import {
  amendRoster,
  byWorker,
  groupFolderOf,
  type GroupProcess,
  readRoster,
  type Roster,
  without,
} from './roster';
import { connectTo, hasSocket, listenAs, provesEnd, removeSocket, sweep } from './sockets';

const CHECK_MS = 2000;
const RETRY_MS = 250;
/** The longest that a timer waits. A process that watches another says nothing for as long as both live. */
const FOR_EVER = 2 ** 31 - 1;
/** How long a number that nobody has taken again counts as missing, and not as scaled away. */
const MISSED_MS = 15 * 60_000;

export interface GroupOptions
  extends Pick<Applicant, 'terms' | 'token' | 'insists'>, Pick<GroupProcess, 'listens' | 'slot'> {
  readonly stateFolder: string;
  /** The instance name. */
  readonly name: string;
  readonly log: Logger;
}

/**
 * This process's place among those that share its data folder. It holds a silent connection to each of the others,
 * which costs nothing while idle. A byte on it says that the roster has changed, and its end tells of a death.
 */
export class Group {
  /** `change` follows each change of the roster, and `gone` gives the id of a process that has ended. */
  readonly events = new EventEmitter<{ change: []; gone: [id: string] }>();
  readonly #options: GroupOptions;
  readonly #folder: string;
  readonly #topics = new Map<string, (socket: Socket, opening: never) => unknown>();
  readonly #callers = new Set<Socket>();
  readonly #watchers = new Set<Socket>();
  /** By id. Undefined while there is no connection yet. */
  readonly #watched = new Map<string, Socket | undefined>();
  /** The dead whom the stored roster still names, as it does on a full disk. */
  readonly #unburied = new Set<string>();
  #server: Server | undefined;
  #self: GroupProcess;
  #roster!: Roster;
  #open!: () => void;
  readonly #opened = new Promise<void>((resolve) => (this.#open = resolve));
  #check: NodeJS.Timeout | undefined;
  #mending: Promise<void> | undefined;
  #complaint: string | undefined;
  #left = false;

  constructor(options: GroupOptions) {
    this.#options = options;
    this.#folder = groupFolderOf(options.stateFolder);
    const [key, proof] = [randomBytes(16).toString('hex'), randomBytes(16).toString('hex')];
    const since = new Date().toISOString();
    const id = randomUUID().slice(-12);
    const { name, listens, slot } = options;
    this.#self = { id, worker: '', pid: process.pid, name, since, key, proof, listens, slot };
  }

  /** Takes a number. Call `leave` even if this rejects. */
  async join(): Promise<void> {
    await this.#listen();
    await sweep(this.#folder);
    this.#take(await enrol(this.#folder, { ...this.#options, self: this.#self }));
    cluster.on('fork', this.#becomePrimary);
    if (Object.keys(cluster.workers ?? {}).length > 0) this.#becomePrimary();
    this.#check = setInterval(() => hasSocket(this.#folder, this.#self.id) || this.#mend(), CHECK_MS).unref();
  }

  /** As it is now, or as it was last seen while its folder is missing. */
  get roster(): Roster {
    this.#refresh();
    return this.#roster;
  }

  get self(): GroupProcess {
    return this.#self;
  }

  /** With this one: a primary first, then by number. */
  get processes(): GroupProcess[] {
    return this.roster.processes.toSorted(byWorker);
  }

  /** The workers that have lately gone, and that no process has replaced. */
  get missing(): string[] {
    const { gone, processes } = this.roster;
    const isTaken = (name: string): boolean => processes.some(({ worker }) => worker === name);
    return Object.keys(gone).filter((name) => Date.now() - gone[name]! < MISSED_MS && !isTaken(name));
  }

  /** As `amendRoster`, and tells the others. Throws if the roster cannot be written. */
  amend(change: (roster: Roster) => Roster | undefined): void {
    const before = JSON.stringify(this.#roster);
    this.#take(amendRoster(this.#folder, change));
    if (JSON.stringify(this.#roster) === before) return;
    // One byte is enough, so nothing piles up for a process that is blocked.
    for (const watcher of this.#watchers) if (watcher.writableLength === 0) watcher.write('\n');
  }

  /** Records where this process listens. Whoever held the same port before does so no longer. */
  publish(place: Pick<GroupProcess, 'holds' | 'attached'>): void {
    const { id } = (this.#self = { ...this.#self, ...place });
    const updated = (each: GroupProcess): GroupProcess => {
      if (each.id === id) return { ...each, ...place };
      return each.holds?.address === place.holds?.address ? { ...each, holds: undefined } : each;
    };
    this.#guard(() =>
      this.amend((roster) => {
        const next = { ...roster, processes: roster.processes.map(updated) };
        return JSON.stringify(next) === JSON.stringify(roster) ? undefined : next;
      }),
    );
  }

  /** `respond` must say something, for which the caller waits. If it fails, the connection ends. */
  serve<T extends Opening>(topic: T['topic'], respond: (socket: Socket, opening: T) => unknown): void {
    this.#topics.set(topic, respond);
  }

  /** Keeps the process running, as the port would if it held that. */
  keepAlive(): void {
    this.#check?.ref();
  }

  /** Until now, callers have waited. */
  open(): void {
    this.#open();
  }

  /** Rejects, with a reason that starts with "it", if that process is blocked or gone. */
  call<Answer, T extends Opening>(
    to: GroupProcess,
    opening: T,
    patience?: number,
  ): Promise<[Socket, Answer]> {
    return call<Answer>(this.#folder, to, opening, patience);
  }

  async leave(): Promise<void> {
    this.#left = true;
    clearInterval(this.#check);
    cluster.off('fork', this.#becomePrimary);
    await this.#mending;
    this.#server?.close();
    this.#guard(() => this.#bury(this.#self.id));
    for (const socket of [...this.#callers, ...this.#watched.values()]) socket?.destroy();
  }

  async #listen(): Promise<void> {
    this.#server?.close();
    const server = (this.#server = createServer((socket) => void this.#accept(socket)).unref());
    await openGroupFolder(this.#folder, () => listenAs(server, this.#folder, this.#self.id));
    server.on('error', (error) => this.#complain(error));
  }

  async #accept(socket: Socket): Promise<void> {
    this.#callers.add(socket.unref().on('error', () => {}));
    socket.once('close', () => [this.#callers, this.#watchers].forEach((set) => set.delete(socket)));
    try {
      const opening = await answer(socket, this.#self, FOR_EVER);
      if (opening.topic === 'watch') {
        // The watcher may be new, and may have missed a change while it connected.
        this.#watchers.add(socket.resume());
        socket.write('\n');
        return this.#refresh();
      }
      await this.#opened;
      await this.#topics.get(opening.topic)!(socket, opening as never);
    } catch {
      socket.destroy();
    }
  }

  readonly #refresh = (): void => {
    if (this.#roster && !this.#left) this.#guard(() => this.#take(readRoster(this.#folder).roster));
  };

  #take(stored: Roster | undefined): void {
    const self = stored?.processes.find(({ id }) => id === this.#self.id);
    if (!stored || !self) return this.#mend();
    const roster = { ...stored, processes: stored.processes.filter(({ id }) => !this.#unburied.has(id)) };
    const before = this.#roster as Roster | undefined;
    this.#roster = roster;
    this.#self = self;
    if (this.#left || JSON.stringify(before) === JSON.stringify(roster)) return;
    for (const each of roster.processes)
      if (each !== self && !this.#watched.has(each.id)) void this.#watch(each);
    // Not at once, since a listener may read the roster or amend it.
    queueMicrotask(() => this.events.emit('change'));
  }

  /** Returns when that process has ended, or this one has left. */
  async #watch({ id, key }: GroupProcess): Promise<void> {
    this.#watched.set(id, undefined);
    for (let tries = 0; !this.#left; tries++) {
      try {
        const socket = (await connectTo(this.#folder, id)).unref();
        if (this.#left) return void socket.destroy();
        this.#watched.set(id, socket.on('data', this.#refresh));
        socket.write(`${JSON.stringify(key)}\n{"topic":"watch"}\n`);
        await new Promise((resolve) => socket.once('close', resolve));
      } catch (error) {
        if (provesEnd(error)) {
          if (!this.#guard(() => this.#bury(id))) this.#unburied.add(id);
          this.#refresh();
          break;
        }
      }
      if (tries > 0) await new Promise((resolve) => setTimeout(resolve, RETRY_MS).unref());
    }
    this.#watched.delete(id);
    if (!this.#left) this.events.emit('gone', id);
  }

  /** Every process hears of an end by itself, so nobody is told. */
  #bury(id: string): void {
    amendRoster(this.#folder, (now) => {
      const ended = now.processes.filter((each) => each.id === id);
      return ended.length > 0 ? without(now, ended) : undefined;
    });
    removeSocket(this.#folder, id);
  }

  readonly #becomePrimary = (): void =>
    void this.#guard(() => this.amend((roster) => withPrimary(roster, ({ id }) => id === this.#self.id)));

  /** Joins again after the folder was removed, as `git clean` does. An installation that is gone must not grow back. */
  #mend(): void {
    if (this.#left || !existsSync(dirname(dirname(this.#options.stateFolder)))) return;
    const rejoin = async (): Promise<void> => {
      if (!hasSocket(this.#folder, this.#self.id)) await this.#listen();
      const former = this.#roster;
      const applicant = { ...this.#options, self: this.#self, token: former.token, insists: true, former };
      this.#take(await enrol(this.#folder, applicant));
      for (const watcher of this.#watchers) watcher.write('\n');
    };
    this.#mending ??= rejoin()
      .catch((error: unknown) => this.#complain(error))
      .finally(() => (this.#mending = undefined));
  }

  /** False if `step` threw. The process goes on with the roster that it has. */
  #guard(step: () => void): boolean {
    try {
      step();
      return true;
    } catch (error) {
      // A process that was refused has thrown its error already.
      if (this.#roster) this.#complain(error);
      return false;
    }
  }

  #complain(error: unknown): void {
    const complaint = `Cannot keep in step with the group: ${messageOf(error).replace(/[\da-f-]{36}/g, '…')}`;
    if (complaint !== this.#complaint) this.#options.log.error((this.#complaint = complaint));
  }
}
