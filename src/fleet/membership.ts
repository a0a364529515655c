import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Follower } from '../config/store/etcd/follower';
import type { Link } from '../config/store/etcd/link';
import type { Logger } from '../log/logger';
import { messageOf } from '../text/thrown';
import { VERSION } from '../text/version';
import { decodeMember, type Member, type MemberRecord } from './member';

const LEASE_SECONDS = 15;
const RENEW_MS = 5000;
/** A report waits between once and twice this long, so that all members together write at most 100 a second. */
const PAUSE_MS = { least: 250, perMember: 10 };
const LEAVE_MS = 1000;
const MOST_REJECTED = 1000;

/** What only the agent knows about itself. */
export interface Self {
  readonly name: string;
  url(): string | undefined;
  rejected(): string[];
}

/** This member's record in etcd, which a lease removes if the member dies, and its view of the others. */
export class Membership {
  readonly id = randomUUID().slice(-12);
  readonly #since = new Date().toISOString();
  readonly #follower: Follower;
  readonly #self: Self;
  readonly #log: Logger;
  #lease: string | undefined;
  /** The last report, and the link that took it or refused it. */
  #reported: { readonly link: Link; readonly record: MemberRecord } | undefined;
  #size = 1;
  #others: MemberRecord[] = [];
  #failing = false;
  #closed = false;
  #work = Promise.resolve();
  #renewal: NodeJS.Timeout | undefined;
  #pause: NodeJS.Timeout | undefined;

  constructor(follower: Follower, self: Self, log: Logger) {
    this.#follower = follower;
    this.#self = self;
    this.#log = log;
  }

  /** Never fails: a member that cannot register now does so later. */
  async join(): Promise<void> {
    this.#follower.observe(() => this.#isBehind() && this.#reportSoon());
    // A renewal that gets no answer ends the link, so this is also how a silent outage is noticed.
    this.#renewal = setInterval(() => void this.#enqueue((link) => this.#renew(link)), RENEW_MS).unref();
    await this.#enqueue((link) => this.#report(link));
  }

  /** Sorted by name and URL. While etcd is away, the members last seen, none of them known to be up to date. */
  async members(): Promise<Member[]> {
    const { link, layout, mirror } = this.#follower;
    const listing = await link?.list(layout.members).catch(() => undefined);
    if (listing) {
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

  async leave(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#renewal);
    clearTimeout(this.#pause);
    await this.#work;
    if (this.#lease) await this.#follower.link?.revokeLease(this.#lease, LEAVE_MS).catch(() => {});
  }

  #isBehind(): boolean {
    const { link, mirror } = this.#follower;
    return !!link && (link !== this.#reported?.link || mirror.lastChange > this.#reported.record.revision);
  }

  #reportSoon(): void {
    if (this.#pause || this.#closed) return;
    const pause = Math.max(PAUSE_MS.least, PAUSE_MS.perMember * this.#size) * (1 + Math.random());
    this.#pause = setTimeout(() => {
      this.#pause = undefined;
      void this.#enqueue(async (link) => (this.#isBehind() ? this.#report(link) : undefined));
    }, pause).unref();
  }

  async #renew(link: Link): Promise<void> {
    if (this.#lease && !(await link.renewLease(this.#lease))) this.#lease = undefined;
    // An etcd that keeps its status from this user still shows that it is full when it refuses a write.
    if (await link.hasSpaceAlarm().catch(() => false)) return this.#follower.setFull(true);
    const { url, rejected } = this.#record();
    const last = this.#reported?.record;
    // Neither a binding nor a server that starts to listen gives an event.
    const differs = url !== last?.url || rejected.join('/') !== last.rejected.join('/');
    if (!this.#lease || this.#failing || this.#follower.full || differs) await this.#report(link);
  }

  async #report(link: Link): Promise<void> {
    const { layout } = this.#follower;
    const isNewLink = link !== this.#reported?.link;
    const record = this.#record();
    this.#reported = { link, record };
    if (this.#lease && isNewLink && !(await link.renewLease(this.#lease))) this.#lease = undefined;
    this.#lease ??= await link.grantLease(LEASE_SECONDS);
    const value = Buffer.from(JSON.stringify(record));
    const { responses } = await link.txn({
      success: [
        { request_put: { key: layout.member(this.id), value, lease: this.#lease } },
        { request_range: { ...layout.members, count_only: true } },
      ],
    });
    this.#size = Number(responses[1]!.response_range.count);
    this.#failing = false;
    this.#follower.setFull(false);
  }

  #record(): MemberRecord {
    return {
      id: this.id,
      name: this.#self.name,
      url: this.#self.url() ?? null,
      rejected: this.#self.rejected().slice(0, MOST_REJECTED),
      host: hostname(),
      since: this.#since,
      version: VERSION,
      revision: this.#follower.mirror.revision,
    };
  }

  #enqueue(step: (link: Link) => Promise<void>): Promise<void> {
    return (this.#work = this.#work.then(async () => {
      const { link } = this.#follower;
      try {
        if (link && !this.#closed) await step(link);
      } catch (error) {
        const expected =
          !link!.open || this.#failing || this.#follower.full || messageOf(error).includes('lease not found');
        if (!expected) this.#log.warn(`Cannot register as a member of the fleet: ${messageOf(error)}`);
        this.#failing = true;
      }
    }));
  }
}
