// What the configuration service does for trials, and asks of them.
import { JmxError } from '../../jmx/errors';
import { type ConfigAccess, LOCAL_ACCESS } from '../access';
import type { Bindings } from '../binding/bindings';
import { ConfigError } from '../errors';
import type { FileNames } from '../file-names';
import { identityOf } from '../pid';
import { changedKeys, diffOf } from '../read/changes';
import type { InForce } from '../read/in-force';
import type { ContentReader } from '../read/reader';
import type { ConfigStore } from '../store/store';
import { sameBytes } from '../store/versions';
import type { Applied, Change, ConfigEvent, Diff } from '../types';
import { weighWhole } from '../write/capacity';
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
  /** If it did not exist: the last revision in its history then, or empty. */
  readonly since?: string;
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
  /** Returns its own removal. */
  onChange(listener: (event: ConfigEvent) => void): () => void;
  isSecret(pid: string, key: string): boolean;
}

/** The file has changed between a look at its history and the write. */
class Overtaken extends Error {}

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
    const since = base ? undefined : await this.#lastRevisionOf(name);
    return {
      pid,
      candidate: { name, base, since, bytes, touched, secretKeys: [...after.resolved.secretKeys] },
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
      const isAboutRoom = error instanceof JmxError && error.type === 'LimitExceededException';
      if (!isAboutValues && !isAboutRoom) throw error;
    });
  }

  isSecret(pid: string, key: string): boolean {
    return this.#options.isSecret(pid, key);
  }

  /** About the bytes of heap that the stored file takes, and so a candidate of it. */
  weightOf(pid: string): number {
    return weighWhole(this.#options.inForce.stored(pid)?.content);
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

  /** False once a new version of the file has taken the candidate's place. */
  isInForce(pid: string, trial: string): boolean {
    return this.#options.inForce.find(pid)?.trial === trial;
  }

  /** Why a binding has not taken what is in force, if one has not. */
  refusal(pid: string): string | undefined {
    return this.#options.bindings.breachOf(pid);
  }

  stop(pid: string, trial: string): void {
    this.#options.inForce.stop(pid, trial);
  }

  /** Stores it, unless another member has. Gives the revision that it has either way. */
  async commit(pid: string, candidate: OfTrial): Promise<string> {
    for (;;) {
      const changes = this.#countChanges(pid);
      try {
        // The absence of a file has no revision to compare, and it may have been committed and deleted since.
        const made = candidate.base ? undefined : await this.#commitOf(pid, candidate);
        return made ?? (await this.#write(pid, candidate, changes));
      } catch (error) {
        if (error instanceof Overtaken) continue;
        await this.catchUp(pid);
        const made = await this.#commitOf(pid, candidate);
        if (made) return made;
        throw error;
      } finally {
        changes.stop();
      }
    }
  }

  async #write(pid: string, candidate: OfTrial, changes: { count: number }): Promise<string> {
    const { name, base, bytes, touched, user } = candidate;
    const { revision } = await this.#options.submit({
      pid,
      access: { ...LOCAL_ACCESS, user },
      edit: { kind: 'candidate', name, bytes, touched },
      ifRevision: base,
      // A store plans a second time only if the file has changed.
      onPlanned() {
        if (!base && changes.count++ > 0) throw new Overtaken();
      },
    });
    return revision;
  }

  #countChanges(pid: string): { count: number; stop(): void } {
    const changes = {
      count: 0,
      stop: this.#options.onChange((event) => {
        if (identityOf(event.pid) === identityOf(pid)) changes.count++;
      }),
    };
    return changes;
  }

  /** The first revision since the candidate was made that has its bytes. */
  async #commitOf(pid: string, { name, base, since = base, bytes }: Candidate): Promise<string | undefined> {
    const { store, inForce } = this.#options;
    const file = inForce.stored(pid)?.file;
    if (base && file?.revision === base) return undefined;
    if (file && sameBytes(file.bytes, bytes)) return file.revision;
    let first: string | undefined;
    for await (const version of store.history.read(name)) {
      if (version.revision === since) return first;
      if (sameBytes(version.bytes, bytes)) first = version.revision;
    }
    return base ? undefined : first;
  }

  async #lastRevisionOf(name: string): Promise<string> {
    for await (const { revision } of this.#options.store.history.read(name)) return revision;
    return '';
  }
}
