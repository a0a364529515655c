import type { Logger } from '../../../log/logger';
import { quoted } from '../../../text/printable';
import { messageOf } from '../../../text/thrown';
import type { History, Version } from '../store';
import { Oversized, transact, withLink } from './attempt';
import type { Follower } from './follower';
import { nameFault } from './layout';
import { decodePast } from './records';
import type { Transactions } from './transactions';

/** Members wait a random part of this before they record a hand edit, so the first one spares the others. */
const SPREAD_MS = 1000;
const MOST_AT_ONCE = 32;
const MOST_BYTES_AT_ONCE = 512 * 1024;

/** The history in etcd, which all members share. Whichever comes first adds a hand edit to it. */
export class SharedHistory implements History {
  readonly #follower: Follower;
  readonly #transactions: Transactions;
  readonly #log: Logger;
  /** The files that may have unrecorded hand edits. */
  readonly #due = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #recording: Promise<void> | undefined;
  #closed = false;

  constructor(follower: Follower, transactions: Transactions, log: Logger) {
    this.#follower = follower;
    this.#transactions = transactions;
    this.#log = log;
    follower.observe(() => this.#schedule());
  }

  async *read(name: string): AsyncIterable<Version> {
    const { layout, mirror } = this.#follower;
    // A member that may not write to etcd still lists the hand edits that it has seen.
    await this.record(name).catch(() => {});
    const { unrecorded } = mirror.slot(name);
    const { kvs } = await withLink(this.#follower, (link) => link.list(layout.past(name)));
    const listed = new Set<string>();
    for (const { value } of kvs) {
      const version = decodePast(value);
      if (!version) continue;
      listed.add(version.revision);
      yield version;
    }
    yield* unrecorded.filter(({ revision }) => !listed.has(revision));
  }

  async clear(name: string): Promise<void> {
    for (let done = false; !done;) {
      await this.record(name);
      const slot = this.#follower.mirror.slot(name);
      if (slot.unrecorded.length > 0) continue;
      const request = this.#transactions[slot.head ? 'clear' : 'check'](name, slot);
      done = await transact(this.#follower, name, slot, request);
    }
  }

  /** Resolves once history has every hand edit of this file that the mirror knows. */
  async record(name: string): Promise<void> {
    for (let most = MOST_AT_ONCE; ;) {
      const slot = this.#follower.mirror.slot(name);
      if (slot.unrecorded.length === 0) return;
      let bytes = 0;
      const edits = slot.unrecorded.filter(
        (edit, index) =>
          ((bytes += edit.bytes?.length ?? 0) <= MOST_BYTES_AT_ONCE && index < most) || index === 0,
      );
      try {
        await transact(this.#follower, name, slot, this.#transactions.record(name, slot, edits));
      } catch (error) {
        if (!(error instanceof Oversized) || edits.length === 1) throw error;
        most = Math.floor(edits.length / 2);
      }
    }
  }

  /** Has a file's hand edits recorded soon. */
  notice(name: string): void {
    if (this.#follower.mirror.slot(name).unrecorded.length > 0 && !nameFault(name)) this.#due.add(name);
  }

  /** What is still due is left to the other members, or to the next start. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#recording;
  }

  #schedule(): void {
    if (this.#due.size === 0 || this.#timer || this.#closed || !this.#follower.link) return;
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
      if (this.#closed || !this.#follower.link) return;
      this.#due.delete(name);
      try {
        await this.record(name);
      } catch (error) {
        if (!this.#follower.link) this.#due.add(name);
        else
          this.#log.warn(`Cannot add an edit of ${quoted(name)} to the shared history: ${messageOf(error)}`);
      }
    }
  }
}
