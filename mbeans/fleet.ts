import type { ConfigAccess } from '../src/config/access';
import type { Replicator } from '../src/config/store/etcd/replicator';
import type { Member } from '../src/members/member';
import type { Membership } from '../src/members/membership';
import { currentCaller } from '../src/jmx/runtime/caller';
import { Attribute, MBean } from '../src/jmx/model/decorators';
import type { Caller } from '../src/jmx/info';

@MBean('mbean.agent:type=Fleet', { description: 'The agents that share their configurations through etcd' })
export class FleetMBean {
  @Attribute({ description: 'Where the configurations are kept', type: String })
  readonly store: string;

  @Attribute({ description: "This member's id in Members", type: String })
  readonly id: string;

  readonly #replicator: Replicator;
  readonly #membership: Membership;
  readonly #accessOf: (caller: Caller) => ConfigAccess;

  constructor(
    store: string,
    replicator: Replicator,
    membership: Membership,
    accessOf: (caller: Caller) => ConfigAccess,
  ) {
    this.store = store;
    this.id = membership.id;
    this.#replicator = replicator;
    this.#membership = membership;
    this.#accessOf = accessOf;
  }

  @Attribute({
    description: 'Whether etcd is out of reach, so that this member serves its local copy',
    type: Boolean,
  })
  get stale(): boolean {
    return this.#replicator.trouble !== null;
  }

  @Attribute({ description: 'Why this member is stale, or null', type: String, optional: true })
  get staleReason(): string | null {
    return this.#replicator.trouble;
  }

  @Attribute({
    description: 'The node of etcd that this member follows, or null',
    type: String,
    optional: true,
  })
  get node(): string | null {
    return this.#replicator.client?.host ?? null;
  }

  @Attribute({
    description: 'The etcd revision of the latest change that this member has',
    type: Number,
    metric: 'gauge',
  })
  get revision(): number {
    return this.#replicator.mirror.lastChange;
  }

  @Attribute({
    description: 'How often this member has read all files: at its start, and after a compaction',
    type: Number,
    metric: 'counter',
  })
  get fullReads(): number {
    return this.#replicator.listings;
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
