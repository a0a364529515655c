import { quoted } from '../../base/printable';
import type { ConfigAccess } from '../access';
import type { Prepared } from '../read/catalog';
import { changedKeys, diffOf, sameRaw } from '../read/changes';
import type { CatalogEntry } from '../read/entry';
import { ConfigError, notFound } from '../errors';
import { isJsonFile, isOwnFile, stemOf } from '../file-names';
import { FormatError } from '../../properties/document';
import { blankFile, parseFile } from '../read/formats';
import type { OwnFiles } from '../read/own-files';
import type { Restorable } from '../read/history-reader';
import { describeProblem } from '../read/problems';
import type { Content, ContentReader } from '../read/reader';
import type { Draft } from '../store/store';
import { sameBytes } from '../store/versions';
import type { Diff } from '../types';
import type { Edit, KeyEdit, WriteRequest } from './edit';
import { KeyEditor } from './key-edits';
import { type Proposal, resolveGuarded } from './secret-guard';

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

/** The file at some point of a plan. */
interface State {
  readonly exists: boolean;
  readonly bytes: Uint8Array | null;
  readonly content: Content | undefined;
  readonly fault?: CatalogEntry['fault'];
  readonly touched?: readonly string[];
  /** The only keys that can differ from the state before, if that is known. */
  readonly among?: readonly string[];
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
  readonly #epoch: number;
  #state: State;

  constructor(rules: WriteChecks, name: string, entry: CatalogEntry | undefined, epoch: number) {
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

  /** Adds one call and returns its diff. A call that throws leaves the plan as it was. */
  add({ access, ifRevision, dryRun, onPlanned }: WriteRequest, edit: Edit): Diff {
    const before = this.#state;
    access.checkWrite(this.#pid);
    if (ifRevision !== undefined && (this.drafts.length > 0 || ifRevision !== this.baseRevision)) {
      const message = `${quoted(this.#pid)} has changed: it is not at revision ${quoted(ifRevision)}`;
      throw new ConfigError('CONFIG_CONFLICT', message);
    }
    if (edit.kind === 'create' && before.exists) return [];
    if (!dryRun && edit.kind !== 'candidate') this.#rules.checkFree(this.#pid);
    if (this.#readOnly) throw new ConfigError('CONFIG_READ_ONLY', `${this.#name} is read-only`);
    const after = this.#stateAfter(edit, access);
    if (after === before) {
      onPlanned?.();
      return [];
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
    const alsoMasked = access.trusted ? undefined : () => !access.mayRead(this.#pid);
    return diffOf(before.content, content, { keys, touched, alsoMasked });
  }

  #stateAfter(edit: Edit, access: ConfigAccess): State {
    try {
      if (edit.kind === 'remove') return this.#remove();
      if (edit.kind === 'candidate') {
        const { bytes, touched } = edit;
        const content = this.#rules.reader.read(this.#name, bytes);
        return { exists: true, bytes, content, touched };
      }
      if (edit.kind === 'restore') return this.#restore(edit.version, access);
      return this.#editKeys(edit.kind === 'create' ? { kind: 'change' } : edit, access);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      throw new ConfigError('CONFIG_INVALID', `Cannot change ${quoted(this.#pid)}: ${error.message}`);
    }
  }

  #remove(): State {
    if (!this.#state.exists) throw notFound(this.#pid);
    return { exists: false, bytes: null, content: undefined };
  }

  #editKeys(edit: KeyEdit, access: ConfigAccess): State {
    const { reader } = this.#rules;
    const { exists, fault } = this.#state;
    const pid = this.#pid;
    const must = edit.kind === 'change' && edit.must;
    if (must === 'exist' && !exists) throw notFound(pid);
    if (must === 'be new' && exists)
      throw new ConfigError('CONFIG_CONFLICT', `${quoted(pid)} already exists`);
    if (fault) {
      throw new FormatError(
        `repair, roll back or delete its file first: ${describeProblem({ file: this.#name, ...fault })}`,
      );
    }
    const before = this.#state.content ?? this.#empty();
    const isSecretName = reader.secretTestOf(pid);
    const isHidden = (key: string): boolean =>
      !access.trusted && (before.resolved.secretKeys.has(key) || isSecretName(key));
    const editor = new KeyEditor(before, isHidden);
    const { document, written, appended, changed } = editor;
    const proposal = { pid, before, document, written, appended, edited: { before, keys: changed } };
    editor.apply(edit, () => this.#resolve(proposal, access));
    const touched = [...written].filter((key) => isHidden(key) && before.document.has(key));
    if (exists && changed.length === 0 && touched.length === 0) return this.#state;
    const content = this.#resolve(proposal, access);
    const among = before.resolved.independent && content.resolved.independent ? changed : undefined;
    return { exists: true, content, bytes: document.toBytes(), touched, among };
  }

  #restore(version: Restorable, access: ConfigAccess): State {
    const state = this.#state;
    const { bytes } = version;
    if (!bytes) return state.exists ? this.#remove() : state;
    if (isJsonFile(version.name) !== isJsonFile(this.#name)) {
      throw new FormatError(
        `that revision is of ${version.name}, which has another format; delete the configuration, and then roll back`,
      );
    }
    if (access.trusted) {
      if (sameBytes(bytes, state.bytes)) return state;
      const { reader } = this.#rules;
      // The agent could not start on an unreadable file of its own, or would lock its users out.
      const content = isOwnFile(this.#name)
        ? reader.read(this.#name, bytes)
        : reader.tryRead(this.#name, bytes);
      const fault = content ? undefined : { line: null, message: 'the restored revision cannot be read' };
      return { exists: true, bytes, content: content ?? state.content, fault };
    }
    const before = state.content ?? this.#empty();
    const document = parseFile(this.#name, bytes);
    // Secrets that were written since count as changed, or the diff would tell which guesses were right.
    const unsure = this.drafts.length > 0 || version.latest !== this.baseRevision;
    const touched = [...before.resolved.secretKeys].filter((key) => unsure || version.changedSince.has(key));
    if (touched.length === 0 && sameBytes(bytes, state.bytes)) return state;
    const restored = { ...before, document };
    const written = new Set([
      ...document.keys().filter((key) => !sameRaw(before, restored, key)),
      ...touched,
    ]);
    const proposal = { pid: this.#pid, before, document, written, appended: new Map() };
    return { exists: true, bytes, content: this.#resolve(proposal, access), touched };
  }

  #resolve(proposal: Proposal, access: ConfigAccess): Content {
    const { reader } = this.#rules;
    return access.trusted
      ? reader.resolve(this.#pid, proposal.document, proposal.edited)
      : resolveGuarded(reader, access, proposal);
  }

  #empty(): Content {
    return this.#rules.reader.read(this.#name, blankFile(this.#name));
  }
}
