import type { ITxnResponse } from 'etcd3';
import { messageOf } from '../../../text/thrown';
import { ConfigError } from '../../errors';
import type { Version } from '../store';
import { catchUp, storageFailure, withLink } from './attempt';
import { EtcdError } from './etcd-error';
import type { Follower } from './follower';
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
  readonly #follower: Follower;
  readonly #name: string;
  readonly #slot: Slot;
  readonly #listings: number;

  /** The slot has no unrecorded hand edits. */
  constructor(follower: Follower, name: string, slot: Slot, versions: readonly Version[]) {
    this.versions = versions;
    this.#follower = follower;
    this.#name = name;
    this.#slot = slot;
    this.#listings = follower.listings;
  }

  /**
   * True if it was applied, and false if another change came first, so that it never will be. A transaction
   * that gets no answer is sent again as it is: at most one of the two can hold, and the answer settles both.
   */
  async run(transactions: Transactions): Promise<boolean> {
    const follower = this.#follower;
    const request = transactions.commit(this.#name, this.#slot, this.versions);
    const deadline = performance.now() + PATIENCE_MS;
    let link = await follower.reach();
    let unanswered: EtcdError | undefined;
    for (;;) {
      let response: ITxnResponse;
      try {
        response = await link.txn(request);
      } catch (thrown) {
        const error = EtcdError.from(thrown);
        if (this.seen) return true;
        if (!error.unanswered && !unanswered) return this.#refused(error, transactions);
        unanswered ??= error;
        const left = error.unanswered ? deadline - performance.now() : 0;
        if (left > 0) await follower.until(() => this.seen || follower.link, left);
        if (this.seen) return true;
        if (left <= 0 || !follower.link) throw this.#unknown(unanswered);
        link = follower.link;
        continue;
      }
      if (response.succeeded) {
        await follower.expect(() => follower.mirror.revision >= Number(response.header.revision));
        return true;
      }
      const current = await catchUp(follower, this.#name, this.#slot, response);
      return unanswered ? this.#wasApplied(current, unanswered) : false;
    }
  }

  async #refused(error: EtcdError, transactions: Transactions): Promise<boolean> {
    if (error.kind === 'full') {
      const check = transactions.check(this.#name, this.#slot);
      const response = await withLink(this.#follower, (link) => link.txn(check)).catch(() => {
        throw this.#unknown(error);
      });
      if (!response.succeeded) {
        return this.#wasApplied(await catchUp(this.#follower, this.#name, this.#slot, response), error);
      }
    }
    throw storageFailure(error);
  }

  /** The file has moved on, by this commit or by another. `current` says whether the mirror shows that. */
  async #wasApplied(current: boolean, cause: EtcdError): Promise<boolean> {
    const { layout, mirror, listings } = this.#follower;
    if (this.seen) return true;
    const sameHead = mirror.slot(this.#name).headRevision === this.#slot.headRevision;
    if (current && (sameHead || listings === this.#listings)) return false;
    // The mirror has skipped changes, so history must tell who took the next number.
    const key = layout.pastVersion(this.#name, (this.#slot.head?.sequence ?? 0) + 1);
    const found = await withLink(this.#follower, (link) => link.range({ key })).catch(() => undefined);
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
