import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../../base/logger';
import { quoted } from '../../../base/printable';
import { ConfigError } from '../../errors';
import type { ConfigStore, StoreListener, Version, Write } from '../store';
import { randomRevision, sameBytes, versionsOf } from '../versions';
import type { Address } from './address';
import { Oversized, transact } from './attempt';
import { Commit } from './commit';
import { Replicator } from './replicator';
import { isOwnFile, nameFault } from './layout';
import { LocalCopy } from './local-copy';
import { SharedHistory } from './shared-history';
import { Transactions } from './transactions';

/** How long a start with no local copy waits for etcd, and a write for its turn among other members' writes. */
const PATIENCE_MS = 20_000;
const LONGEST_YIELD_MS = 20;
const MOST_DRAFTS = 64;

export interface EtcdStoreOptions {
  readonly address: Address;
  /** Without one there is no local copy. */
  readonly stateFolder: string | undefined;
  readonly historyKeep: number;
  readonly log: Logger;
  admits(name: string): boolean;
}

/** Configurations in etcd. All versions reach the listener through one watch, so every member has one order. */
export class EtcdStore implements ConfigStore {
  readonly folder = undefined;
  /**
   * Within etcd's defaults of 128 operations and 1.5 MiB, although a draft travels up to three times. etcd does
   * not tell its limits, so `drafts` halves when it refuses a group, and grows by one when it takes a full one.
   */
  readonly groupLimit = { drafts: MOST_DRAFTS, bytes: 256 * 1024 };
  readonly history: SharedHistory;
  readonly replicator: Replicator;
  readonly #options: EtcdStoreOptions;
  readonly #transactions: Transactions;
  readonly #copy: LocalCopy | undefined;
  /** What the listener has. */
  readonly #files = new Map<string, Version>();
  readonly #commits = new Map<string, Commit>();
  /** The local copy, until it is clear whether the start needs it. */
  #unpublished: Map<string, Version> | undefined;
  #listener!: StoreListener;

  constructor(options: EtcdStoreOptions) {
    const { address, stateFolder, historyKeep, log } = options;
    this.#options = options;
    this.replicator = new Replicator(address, log, () => [...(this.#unpublished ?? this.#files).keys()]);
    this.#transactions = new Transactions(this.replicator.layout, this.replicator.mirror, historyKeep);
    this.history = new SharedHistory(this.replicator, this.#transactions, log);
    this.#copy = stateFolder ? new LocalCopy(stateFolder, address, this.#files, log) : undefined;
  }

  locate(name: string): string {
    return `${this.#options.address.url}/files/${encodeURIComponent(name)}`;
  }

  async open(listener: StoreListener): Promise<void> {
    const { replicator } = this;
    this.#listener = listener;
    const copy = (this.#unpublished = await this.#copy?.load());
    replicator.mirror.onChange = (name, versions) => this.#take(name, versions);
    replicator.start();
    await replicator.until(
      () => replicator.client ?? (copy ? replicator.trouble : replicator.exhausted),
      PATIENCE_MS,
    );
    this.#unpublished = undefined;
    if (replicator.client) {
      this.#copy?.changed();
      await this.#copy?.flush();
    } else if (!copy) {
      throw new Error(`${replicator.trouble}; there is no local copy to start from`);
    } else if (replicator.mirror.revision === 0) {
      for (const [name, version] of copy) if (this.#admits(name)) this.#publish(name, version);
    }

    const noSpace =
      `${this.#options.address.url} is out of space, and takes no writes until it is compacted and ` +
      "defragmented, and 'etcdctl alarm disarm' has run";
    let reported = 'well';
    const report = (): void => {
      const state = replicator.trouble !== null ? 'stale' : replicator.full ? 'full' : 'well';
      if (state === reported) return;
      reported = state;
      listener.trouble(state === 'full' ? noSpace : replicator.trouble);
      void this.#copy?.flush();
    };
    replicator.observe(report);
    report();
  }

  async refresh(names: readonly string[]): Promise<void> {
    for (const name of this.replicator.client ? names : []) {
      const slot = this.replicator.mirror.slot(name);
      await transact(this.replicator, name, slot, this.#transactions.check(name, slot)).catch(() => {});
    }
  }

  async write(name: string, edit: () => Write | undefined): Promise<string[]> {
    const { replicator } = this;
    const fault = nameFault(name);
    if (fault) throw new ConfigError('CONFIG_READ_ONLY', `${quoted(name)} cannot go to etcd: ${fault}`);
    const deadline = performance.now() + PATIENCE_MS;
    for (let lost = 0; performance.now() < deadline; lost++) {
      if (lost > 1) await sleep(Math.random() * Math.min(lost, LONGEST_YIELD_MS));
      await replicator.reach();
      await this.history.record(name);
      const slot = replicator.mirror.slot(name);
      if (slot.unrecorded.length > 0) continue;
      const versions = versionsOf(edit()?.drafts ?? []);
      // Even the answer that there is nothing to do must rest on the file as it is now.
      const done = await (versions.length > 0
        ? this.#commit(name, new Commit(replicator, name, slot, versions))
        : transact(replicator, name, slot, this.#transactions.check(name, slot)));
      if (done) return versions.map(({ revision }) => revision);
    }
    throw new ConfigError('STORAGE_FAILED', `Others kept changing ${name}, so this change was not made`);
  }

  async close(): Promise<void> {
    await Promise.all([this.history.close(), this.replicator.close()]);
    await this.#copy?.flush();
  }

  async #commit(name: string, commit: Commit): Promise<boolean> {
    const before = this.#files.get(name);
    this.#commits.set(name, commit);
    const { groupLimit } = this;
    const { length } = commit.versions;
    let applied = false;
    try {
      applied = await commit.run(this.#transactions);
      if (applied && length === groupLimit.drafts) groupLimit.drafts = Math.min(length + 1, MOST_DRAFTS);
    } catch (error) {
      if (!(error instanceof Oversized) || length === 1) throw error;
      groupLimit.drafts = Math.floor(length / 2);
    } finally {
      this.#commits.delete(name);
    }
    if (applied && !commit.seen && this.#files.get(name) === before && !this.replicator.client) {
      // etcd went away between its answer and its event. The watch would bring these versions a second time.
      this.replicator.startOver();
      for (const version of commit.versions) this.#publish(name, version);
    }
    return applied;
  }

  #take(name: string, versions: readonly Version[]): void {
    this.history.notice(name);
    if (isOwnFile(name) && versions.at(-1)?.bytes) {
      this.#options.log.warn(`Ignoring ${quoted(name)} in etcd: ${nameFault(name)}`);
    }
    if (!this.#admits(name)) return;
    const commit = this.#commits.get(name);
    const isOwn = commit && !commit.seen && commit.versions.at(-1)!.revision === versions.at(-1)?.revision;
    if (isOwn) commit.seen = true;
    for (const version of isOwn ? commit.versions : versions) {
      const known = this.#files.get(name);
      if (known ? known.revision !== version.revision : version.bytes) this.#publish(name, version);
      else if (known && !sameBytes(known.bytes, version.bytes)) {
        // An etcd that was restored from a backup has used a revision again.
        this.#publish(name, { ...version, revision: randomRevision() });
      }
    }
  }

  #admits(name: string): boolean {
    return this.#options.admits(name) && !isOwnFile(name);
  }

  #publish(name: string, version: Version): void {
    if (version.bytes) this.#files.set(name, version);
    else this.#files.delete(name);
    this.#listener.changed({ ...version, name, readOnly: false });
    this.#copy?.changed();
  }
}
