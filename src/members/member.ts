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
}

/** What a member writes about itself. `revision` is the etcd revision that its files are at. */
export type MemberRecord = Omit<Member, 'self' | 'upToDate'> & { readonly revision: number };

/** Undefined for a value that is no record, since anyone may have written it. */
export function decodeMember(value: Buffer): MemberRecord | undefined {
  try {
    const { id, name, url, rejected, host, since, version, revision } = JSON.parse(value.toString());
    const texts = [id, name, url === null ? '' : url, host, since, version, ...rejected];
    if (!Array.isArray(rejected) || texts.some((text) => typeof text !== 'string')) return undefined;
    return { id, name, url, rejected, host, since, version, revision: Number(revision) };
  } catch {
    return undefined;
  }
}
