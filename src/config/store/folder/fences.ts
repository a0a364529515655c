import { basename, dirname, join } from 'node:path';
import { pinName, whoPins } from '../../../state/pins';
import { randomRevision } from '../versions';
import { type Disk, ifPresent, quietly, withFile } from './disk';
import type { RenameAdvice } from './acls';
import { workStem } from './work-files';

const TICKET = /^\.mbean-[0-9a-f]{16}\.[0-9a-f-]+\.(?:tmp|pin)$/;
/** A link whose target names the only agent that has written in its folder lately. */
const SOLE_WRITER = `${workStem('')}.tmp`;
/** Listing more names than this for each write would show in its speed. */
const LARGE_FOLDER = 64;
const BURST_MS = 1000;

export const LOCK_LOST = 'another agent took its lock';

/** The write has changed nothing, and may be tried again. */
export class Overtaken extends Error {
  constructor(message = LOCK_LOST) {
    super(message);
  }
}

/**
 * Keeps a write safe even if its lock was broken, or was removed by a former holder that has woken up. Each write
 * first makes a ticket with a name of its own: its temporary file or, if it will not rename, a pin. It then lists the
 * folder, gives way to any pin, removes the other temporary files, and only then checks the file for the last time.
 * Of two writes at least one sees the other, so one gives way or finds that its rename fails.
 */
export class Fences {
  readonly #disk: Disk;
  readonly #advice: RenameAdvice;
  readonly #token = randomRevision();
  #tickets = 0;
  #listedAt = -Infinity;
  #sole: { path: string; target: string; expiry: NodeJS.Timeout } | undefined;

  constructor(disk: Disk, advice: RenameAdvice) {
    this.#disk = disk;
    this.#advice = advice;
  }

  temporaryName(stem: string): string {
    return `${stem}.${this.#unique()}.tmp`;
  }

  /** Makes a pin and fences the others off. `work` is a folder and a stem. Returns the pin's path. */
  pin(work: string): string {
    const path = pinName(work, this.#unique());
    try {
      withFile(this.#disk, path, 'wx', () => {});
      this.fenceOff(work, path);
      return path;
    } catch (error) {
      this.remove(path);
      throw error;
    }
  }

  /** A ticket that is left behind can hold up other agents, so it is worth a second try. */
  remove(path: string): void {
    const remove = (): true => (ifPresent(() => this.#disk.unlink(path)), true);
    if (!quietly(remove)) quietly(remove);
  }

  /** For the owner of `ticket`, which must exist. Throws `Overtaken` if it has to give way. */
  fenceOff(work: string, ticket: string): void {
    const folder = dirname(work);
    if (this.#isSoleWriter(folder)) return;
    const names = this.#disk.list(folder);
    const others = names.filter((name) => TICKET.test(name) && name !== basename(ticket));
    this.#giveWayToPins(work, others);
    for (const name of others) {
      if (name.startsWith(basename(work))) ifPresent(() => this.#disk.unlink(join(folder, name)));
    }
    if (names.length > LARGE_FOLDER && others.every((name) => name.includes(this.#token)))
      quietly(() => this.#becomeSoleWriter(folder));
  }

  /** Throws `Overtaken` if a process that may be alive has pinned the file. */
  checkPins(work: string): void {
    this.#giveWayToPins(work, this.#disk.list(dirname(work)));
  }

  close(): void {
    if (!this.#sole) return;
    clearTimeout(this.#sole.expiry);
    this.remove(this.#sole.path);
    this.#sole = undefined;
  }

  #unique(): string {
    return this.#token + (this.#tickets++).toString(16);
  }

  #giveWayToPins(work: string, names: readonly string[]): void {
    const stem = basename(work);
    for (const name of names) {
      if (!name.startsWith(stem) || !name.endsWith('.pin') || name.includes(this.#token)) continue;
      const who = whoPins(join(dirname(work), name));
      if (who !== undefined) throw new Overtaken(who);
    }
  }

  /** Every other writer removes the link before it lists the folder, and so sees each ticket that was made under it. */
  #isSoleWriter(folder: string): boolean {
    const path = join(folder, SOLE_WRITER);
    if (!this.#disk.lstat(path)) return false;
    if (this.#sole?.path === path && quietly(() => this.#disk.readlink(path)) === this.#sole.target) {
      this.#sole.expiry.refresh();
      return true;
    }
    ifPresent(() => this.#disk.unlink(path));
    return false;
  }

  /** Only in a burst of writes, and only if a listing made after the link shows no other agent's ticket. */
  #becomeSoleWriter(folder: string): void {
    const previous = this.#listedAt;
    this.#listedAt = performance.now();
    const path = join(folder, SOLE_WRITER);
    // While another agent keeps removing the link, it is made only once in a while.
    if (this.#listedAt - previous > BURST_MS || this.#sole) return;
    const target = this.#unique();
    this.#disk.symlink(target, path);
    const names = quietly(() => this.#disk.list(folder));
    if (!names || names.some((name) => TICKET.test(name) && !name.includes(this.#token)))
      return this.remove(path);
    const expire = (): void => void this.#advice.during(async () => this.close());
    this.#sole = { path, target, expiry: setTimeout(expire, BURST_MS).unref() };
  }
}
