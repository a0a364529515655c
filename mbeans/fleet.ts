import { Attribute, type Caller, currentCaller, MBean } from '../src/authoring';
import type { Member } from '../src/members/member';
import { WHOLE } from './runtime/metric';

/** How this agent stands with its store. */
export interface StoreState {
  readonly store: string;
  staleReason(): string | null;
  node(): string | null;
  revision(): number;
  fullReads(): number;
}

/** This agent's place in its fleet or its group. */
export interface FleetState extends StoreState {
  readonly id: string;
  worker(): string | null;
  workers(): string[];
  missingWorkers(): string[];
  /** Names only the PIDs that the caller may know of. */
  members(caller: Caller): Promise<Member[]>;
}

@MBean('mbean.agent:type=Fleet', {
  className: 'FleetMBean',
  description: 'The agents that share their configurations, through etcd or as a group',
})
export class FleetMBean {
  @Attribute({ description: 'Where the configurations are kept', type: String })
  readonly store: string;

  @Attribute({ description: "This member's id in Members", type: String })
  readonly id: string;

  readonly #fleet: FleetState;

  constructor(fleet: FleetState) {
    this.store = fleet.store;
    this.id = fleet.id;
    this.#fleet = fleet;
  }

  @Attribute({
    description: 'Whether etcd is out of reach, so that this member serves its local copy',
    type: Boolean,
  })
  get stale(): boolean {
    return this.#fleet.staleReason() !== null;
  }

  @Attribute({ description: 'Why this member is stale, or null', type: String, optional: true })
  get staleReason(): string | null {
    return this.#fleet.staleReason();
  }

  @Attribute({
    description: 'The node of etcd that this member follows, or null',
    type: String,
    optional: true,
  })
  get node(): string | null {
    return this.#fleet.node();
  }

  @Attribute({
    description: 'The etcd revision of the latest change that this member has',
    ...WHOLE,
    metric: 'gauge',
  })
  get revision(): number {
    return this.#fleet.revision();
  }

  @Attribute({
    description: 'How often this member has read all files: at its start, and after a compaction',
    ...WHOLE,
    metric: 'counter',
  })
  get fullReads(): number {
    return this.#fleet.fullReads();
  }

  @Attribute({
    description: "This process's number in its group, or primary. Null outside a group",
    type: String,
    optional: true,
  })
  get worker(): string | null {
    return this.#fleet.worker();
  }

  @Attribute({ description: 'The Worker of each process of the group', type: [String] })
  get workers(): string[] {
    return this.#fleet.workers();
  }

  @Attribute({
    description: 'The workers that have lately gone, and that no process has replaced',
    type: [String],
  })
  get missingWorkers(): string[] {
    return this.#fleet.missingWorkers();
  }

  @Attribute({
    description: 'Every member, with its URL, whether it is up to date, and the PIDs it has rejected',
    type: [Object],
  })
  members(): Promise<Member[]> {
    return this.#fleet.members(currentCaller());
  }
}
