// What the configuration service does for trials, and asks of them.
import { type ConfigAccess, LOCAL_ACCESS } from '../access';
import type { Bindings } from '../binding/bindings';
import { ConfigError } from '../errors';
import type { FileNames } from '../file-names';
import { identityOf } from '../pid';
import { changedKeys, diffOf } from '../read/changes';
import type { InForce } from '../read/in-force';
import type { ContentReader } from '../read/reader';
import type { ConfigStore, Version } from '../store/store';
import { sameBytes } from '../store/versions';
import type { Applied, Change, Diff } from '../types';
import { changeRequest } from '../write/check-change';
import type { Planned, WriteRequest } from '../write/edit';

/** The trials, as the service sees them. */
export interface TrialHold {
  /** Throws `CONFIG_CONFLICT` while the PID is on trial. */
  checkFree(pid: string): void;
  /** If the PID seems to be on trial, resolves once that is sure. */
  recheck(pid: string): Promise<void> | undefined;
  /** Whether a running trial makes this key secret. */
  isSecret(pid: string, key: string): boolean;
  /** Erases the values from the PID's ended trials. */
  forget(pid: string): Promise<void>;
}

export interface Candidate {
  readonly name: string;
  /** The revision that it was made from. Empty for a configuration that did not exist. */
  readonly base: string;
  readonly bytes: Uint8Array;
  readonly touched: readonly string[];
}

export interface Proposed {
  /** As its file spells it. */
  readonly pid: string;
  /** Undefined if the change changes nothing. */
  readonly candidate?: Candidate & { readonly secretKeys: readonly string[] };
  readonly diff: Diff;
  readonly maskedDiff: Diff;
}

type OfTrial = Candidate & { readonly trial: string; readonly user: string };

export interface CandidateOptions {
  readonly store: ConfigStore;
  readonly inForce: InForce;
  readonly bindings: Bindings;
  readonly reader: ContentReader;
  readonly names: FileNames;
  submit(request: WriteRequest): Promise<Applied>;
  isSecret(pid: string, key: string): boolean;
}

/** Makes the file that a change would give, puts it in force on this member alone, and stores it. */
export class Candidates {
  readonly #options: CandidateOptions;

  constructor(options: CandidateOptions) {
    this.#options = options;
  }

  /** With all the checks of a write, and none of its effects. */
  async propose(access: ConfigAccess, given: string, change: Change): Promise<Proposed> {
    const request = changeRequest(access, given, change);
    let planned: Planned | undefined;
    // An edit that is a function waits for earlier writes, so it is planned on a stored revision.
    const edit = async (): Promise<typeof request.edit> => request.edit;
    await this.#options.submit({ ...request, edit, dryRun: true, onPlanned: (each) => (planned = each) });
    const pid = this.#options.inForce.stored(given)?.pid ?? given;
    if (!planned) return { pid, diff: [], maskedDiff: [] };
    const { name, base, bytes, before, after, keys, touched = [] } = planned;
    return {
      pid,
      candidate: { name, base, bytes, touched, secretKeys: [...after.resolved.secretKeys] },
      diff: diffOf(before, after, { keys, touched, alsoMasked: undefined }),
      maskedDiff: diffOf(before, after, { keys, touched, alsoMasked: () => false }),
    };
  }

  /** Throws the caller's denial if the rules or its role forbid this change. Whether it is valid does not matter. */
  async checkRight(access: ConfigAccess, pid: string, change: Change): Promise<void> {
    access.checkChange(pid, change);
    if (access.trusted) return;
    await this.propose(access, pid, change).catch((error: unknown) => {
      const isAboutValues =
        error instanceof ConfigError && ['CONFIG_INVALID', 'CONFIG_READ_ONLY'].includes(error.code);
      if (!isAboutValues) throw error;
    });
  }

  isSecret(pid: string, key: string): boolean {
    return this.#options.isSecret(pid, key);
  }

  /** Of the stored file. Empty if there is none. */
  revisionOf(pid: string): string {
    return this.#options.inForce.stored(pid)?.file.revision ?? '';
  }

  /** Resolves once this member has the latest version of the PID's file, or cannot get it. */
  catchUp(pid: string): Promise<void> {
    const { store, inForce, names } = this.#options;
    const name = inForce.stored(pid)?.file.name;
    return store.refresh(name ? [name] : names.candidates(pid)).catch(() => {});
  }

  /** Throws, and changes nothing, if this member cannot read it or a class bound here refuses it. */
  run(pid: string, { name, base, bytes, touched, trial, user }: OfTrial): void {
    const { inForce, bindings, reader } = this.#options;
    const before = inForce.stored(pid)?.content;
    const content = reader.read(name, bytes);
    bindings.check(pid, before, content, changedKeys(before, content, touched));
    const time = new Date().toISOString();
    const file = { name, bytes, user, time, revision: base, origin: 'api', readOnly: false } as const;
    inForce.run({ pid, identity: identityOf(pid), file, content, fault: undefined, trial }, touched);
  }

  /** Why a binding has not taken the candidate that is in force, if one has not. */
  refusal(pid: string, trial: string): string | undefined {
    const { inForce, bindings } = this.#options;
    return inForce.find(pid)?.trial === trial ? bindings.breachOf(pid) : undefined;
  }

  stop(pid: string, trial: string): void {
    this.#options.inForce.stop(pid, trial);
  }

  /** Stores it, unless another member has. Gives the revision that it has either way. */
  async commit(pid: string, candidate: OfTrial): Promise<string> {
    const { name, base, bytes, touched, user } = candidate;
    const edit = { kind: 'candidate', name, bytes, touched } as const;
    try {
      return (await this.#options.submit({ pid, access: { ...LOCAL_ACCESS, user }, edit, ifRevision: base }))
        .revision;
    } catch (error) {
      const next = await this.#versionAfter(pid, candidate);
      if (next && sameBytes(next.bytes, bytes)) return next.revision;
      throw error;
    }
  }

  async #versionAfter(pid: string, { name, base, bytes }: Candidate): Promise<Version | undefined> {
    const { store, inForce } = this.#options;
    if (this.revisionOf(pid) === base) return undefined;
    const file = inForce.stored(pid)?.file;
    if (file && sameBytes(file.bytes, bytes)) return file;
    let later: Version | undefined;
    for await (const version of store.history.read(name)) {
      if (base ? version.revision === base : later && !version.bytes) return later;
      later = version;
    }
    return base ? undefined : later;
  }
}
