// A pin is an empty file that says "I am in a step that nobody can fence off". Its name tells its process, and is
// never used twice, so removing a dead one cannot hit a live one. Whoever makes a pin and then finds no other is alone.
import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Logger } from '../base/logger';
import { hasEnded, THIS_PROCESS } from './process-mark';

const PIN = /\.1-([0-9a-f]+)-(\d+)-([0-9a-f]*)-[0-9a-f]+\.pin$/;
/** No step takes this long, so the pin's process is paused or dead. */
const STUCK_MS = 5000;

/** `unique` is hexadecimal. The 1 is the version of this form. */
export function pinName(stem: string, unique: string): string {
  const { machine, pid, life } = THIS_PROCESS;
  return `${stem}.1-${machine}-${pid}-${life}-${unique}.pin`;
}

/** Undefined if the pin's process has surely ended. Otherwise the end of a sentence for the operator. */
export function whoPins(path: string): string | undefined {
  const [, machine = '', pid = '?', life = ''] = PIN.exec(path) ?? [];
  if (hasEnded({ machine, pid: Number(pid), life }, dirname(path))) return undefined;
  const where = machine === THIS_PROCESS.machine ? 'on this host' : 'on another host or in another container';
  return (
    `process ${pid} ${where} is in the middle of changing it, and may only be paused. ` +
    `Resume or end that process. If it has surely ended, delete ${path}`
  );
}

/** Lets one process at a time rotate a file. The others skip their turn, and the file grows meanwhile. */
export class Rotation {
  readonly #stem: string;
  readonly #subject: string;
  readonly #log: Logger;
  #blocked: { by: string; since: number } | undefined;

  /** The pins' paths start with `stem`. */
  constructor(stem: string, subject: string, log: Logger) {
    this.#stem = stem;
    this.#subject = subject;
    this.#log = log;
  }

  /** `rotate` must check that it is still needed. False if it returned that, or was not run. */
  attempt(rotate: () => boolean): boolean {
    const [folder, stem] = [dirname(this.#stem), basename(this.#stem)];
    const own = pinName(stem, randomUUID().slice(-12));
    try {
      writeFileSync(join(folder, own), '', { flag: 'wx', mode: 0o600 });
      for (const name of readdirSync(folder)) {
        if (name === own || !name.endsWith('.pin') || !name.startsWith(`${stem}.`)) continue;
        const who = whoPins(join(folder, name));
        if (who !== undefined) return this.#giveWay(who);
        rmSync(join(folder, name), { force: true });
      }
      return rotate();
    } finally {
      rmSync(join(folder, own), { force: true });
    }
  }

  #giveWay(by: string): false {
    if (this.#blocked?.by !== by) this.#blocked = { by, since: performance.now() };
    if (performance.now() - this.#blocked.since > STUCK_MS) {
      this.#log.warn(`Cannot rotate ${this.#subject}, so it keeps growing: ${by}`);
      this.#blocked.since = Infinity;
    }
    return false;
  }
}
