import { quoted } from '../../base/printable';
import { inSlices } from '../../base/slices';
import type { ConfigAccess } from '../access';
import type { Prepared } from '../read/catalog';
import { changedKeys, diffOf, type DiffOptions } from '../read/changes';
import type { CatalogEntry } from '../read/entry';
import { ConfigError } from '../errors';
import { stemOf } from '../file-names';
import type { OwnFiles } from '../read/own-files';
import type { Content, ContentReader } from '../read/reader';
import type { Draft } from '../store/store';
import type { Diff } from '../types';
import type { Edit, WriteRequest } from './edit';
import { type State, Transition } from './transition';

export interface WriteChecks {
  readonly reader: ContentReader;
  readonly ownFiles: OwnFiles;
  /** Throws while the PID is on trial. */
  checkFree(pid: string): void;
  /** Throws if the agent has no room for the change. */
  checkCapacity(
    pid: string,
    before: Content | undefined,
    after: Content | undefined,
    keys: readonly string[],
  ): void;
  /** Throws unless the bound classes accept the change. `after` is undefined for a deletion. */
  checkBindings(
    pid: string,
    before: Content | undefined,
    after: Content | undefined,
    keys: readonly string[],
  ): void;
}

/** Works out what a group of calls makes of one file, each call on the result of the last. It writes nothing. */
export class Plan {
  readonly drafts: Draft[] = [];
  /** Empty for a configuration that does not exist. */
  readonly baseRevision: string;
  readonly replacesBrokenFile: boolean;
  bytes = 0;
  readonly #rules: WriteChecks;
  readonly #name: string;
  readonly #pid: string;
  readonly #readOnly: boolean;
  readonly #entry: CatalogEntry | undefined;
  readonly #epoch: number;
  #state: State;
  #ahead: { request: WriteRequest; trusted: boolean; state: State } | undefined;

  constructor(rules: WriteChecks, name: string, entry: CatalogEntry | undefined, epoch: number) {
    this.#entry = entry;
    this.#epoch = epoch;
    this.#rules = rules;
    this.#name = name;
    this.#pid = stemOf(name);
    this.#readOnly = entry?.file.readOnly ?? false;
    this.baseRevision = entry?.file.revision ?? '';
    this.replacesBrokenFile = entry?.fault !== undefined;
    const { content, fault, file } = entry ?? {};
    // An edited document remembers the file that it began as. Each group starts from the file as it is.
    const fresh =
      content && !fault ? { ...content, document: rules.reader.parse(name, file!.bytes!) } : content;
    this.#state = { exists: entry !== undefined, bytes: file?.bytes ?? null, content: fresh, fault };
  }

  startsFrom(name: string, entry: CatalogEntry | undefined, epoch: number): boolean {
    return name === this.#name && entry === this.#entry && epoch === this.#epoch;
  }

  /** Does the slow part of the first call in slices. `add` then takes its result. */
  async workAhead(request: WriteRequest, edit: Edit): Promise<void> {
    const { access } = request;
    const { trusted } = access;
    let steady = true;
    let state: State | undefined;
    const steps = this.#stepsTo(edit, access);
    function* toTheEnd(): Generator<void> {
      state = yield* steps;
    }
    try {
      await inSlices(toTheEnd(), () => (steady &&= access.trusted === trusted));
    } catch {
      // `add` meets the same error, after the checks that come before it.
    }
    if (state && steady) this.#ahead = { request, trusted, state };
  }

  /**
   * Adds one call, or throws and leaves the plan as it was. The diff is made when it is asked for, since the caller's
   * roles and the secret keys may change until the reply.
   */
  add(request: WriteRequest, edit: Edit): () => Diff {
    const { access, ifRevision, dryRun, onPlanned } = request;
    const before = this.#state;
    access.checkWrite(this.#pid);
    if (ifRevision !== undefined && (this.drafts.length > 0 || ifRevision !== this.baseRevision)) {
      const message = `${quoted(this.#pid)} has changed: it is not at revision ${quoted(ifRevision)}`;
      throw new ConfigError('CONFIG_CONFLICT', message);
    }
    if (edit.kind === 'create' && before.exists) return () => [];
    if (!dryRun && edit.kind !== 'candidate') this.#rules.checkFree(this.#pid);
    if (this.#readOnly) throw new ConfigError('CONFIG_READ_ONLY', `${this.#name} is read-only`);
    const after = this.#stateAfter(request, edit);
    if (after === before) {
      onPlanned?.();
      return () => [];
    }

    const { bytes, content, touched, among } = after;
    const keys = changedKeys(before.content, content, touched, among);
    this.#rules.checkCapacity(this.#pid, before.content, content, keys);
    // Any member may store a candidate that has passed, and the outcome must not depend on which one does.
    if (edit.kind !== 'candidate') this.#rules.checkBindings(this.#pid, before.content, content, keys);
    if (content)
      this.#rules.ownFiles.checkWrite(this.#name, before.content?.document, content.document, keys);
    if (bytes && content)
      onPlanned?.({
        name: this.#name,
        base: this.baseRevision,
        bytes,
        before: before.content,
        after: content,
        keys,
        touched,
      });
    if (!dryRun) {
      this.#state = after;
      const prepared: Prepared | undefined =
        content && !after.fault ? { content, keys, epoch: this.#epoch } : undefined;
      this.drafts.push({
        bytes,
        prepared,
        user: access.user,
        touched: touched?.length ? touched : undefined,
      });
      this.bytes += bytes?.length ?? 0;
    }
    return () => diffOf(before.content, content, { keys, touched, alsoMasked: this.#maskFor(access) });
  }

  #maskFor(access: ConfigAccess): DiffOptions['alsoMasked'] {
    if (access.trusted) return undefined;
    return access.mayRead(this.#pid) ? this.#rules.reader.secretTestOf(this.#pid) : () => true;
  }

  #stateAfter(request: WriteRequest, edit: Edit): State {
    const { access } = request;
    if (this.#ahead?.request === request && this.#ahead.trusted === access.trusted) return this.#ahead.state;
    const steps = this.#stepsTo(edit, access);
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
    }
  }

  #stepsTo(edit: Edit, access: ConfigAccess): Generator<void, State> {
    const revision = this.drafts.length > 0 ? undefined : this.baseRevision;
    return new Transition(this.#rules.reader, this.#name, this.#state, access, revision).to(edit);
  }
}
