import { messageOf } from '../../../base/thrown';
import { ConfigError } from '../../errors';
import type { Version } from '../store';
import { catchUp, revisionsIn, storageFailure, withClient } from './attempt';
import type { TxnReply } from './etcd-client';
import { EtcdError } from './etcd-error';
import type { Replicator } from './replicator';
import { decodePast } from './records';
import type { Slot } from './slot';
import type { Transactions } from './transactions';

/** How long a write that got no answer keeps trying to learn its outcome. */
const PATIENCE_MS = 8000;

/** One try at giving a file new versions. */
export class Commit {
  readonly versions: readonly Version[];
  /** Set by the store once the mirror has brought these versions back. */
  seen = false;
  readonly #replicator: Replicator;
  readonly #name: string;
  readonly #slot: Slot;
  readonly #listings: number;

  /** The slot has no unrecorded hand edits. */
  constructor(replicator: Replicator, name: string, slot: Slot, versions: readonly Version[]) {
    this.versions = versions;
    this.#replicator = replicator;
    this.#name = name;
    this.#slot = slot;
    this.#listings = replicator.listings;
  }

  /**
   * True if it was applied, and false if another change came first, so that it never will be. A transaction
   * that gets no answer is sent again as it is: at most one of the two can hold, and the answer settles both.
   */
  async run(transactions: Transactions): Promise<boolean> {
    const replicator = this.#replicator;
    const request = transactions.commit(this.#name, this.#slot, this.versions);
    const deadline = performance.now() + PATIENCE_MS;
    let client = await replicator.reach();
    let unanswered: EtcdError | undefined;
    for (;;) {
      let response: TxnReply;
      try {
        response = await client.txn(request);
      } catch (thrown) {
        const error = EtcdError.from(thrown);
        if (this.seen) return true;
        if (!error.unanswered && !unanswered) return this.#refused(error);
        unanswered ??= error;
        const left = error.unanswered ? deadline - performance.now() : 0;
        if (left > 0) await replicator.until(() => this.seen || replicator.client, left);
        if (this.seen) return true;
        if (left <= 0 || !replicator.client) throw this.#unknown(unanswered);
        client = replicator.client;
        continue;
      }
      if (response.succeeded) {
        await replicator.expect(() => replicator.mirror.revision >= Number(response.header.revision));
        return true;
      }
      const current = await catchUp(replicator, this.#name, this.#slot, revisionsIn(response));
      return unanswered ? this.#wasApplied(current, unanswered) : false;
    }
  }

  async #refused(error: EtcdError): Promise<boolean> {
    if (error.kind === 'full') {
      const { layout } = this.#replicator;
      // Not in a transaction: a full etcd 3.4.16 refuses even one that only reads.
      const revisionOf = async (key: Buffer): Promise<number> =>
        (await withClient(this.#replicator, (client) => client.range({ key, keysOnly: true }))).kvs[0]
          ?.modRevision ?? 0;
      const keys = [layout.file(this.#name), layout.head(this.#name)];
      const revisions = await Promise.all(keys.map(revisionOf)).catch(() => {
        throw this.#unknown(error);
      });
      if (revisions[0] !== this.#slot.fileRevision || revisions[1] !== this.#slot.headRevision)
        return this.#wasApplied(await catchUp(this.#replicator, this.#name, this.#slot, revisions), error);
    }
    throw storageFailure(error);
  }

  /** The file has moved on, by this commit or by another. `current` says whether the mirror shows that. */
  async #wasApplied(current: boolean, cause: EtcdError): Promise<boolean> {
    const { layout, mirror, listings } = this.#replicator;
    if (this.seen) return true;
    const sameHead = mirror.slot(this.#name).headRevision === this.#slot.headRevision;
    if (current && (sameHead || listings === this.#listings)) return false;
    // The mirror has skipped changes, so history must tell who took the next number.
    const key = layout.pastVersion(this.#name, (this.#slot.head?.sequence ?? 0) + 1);
    const found = await withClient(this.#replicator, (client) => client.range({ key })).catch(
      () => undefined,
    );
    const next = found?.kvs[0] && decodePast(found.kvs[0].value);
    if (!next) throw this.#unknown(cause);
    return next.revision === this.versions[0]!.revision;
  }

  #unknown(cause: EtcdError): ConfigError {
    return new ConfigError(
      'OUTCOME_UNKNOWN',
      `It is unknown whether etcd has applied this change to ${this.#name} (${messageOf(cause)}). ` +
        'It will not be sent again; look at the configuration before you repeat it',
    );
  }
}
