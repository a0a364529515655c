import { messageOf } from '../../base/thrown';
import { ConfigError } from '../errors';
import { withClient } from '../store/etcd/attempt';
import type { EtcdClient, KeyEvent } from '../store/etcd/etcd-client';
import { EtcdError } from '../store/etcd/etcd-error';
import type { Replicator } from '../store/etcd/replicator';
import { unchanged } from '../store/etcd/transactions';
import { type Board, type Posted, type Reports, SILENCE_MS } from './board';

/**
 * A board in etcd. Every member watches the trials, which change once a step. Nobody watches the reports, or the
 * load would grow with the square of the fleet. A report lives on a lease, so that staying alive writes nothing.
 */
export class EtcdBoard implements Board {
  readonly posted = new Map<number, Posted>();
  readonly #replicator: Replicator;
  /** This member's last report on each trial. */
  readonly #reported = new Map<string, { lease: bigint; text?: string }>();
  #onChange = (): void => {};
  #followed: EtcdClient | undefined;
  #stopObserving: (() => void) | undefined;

  constructor(replicator: Replicator) {
    this.#replicator = replicator;
  }

  get trouble(): string | null {
    return this.#replicator.trouble;
  }

  async open(onChange: () => void): Promise<void> {
    this.#onChange = onChange;
    this.#stopObserving = this.#replicator.observe(() => void this.#follow());
    await this.#follow();
  }

  async refresh(): Promise<void> {
    await withClient(this.#replicator, (client) => this.#read(client));
  }

  async post(number: number, version: number, text: string): Promise<boolean> {
    const key = this.#replicator.layout.trial(number);
    const request = {
      compare: [unchanged(key, version)],
      success: [{ put: { key, value: Buffer.from(text) } }],
    };
    let unanswered = false;
    const send = (client: EtcdClient): ReturnType<EtcdClient['txn']> =>
      client.txn(request).catch((error: unknown) => {
        unanswered ||= EtcdError.from(error).unanswered;
        throw error;
      });
    try {
      const { succeeded, header } = await withClient(this.#replicator, send);
      if (succeeded)
        this.#take([{ key, value: Buffer.from(text), modRevision: Number(header.revision), deleted: false }]);
      else await this.refresh();
      return succeeded;
    } catch (error) {
      if (!unanswered) throw error;
      throw new ConfigError(
        'OUTCOME_UNKNOWN',
        `It is unknown whether etcd has taken this (${messageOf(error)}). Look at Trials`,
      );
    }
  }

  async remove(number: number): Promise<void> {
    const key = this.#replicator.layout.trial(number);
    await withClient(this.#replicator, (client) => client.txn({ success: [{ delete: { key } }] }));
  }

  report(trial: string, member: string, text: string): Promise<void> {
    return withClient(this.#replicator, async (client) => {
      let last = this.#reported.get(trial);
      if (!last || !(await client.renewLease(last.lease)))
        this.#reported.set(trial, (last = { lease: await client.grantLease(SILENCE_MS / 1000) }));
      if (last.text === text) return;
      const key = this.#replicator.layout.report(trial, member);
      await client.txn({ success: [{ put: { key, value: Buffer.from(text), lease: last.lease } }] });
      last.text = text;
    });
  }

  async reports(trial: string): Promise<Reports> {
    const range = this.#replicator.layout.reports(trial);
    const { kvs } = await withClient(this.#replicator, (client) => client.list(range));
    return new Map(kvs.map(({ key, value }) => [key.toString('utf8', range.key.length), value.toString()]));
  }

  /** Their leases end them. */
  dropReports(trial: string): void {
    this.#reported.delete(trial);
  }

  async close(): Promise<void> {
    this.#stopObserving?.();
  }

  /** Once for each connection. A failure ends that, unless this user may not read trials. */
  async #follow(): Promise<void> {
    const { client, layout } = this.#replicator;
    if (!client || client === this.#followed) return;
    this.#followed = client;
    try {
      await client.watch(layout.trials, await this.#read(client), (events) => this.#take(events));
    } catch (error) {
      if (!EtcdError.from(error).lasting) client.end(error);
    }
  }

  /** Fetches only the trials that have changed. Gives the revision that `posted` has reached. */
  async #read(client: EtcdClient): Promise<number> {
    const { layout } = this.#replicator;
    const before = new Map(this.posted);
    const { kvs, revision } = await client.list(layout.trials, true);
    const listed = new Map(kvs.map((kv) => [this.#numberOf(kv.key), kv]));
    // What was known before the listing and is newer than it comes from an etcd that has since been restored.
    const gone = [...before].filter(
      ([number, known]) =>
        this.posted.get(number) === known && (listed.get(number)?.modRevision ?? 0) < known.version,
    );
    for (const [number] of gone) this.posted.delete(number);
    const due = [...listed].filter(
      ([number, kv]) => kv.modRevision > (this.posted.get(number)?.version ?? 0),
    );
    const fetched =
      due.length > 1
        ? await client.list(layout.trials)
        : due[0] && (await client.range({ key: due[0][1].key }));
    if (!this.#take(fetched?.kvs.map((kv) => ({ ...kv, deleted: false })) ?? []) && gone.length > 0)
      this.#onChange();
    return revision;
  }

  /** True if anything was new. */
  #take(events: readonly KeyEvent[]): boolean {
    let changed = false;
    for (const { key, value, modRevision, deleted } of events) {
      const number = this.#numberOf(key);
      if (!number || modRevision <= (this.posted.get(number)?.version ?? 0)) continue;
      if (deleted) this.posted.delete(number);
      else this.posted.set(number, { version: modRevision, text: value.toString() });
      changed = true;
    }
    if (changed) this.#onChange();
    return changed;
  }

  /** 0 for a key that is no trial's. */
  #numberOf(key: Buffer): number {
    const { layout } = this.#replicator;
    const number = Number(key.toString('utf8', layout.trials.key.length));
    return Number.isSafeInteger(number) && number > 0 && layout.trial(number).equals(key) ? number : 0;
  }
}
