import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../base/logger';
import { ConfigError } from '../../errors';
import type { Address } from './address';
import { EtcdError } from './etcd-error';
import { Layout } from './layout';
import { CALL_MS, EtcdClient } from './etcd-client';
import { Mirror } from './mirror';

/** How long a member waits for a node, or for etcd's election, before it calls itself stale. */
const GRACE_MS = 3000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
/** Checking a wrong password costs etcd as much as a right one. */
const PAUSE_AFTER_REFUSAL_MS = 5000;

/** Keeps the mirror current: it lists, watches, and after a break moves to another node and catches up. */
export class Replicator {
  readonly layout: Layout;
  readonly mirror: Mirror;
  /** Why etcd is out of reach. Null while it is followed, and during a short break. */
  trouble: string | null = null;
  /** Whether etcd is out of space, so that it serves reads and refuses writes. */
  full = false;
  /** Whether every node has been tried since etcd was last followed. */
  exhausted = false;
  /** How often everything was read, as opposed to followed change by change. */
  listings = 0;
  readonly #address: Address;
  readonly #log: Logger;
  readonly #held: () => string[];
  readonly #observers = new Set<() => void>();
  readonly #closing = new AbortController();
  /** The last failure of each node during this break. */
  readonly #failures = new Map<string, EtcdError>();
  #client: EtcdClient | undefined;
  #following = false;
  #mustList = false;
  #grace: NodeJS.Timeout | undefined;
  #running: Promise<void> | undefined;

  /** `held` gives the names of the files in use. */
  constructor(address: Address, log: Logger, held: () => string[]) {
    this.layout = new Layout(address.prefix);
    this.mirror = new Mirror(this.layout);
    this.#address = address;
    this.#log = log;
    this.#held = held;
  }

  /** The client, while the mirror follows it. */
  get client(): EtcdClient | undefined {
    return this.#following && this.#client!.open ? this.#client : undefined;
  }

  start(): void {
    this.#running = this.#run();
  }

  /** Calls back whenever the mirror or the connection may have changed. Returns its own removal. */
  observe(observer: () => void): () => void {
    this.#observers.add(observer);
    return () => this.#observers.delete(observer);
  }

  /** Whether the condition came to hold in time. */
  until(holds: () => unknown, limit: number): Promise<boolean> {
    if (holds()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        forget();
        resolve(Boolean(holds()));
      };
      const timer = setTimeout(finish, limit);
      const forget = this.observe(() => (holds() || this.#closing.signal.aborted) && finish());
    });
  }

  /** Waits out a short break. Throws at once while the member is stale. */
  async reach(): Promise<EtcdClient> {
    await this.until(() => this.client ?? this.trouble ?? this.#closing.signal.aborted, 2 * GRACE_MS);
    if (this.client) return this.client;
    throw new ConfigError('STORAGE_FAILED', this.trouble ?? this.#describe());
  }

  /** Waits for events that etcd is known to have. A watch that fails to bring them is replaced. */
  async expect(holds: () => boolean): Promise<boolean> {
    const client = this.#client;
    if (!(await this.until(() => holds() || !client?.open, CALL_MS)))
      client?.end(new Error('its watch has stalled'));
    if (!holds()) await this.until(() => holds() || (this.client ?? this.trouble), 2 * GRACE_MS);
    return holds();
  }

  setFull(full: boolean): void {
    this.full = full;
    this.#notify();
  }

  /** Reads everything again at the next chance, in place of following on. */
  startOver(): void {
    this.#mustList = true;
    this.#client?.end(new Error('it is behind'));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#client?.end();
    await this.#running;
    clearTimeout(this.#grace);
    this.#notify();
  }

  async #run(): Promise<void> {
    const { hosts } = this.#address;
    const { signal } = this.#closing;
    // A random first node spreads a fleet over the cluster.
    for (let turn = Math.floor(Math.random() * hosts.length), misses = 0; !signal.aborted; turn++) {
      const host = hosts[turn % hosts.length]!;
      this.#grace ??= setTimeout(() => this.#turnStale(), GRACE_MS).unref();
      const error = await this.#follow(host).catch((thrown: unknown) => EtcdError.from(thrown));
      this.#client?.end(error);
      if (signal.aborted) return;
      this.#log.debug(`Lost etcd at ${host}: ${error.message}`);
      this.#mustList ||= error.kind === 'compacted';
      misses = this.#following || error.kind === 'compacted' ? 0 : misses + 1;
      this.#following = false;
      this.#failures.set(host, error);
      this.#notify();
      if (misses % hosts.length > 0) continue;

      const kinds = [...this.#failures.values()].map(({ kind }) => kind);
      this.exhausted = misses > 0 && (this.trouble !== null || !kinds.includes('leaderless'));
      if (this.exhausted) this.#turnStale();
      const backoff = Math.min(FIRST_PAUSE_MS * 1.5 ** (misses / hosts.length), LONGEST_PAUSE_MS);
      const pause = misses > 0 && error.lasting ? PAUSE_AFTER_REFUSAL_MS : backoff;
      await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal, ref: false }).catch(() => {});
    }
  }

  /** Follows one node for as long as it can, and gives the reason why it no longer does. */
  async #follow(host: string): Promise<EtcdError> {
    const { mirror } = this;
    const { followed } = this.layout;
    const client = (this.#client = new EtcdClient(host, this.#address, () => this.setFull(true)));
    // Even at the start the keys come first, since a short deadline soon gives up on a node that is mute.
    const keys = await client.list(followed, true);
    const due = keys.kvs.reduce((latest, kv) => Math.max(latest, kv.modRevision), 0);
    if (this.#mustList || !(await mirror.leadsTo(keys))) {
      const listing = await client.list(followed);
      this.listings++;
      await mirror.load(listing, this.#held());
      this.#mustList &&= !client.open;
    } else if (due <= mirror.revision) mirror.revision = keys.revision;

    await client.watch(followed, mirror.revision, (events) => {
      mirror.follow(events);
      this.#notify();
    });
    void client.ended.then(() => this.#notify());
    if (!(await this.until(() => mirror.revision >= due || !client.open, CALL_MS))) {
      client.end(new EtcdError('compacted', 'too many changes were due'));
    }
    if (client.open) this.#turnCurrent();
    return client.ended;
  }

  #turnCurrent(): void {
    clearTimeout(this.#grace);
    this.#grace = undefined;
    this.#failures.clear();
    this.#following = true;
    this.exhausted = false;
    this.trouble = null;
    this.#notify();
  }

  #turnStale(): void {
    this.trouble = this.#describe();
    this.#notify();
  }

  #describe(): string {
    const failures = [...this.#failures.values()];
    const refusal = failures.find(({ lasting }) => lasting);
    if (refusal) return `Cannot use ${this.#address.url}: ${refusal.message}`;
    const reasons = new Set(failures.map(({ message }) => message).sort());
    return `Cannot reach ${this.#address.url}: ${[...reasons].join(', ') || 'no answer in time'}`;
  }

  #notify(): void {
    for (const observer of this.#observers) observer();
  }
}
