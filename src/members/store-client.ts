import type { Address } from '../config/store/etcd/address';
import { EtcdError } from '../config/store/etcd/etcd-error';
import { Layout } from '../config/store/etcd/layout';
import { EtcdClient } from '../config/store/etcd/etcd-client';
import { Mirror } from '../config/store/etcd/mirror';
import { Transactions } from '../config/store/etcd/transactions';
import { versionsOf } from '../config/store/versions';

/** A store as it was at one moment, for a command that works with no agent. Throws `EtcdError`s. */
export class StoreClient {
  /** By name, whether or not that is fit for a file. */
  readonly files = new Map<string, Uint8Array>();
  readonly #client: EtcdClient;
  readonly #mirror: Mirror;
  readonly #transactions: Transactions;

  private constructor(client: EtcdClient, mirror: Mirror, transactions: Transactions) {
    this.#client = client;
    this.#mirror = mirror;
    this.#transactions = transactions;
    for (const [name, { current }] of mirror.slots) if (current?.bytes) this.files.set(name, current.bytes);
  }

  /** Reads from the first node that answers. */
  static async open(address: Address, historyKeep: number): Promise<StoreClient> {
    const layout = new Layout(address.prefix);
    const mirror = new Mirror(layout);
    for (let index = 0; ; index++) {
      const client = new EtcdClient(address.hosts[index]!, address);
      try {
        await mirror.load(await client.list(layout.followed));
        return new StoreClient(client, mirror, new Transactions(layout, mirror, historyKeep));
      } catch (error) {
        client.end();
        if (!EtcdError.from(error).unanswered || index === address.hosts.length - 1) throw error;
      }
    }
  }

  /** Writes a file once, with its history. False if it has changed since the store was read. */
  async put(name: string, bytes: Uint8Array): Promise<boolean> {
    const versions = versionsOf([{ bytes, user: null }]).map((each) => ({
      ...each,
      origin: 'file' as const,
    }));
    const { succeeded } = await this.#client.txn(
      this.#transactions.commit(name, this.#mirror.slot(name), versions),
    );
    this.#mirror.marked ||= succeeded;
    return succeeded;
  }

  close(): void {
    this.#client.end();
  }
}
