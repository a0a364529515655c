import type { Logger } from '../../../base/logger';
import { quoted } from '../../../base/printable';
import { messageOf } from '../../../base/thrown';
import type { History, Version } from '../store';
import { Oversized, transact, withClient } from './attempt';
import { nameFault } from './layout';
import { decodePast } from './records';
import type { Replicator } from './replicator';
import type { Transactions } from './transactions';

/** Members wait a random part of this before they record a hand edit, so the first one spares the others. */
const SPREAD_MS = 1000;
const MOST_AT_ONCE = 32;
const MOST_BYTES_AT_ONCE = 512 * 1024;
/** Few, since each may be as large as a file, and a reader holds a page in memory. */
const PAGE_VERSIONS = 8;

/** The history in etcd, which all members share. Whichever comes first adds a hand edit to it. */
export class SharedHistory implements History {
  readonly #replicator: Replicator;
  readonly #transactions: Transactions;
  readonly #log: Logger;
  /** The files that may have unrecorded hand edits. */
  readonly #due = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #recording: Promise<void> | undefined;
  #closed = false;

  constructor(replicator: Replicator, transactions: Transactions, log: Logger) {
    this.#replicator = replicator;
    this.#transactions = transactions;
    this.#log = log;
    replicator.observe(() => this.#schedule());
  }

  async *read(name: string): AsyncIterable<Version> {
    const { layout, mirror } = this.#replicator;
    // A member that may not write to etcd still lists the hand edits that it has seen.
    await this.record(name).catch(() => {});
    const { unrecorded } = mirror.slot(name);
    const { kvs: keys } = await withClient(this.#replicator, (client) =>
      client.list(layout.past(name), true),
    );
    const listed = new Set(unrecorded.map(({ revision }) => revision));
    yield* unrecorded.toReversed();
    for (let end = keys.length; end > 0; end -= PAGE_VERSIONS) {
      const { key } = keys[Math.max(0, end - PAGE_VERSIONS)]!;
      const rangeEnd = Buffer.concat([keys[end - 1]!.key, Buffer.of(0)]);
      const { kvs } = await withClient(this.#replicator, (client) => client.list({ key, rangeEnd }));
      for (const { value } of kvs.toReversed()) {
        const version = decodePast(value);
        if (version && !listed.has(version.revision)) yield version;
      }
    }
  }

  async clear(name: string): Promise<void> {
    for (let done = false; !done;) {
      await this.record(name);
      const slot = this.#replicator.mirror.slot(name);
      if (slot.unrecorded.length > 0) continue;
      const request = this.#transactions[slot.head ? 'clear' : 'check'](name, slot);
      done = await transact(this.#replicator, name, slot, request);
    }
  }

  /** Resolves once history has every hand edit of this file that the mirror knows. */
  async record(name: string): Promise<void> {
    for (let most = MOST_AT_ONCE; ;) {
      const slot = this.#replicator.mirror.slot(name);
      if (slot.unrecorded.length === 0) return;
      let bytes = 0;
      const edits = slot.unrecorded.filter(
        (edit, index) =>
          ((bytes += edit.bytes?.length ?? 0) <= MOST_BYTES_AT_ONCE && index < most) || index === 0,
      );
      try {
        await transact(this.#replicator, name, slot, this.#transactions.record(name, slot, edits));
      } catch (error) {
        if (!(error instanceof Oversized) || edits.length === 1) throw error;
        most = Math.floor(edits.length / 2);
      }
    }
  }

  /** Has a file's hand edits recorded soon. */
  notice(name: string): void {
    if (this.#replicator.mirror.slot(name).unrecorded.length > 0 && !nameFault(name)) this.#due.add(name);
  }

  /** What is still due is left to the other members, or to the next start. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#recording;
  }

  #schedule(): void {
    if (this.#due.size === 0 || this.#timer || this.#closed || !this.#replicator.client) return;
    this.#timer = setTimeout(() => {
      this.#recording = this.#recordDue().finally(() => {
        this.#timer = undefined;
        this.#schedule();
      });
    }, Math.random() * SPREAD_MS).unref();
  }

  async #recordDue(): Promise<void> {
    // In an order of its own, so that members share a bulk of edits instead of racing for each.
    const names = [...this.#due];
    for (const name of names.splice(Math.floor(Math.random() * names.length)).concat(names)) {
      if (this.#closed || !this.#replicator.client) return;
      this.#due.delete(name);
      try {
        await this.record(name);
      } catch (error) {
        if (!this.#replicator.client) this.#due.add(name);
        else
          this.#log.warn(`Cannot add an edit of ${quoted(name)} to the shared history: ${messageOf(error)}`);
      }
    }
  }
}
