import type { ConfigAccess } from '../src/config/access';
import type { Follower } from '../src/config/store/etcd/follower';
import type { Member } from '../src/fleet/member';
import type { Membership } from '../src/fleet/membership';
import { currentCaller } from '../src/jmx/caller';
import { Attribute, MBean } from '../src/jmx/decorators';
import type { Caller } from '../src/jmx/info';

@MBean('mbean.agent:type=Fleet', { description: 'The agents that share their configurations through etcd' })
export class FleetMBean {
  @Attribute({ description: 'Where the configurations are kept', type: String })
  readonly store: string;

  @Attribute({ description: "This member's id in Members", type: String })
  readonly id: string;

  readonly #follower: Follower;
  readonly #membership: Membership;
  readonly #accessOf: (caller: Caller) => ConfigAccess;

  constructor(
    store: string,
    follower: Follower,
    membership: Membership,
    accessOf: (caller: Caller) => ConfigAccess,
  ) {
    this.store = store;
    this.id = membership.id;
    this.#follower = follower;
    this.#membership = membership;
    this.#accessOf = accessOf;
  }

  @Attribute({
    description: 'Whether etcd is out of reach, so that this member serves its local copy',
    type: Boolean,
  })
  get stale(): boolean {
    return this.#follower.trouble !== null;
  }

  @Attribute({ description: 'Why this member is stale, or null', type: String, optional: true })
  get staleReason(): string | null {
    return this.#follower.trouble;
  }

  @Attribute({
    description: 'The node of etcd that this member follows, or null',
    type: String,
    optional: true,
  })
  get node(): string | null {
    return this.#follower.link?.host ?? null;
  }

  @Attribute({
    description: 'The etcd revision of the latest change that this member has',
    type: Number,
    metric: 'gauge',
  })
  get revision(): number {
    return this.#follower.mirror.lastChange;
  }

  @Attribute({
    description: 'How often this member has read all files: at its start, and after a compaction',
    type: Number,
    metric: 'counter',
  })
  get fullReads(): number {
    return this.#follower.listings;
  }

  @Attribute({
    description: 'Every member, with its URL, whether it is up to date, and the PIDs it has rejected',
    type: [Object],
  })
  async members(): Promise<Member[]> {
    const access = this.#accessOf(currentCaller());
    const members = await this.#membership.members();
    return members.map((member) => ({
      ...member,
      rejected: member.rejected.filter((pid) => access.mayRead(pid)),
    }));
  }
}
