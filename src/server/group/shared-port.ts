import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from '../../base/logger';
import { codeOf, messageOf } from '../../base/thrown';
import { say } from '../../members/group/conversation';
import type { Group } from '../../members/group/group';
import { type GroupProcess, isPrimary } from '../../members/group/roster';
import type { Settings } from '../../settings/settings';
import type { Endpoint } from '../endpoint';

const RETRY_MS = 100;
/** How long a port may be in use with no holder in the roster, before it counts as another program's. */
const STRANGER_MS = 5000;
const SLOW_RETRY_MS = 1000;

export type Listener = Pick<Endpoint, 'url' | 'close'>;

/**
 * This process's part in keeping the group's port open. Whenever nobody holds it, all try, and the system lets one
 * succeed, so a process that is blocked delays nobody. A primary asks a worker to give way.
 */
export class SharedPort {
  readonly #group: Group;
  readonly #address: string;
  readonly #port: number;
  readonly #listen: (port: number) => Promise<Listener>;
  readonly #log: Logger;
  #listener: Listener | undefined;
  #url: string | undefined;
  #work: Promise<unknown> = Promise.resolve();
  #retry: NodeJS.Timeout | undefined;
  #failures = 0;
  #closed = false;

  constructor(
    group: Group,
    { host, port }: Settings,
    listen: (port: number) => Promise<Listener>,
    log: Logger,
  ) {
    this.#group = group;
    this.#address = `${host}:${port}`;
    this.#port = port;
    this.#listen = listen;
    this.#log = log;
  }

  /** The same whoever holds the port. */
  get url(): string | undefined {
    return this.#url;
  }

  /** Resolves once some process holds the port. Every process tries it, so that bad settings show at its start. */
  async open(): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        await this.#take();
        break;
      } catch (error) {
        if (codeOf(error) !== 'EADDRINUSE') throw error;
        if (this.#holder()) break;
        if (this.#group.processes.length === 1 || tries * RETRY_MS > STRANGER_MS) throw error;
        await delay(RETRY_MS);
      }
    }
    this.#group.serve('give way', (socket) =>
      this.#inTurn(() => this.#giveWay()).then(() => say(socket, true)),
    );
    this.#group.events.on('change', this.#reconsider);
    this.#reconsider();
  }

  close(): Promise<void> {
    this.#closed = true;
    this.#group.events.off('change', this.#reconsider);
    return this.#inTurn(async () => {
      clearTimeout(this.#retry);
      await this.#listener?.close();
      this.#group.publish({ holds: undefined });
    });
  }

  #holder(): GroupProcess | undefined {
    const holder = this.#group.processes.find(({ holds }) => holds?.address === this.#address);
    this.#url = holder?.holds?.url ?? this.#url;
    return holder;
  }

  async #take(): Promise<void> {
    const listener = await this.#listen(this.#port || (this.#group.roster.port ?? 0));
    const url = listener.url!;
    let isKept = false;
    try {
      isKept = this.#port !== 0 || this.#isAgreed(Number(new URL(url).port));
    } finally {
      if (!isKept) await listener.close();
    }
    if (!isKept) return this.#take();
    this.#listener = listener;
    this.#url = url;
    this.#failures = 0;
    this.#group.publish({ holds: { address: this.#address, url } });
  }

  /** With `port = 0`, the first to record its port has chosen for all. */
  #isAgreed(port: number): boolean {
    this.#group.amend((roster) => (roster.port === undefined ? { ...roster, port } : undefined));
    return (this.#group.roster.port ?? port) === port;
  }

  readonly #reconsider = (): void =>
    void this.#inTurn(async () => {
      if (this.#closed || this.#listener) return;
      const { self } = this.#group;
      const holder = this.#holder();
      try {
        if (holder && holder.id !== self.id) {
          if (!isPrimary(this.#group.self.worker) || isPrimary(holder.worker)) return;
          (await this.#group.call(holder, { topic: 'give way' }))[0].destroy();
        }
        await this.#take();
      } catch (error) {
        const isLong = ++this.#failures * RETRY_MS >= STRANGER_MS;
        if (!holder && this.#failures * RETRY_MS === STRANGER_MS)
          this.#log.warn(
            `No process of the group has its port, and this one keeps trying. ${messageOf(error)}`,
          );
        this.#retryIn(isLong ? SLOW_RETRY_MS : RETRY_MS);
      }
    });

  /** The roster goes on naming this process, so that only the primary tries. If that fails to, this one does. */
  async #giveWay(): Promise<void> {
    await this.#listener?.close();
    this.#listener = undefined;
    this.#retryIn(SLOW_RETRY_MS);
  }

  #retryIn(ms: number): void {
    clearTimeout(this.#retry);
    if (!this.#closed) this.#retry = setTimeout(this.#reconsider, ms).unref();
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.#work.then(step);
    this.#work = done.catch(() => {});
    return done;
  }
}
