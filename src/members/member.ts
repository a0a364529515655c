import { hostname } from 'node:os';
import { VERSION } from '../base/version';

const MOST_REJECTED = 1000;

/** A member as the Fleet MBean shows it. */
export interface Member {
  /** New at every start. */
  readonly id: string;
  /** Its instance name. */
  readonly name: string;
  /** Null if it listens on nothing. */
  readonly url: string | null;
  readonly self: boolean;
  /** Whether it has reported that it has the latest change. */
  readonly upToDate: boolean;
  /** The PIDs that it cannot read, or that break a class bound there. */
  readonly rejected: readonly string[];
  readonly host: string;
  /** When it started, in ISO 8601. */
  readonly since: string;
  /** Of mbean-agent. */
  readonly version: string;
  /** Set if it can run a trial, which a member of version 0.1.0 cannot. */
  readonly trials?: true;
  /** The id of its group, if it is a process of one. */
  readonly group?: string;
  /** What follows `/workers/` for it in that group: its number, or `primary`. */
  readonly worker?: string;
  /** Set for a process of a group that did not answer when it was listed. */
  readonly silent?: true;
}

/** The agents that act together: one alone, the processes of a group, or the members of a fleet. */
export interface Members {
  /** This agent's. */
  readonly id: string;
  /** Those that are alive, with this one. */
  list(): Promise<Member[]>;
}

/** The members of a fleet, whose records can outlive them. */
export interface FleetMembers extends Members {
  remove(id: string): void;
}

/** What only the agent knows about itself. */
export interface Self {
  readonly id: string;
  readonly name: string;
  readonly since: string;
  url(): string | undefined;
  rejected(): string[];
  place(): Pick<Member, 'group' | 'worker'>;
}

export function describeSelf(self: Self): Omit<Member, 'self' | 'upToDate'> {
  const { id, name, since } = self;
  const rejected = self.rejected().slice(0, MOST_REJECTED);
  return {
    id,
    name,
    url: self.url() ?? null,
    rejected,
    host: hostname(),
    since,
    version: VERSION,
    trials: true,
    ...self.place(),
  };
}

/** An agent in no group and no fleet. */
export function alone(self: Self): Members {
  return {
    id: self.id,
    list: async () => [{ ...describeSelf(self), self: true, upToDate: true }],
  };
}

/** What a member writes about itself. `revision` is the etcd revision that its files are at. */
export type MemberRecord = Omit<Member, 'self' | 'upToDate'> & { readonly revision: number };

/** Undefined for a value that is no record, since anyone may have written it. */
export function decodeMember(value: Buffer): MemberRecord | undefined {
  try {
    const { id, name, url, rejected, host, since, version, revision, trials, group, worker } = JSON.parse(
      value.toString(),
    );
    const texts = [id, name, url === null ? '' : url, host, since, version, ...rejected];
    if (!Array.isArray(rejected) || texts.some((text) => typeof text !== 'string')) return undefined;
    const place = typeof group === 'string' && typeof worker === 'string' && { group, worker };
    return {
      id,
      name,
      url,
      rejected,
      host,
      since,
      version,
      revision: Number(revision),
      ...(trials === true && { trials }),
      ...place,
    };
  } catch {
    return undefined;
  }
}
