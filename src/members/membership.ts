import type { Replicator } from '../config/store/etcd/replicator';
import type { EtcdClient } from '../config/store/etcd/etcd-client';
import type { Logger } from '../base/logger';
import { messageOf } from '../base/thrown';
import {
  decodeMember,
  describeSelf,
  type FleetMembers,
  type Member,
  type MemberRecord,
  type Self,
} from './member';

const LEASE_SECONDS = 15;
const RENEW_MS = 5000;
/** A report waits between once and twice this long, so that all members together write at most 100 a second. */
const PAUSE_MS = { least: 250, perMember: 10 };
const LEAVE_MS = 1000;

/** This member's record in etcd, which a lease removes if the member dies, and its view of the others. */
export class Membership implements FleetMembers {
  readonly id: string;
  readonly #replicator: Replicator;
  readonly #self: Self;
  readonly #log: Logger;
  #lease: bigint | undefined;
  /** The last report, and the client that took it or refused it. */
  #reported: { readonly client: EtcdClient; readonly record: MemberRecord } | undefined;
  #size = 1;
  #others: MemberRecord[] = [];
  #failing = false;
  #closed = false;
  #work = Promise.resolve();
  #renewal: NodeJS.Timeout | undefined;
  #pause: NodeJS.Timeout | undefined;
  #listings = { asked: 0, taken: 0 };

  constructor(replicator: Replicator, self: Self, log: Logger) {
    this.id = self.id;
    this.#replicator = replicator;
    this.#self = self;
    this.#log = log;
  }

  /** Never fails: a member that cannot register now does so later. */
  async join(): Promise<void> {
    this.#replicator.observe(() => this.#isBehind() && this.#reportSoon());
    // A renewal that gets no answer ends the client, so this is also how a silent outage is noticed.
    this.#renewal = setInterval(() => void this.#enqueue((client) => this.#renew(client)), RENEW_MS).unref();
    await this.#enqueue((client) => this.#report(client));
  }

  /** Sorted by name and URL. While etcd is away, the members last seen, none of them known to be up to date. */
  async list(): Promise<Member[]> {
    const { client, layout, mirror } = this.#replicator;
    const turn = ++this.#listings.asked;
    const listing = await client?.list(layout.members).catch(() => undefined);
    // An answer that was overtaken would lose a newcomer.
    if (listing && turn > this.#listings.taken) {
      this.#listings.taken = turn;
      const records = listing.kvs.flatMap(({ value }) => decodeMember(value) ?? []);
      this.#others = records.filter(({ id }) => id !== this.id);
    }
    const order = ({ name, url, id }: Member): string => `${name} ${url} ${id}`;
    return [this.#record(), ...this.#others]
      .map(({ revision, ...member }) => ({
        ...member,
        self: member.id === this.id,
        upToDate: listing !== undefined && revision >= mirror.lastChange,
      }))
      .sort((a, b) => (order(a) < order(b) ? -1 : 1));
  }

  /** Removes the record of a member that is known to have ended, which would else stay until its lease ends. */
  remove(id: string): void {
    const key = this.#replicator.layout.member(id);
    // If this fails, the lease still removes it.
    this.#replicator.client?.txn({ success: [{ delete: { key } }] }).catch(() => {});
  }

  async leave(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#renewal);
    clearTimeout(this.#pause);
    await this.#work;
    if (this.#lease) await this.#replicator.client?.revokeLease(this.#lease, LEAVE_MS).catch(() => {});
  }

  #isBehind(): boolean {
    const { client, mirror } = this.#replicator;
    return (
      !!client && (client !== this.#reported?.client || mirror.lastChange > this.#reported.record.revision)
    );
  }

  #reportSoon(): void {
    if (this.#pause || this.#closed) return;
    const pause = Math.max(PAUSE_MS.least, PAUSE_MS.perMember * this.#size) * (1 + Math.random());
    this.#pause = setTimeout(() => {
      this.#pause = undefined;
      void this.#enqueue(async (client) => (this.#isBehind() ? this.#report(client) : undefined));
    }, pause).unref();
  }

  async #renew(client: EtcdClient): Promise<void> {
    if (this.#lease && !(await client.renewLease(this.#lease))) this.#lease = undefined;
    // An etcd that keeps its status from this user still shows that it is full when it refuses a write.
    if (await client.hasSpaceAlarm().catch(() => false)) return this.#replicator.setFull(true);
    const { url, rejected } = this.#record();
    const last = this.#reported?.record;
    // Neither a binding nor a server that starts to listen gives an event.
    const differs = url !== last?.url || rejected.join('/') !== last.rejected.join('/');
    if (!this.#lease || this.#failing || this.#replicator.full || differs) await this.#report(client);
  }

  async #report(client: EtcdClient): Promise<void> {
    const { layout } = this.#replicator;
    const isNewClient = client !== this.#reported?.client;
    const record = this.#record();
    this.#reported = { client, record };
    if (this.#lease && isNewClient && !(await client.renewLease(this.#lease))) this.#lease = undefined;
    this.#lease ??= await client.grantLease(LEASE_SECONDS);
    const value = Buffer.from(JSON.stringify(record));
    const { replies } = await client.txn({
      success: [
        { put: { key: layout.member(this.id), value, lease: this.#lease } },
        { range: { ...layout.members, countOnly: true } },
      ],
    });
    this.#size = Number(replies[1]!.range.count);
    this.#failing = false;
    this.#replicator.setFull(false);
  }

  #record(): MemberRecord {
    return { ...describeSelf(this.#self), revision: this.#replicator.mirror.revision };
  }

  #enqueue(step: (client: EtcdClient) => Promise<void>): Promise<void> {
    return (this.#work = this.#work.then(async () => {
      const { client } = this.#replicator;
      try {
        if (client && !this.#closed) await step(client);
      } catch (error) {
        const expected =
          !client!.open ||
          this.#failing ||
          this.#replicator.full ||
          messageOf(error).includes('lease not found');
        if (!expected) this.#log.warn(`Cannot register as a member of the fleet: ${messageOf(error)}`);
        this.#failing = true;
      }
    }));
  }
}
