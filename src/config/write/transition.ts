import { quoted } from '../../base/printable';
import type { ConfigAccess } from '../access';
import { sameRaw } from '../read/changes';
import type { CatalogEntry } from '../read/entry';
import { ConfigError, notFound } from '../errors';
import { isJsonFile, isOwnFile, stemOf } from '../file-names';
import { FormatError } from '../../properties/document';
import { blankFile, parseFile } from '../read/formats';
import type { Restorable } from '../read/history-reader';
import { describeProblem } from '../read/problems';
import type { Content, ContentReader } from '../read/reader';
import { sameBytes } from '../store/versions';
import type { Edit, KeyEdit } from './edit';
import { KeyEditor } from './key-edits';
import { type Proposal, resolveGuarded } from './secret-guard';

/** The file at some point of a plan. */
export interface State {
  readonly exists: boolean;
  readonly bytes: Uint8Array | null;
  readonly content: Content | undefined;
  readonly fault?: CatalogEntry['fault'];
  readonly touched?: readonly string[];
  /** The only keys that can differ from the state before, if that is known. */
  readonly among?: readonly string[];
}

/** What one caller's edit makes of a file. */
export class Transition {
  readonly #reader: ContentReader;
  readonly #name: string;
  readonly #pid: string;
  readonly #state: State;
  readonly #access: ConfigAccess;
  readonly #revision: string | undefined;

  /** `revision` is the state's, unless that is not stored yet. */
  constructor(
    reader: ContentReader,
    name: string,
    state: State,
    access: ConfigAccess,
    revision: string | undefined,
  ) {
    this.#reader = reader;
    this.#name = name;
    this.#pid = stemOf(name);
    this.#state = state;
    this.#access = access;
    this.#revision = revision;
  }

  /** Yields wherever it may be paused. An edit that changes nothing gives the state that it started from. */
  *to(edit: Edit): Generator<void, State> {
    try {
      if (edit.kind === 'remove') return this.#remove();
      if (edit.kind === 'candidate') {
        const { bytes, touched } = edit;
        const content = this.#reader.read(this.#name, bytes);
        return { exists: true, bytes, content, touched };
      }
      if (edit.kind === 'restore') return this.#restore(edit.version);
      return yield* this.#editKeys(edit.kind === 'create' ? { kind: 'change' } : edit);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      throw new ConfigError('CONFIG_INVALID', `Cannot change ${quoted(this.#pid)}: ${error.message}`);
    }
  }

  #remove(): State {
    if (!this.#state.exists) throw notFound(this.#pid);
    return { exists: false, bytes: null, content: undefined };
  }

  *#editKeys(edit: KeyEdit): Generator<void, State> {
    const reader = this.#reader;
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
      !this.#access.trusted && (before.resolved.secretKeys.has(key) || isSecretName(key));
    const editor = new KeyEditor(before, isHidden);
    const { document, written, appended, changed } = editor;
    const proposal = { pid, before, document, written, appended, edited: { before, keys: changed } };
    yield* editor.apply(edit, () => this.#resolve(proposal));
    const touched = [...written].filter((key) => isHidden(key) && before.document.has(key));
    if (exists && changed.length === 0 && touched.length === 0) return this.#state;
    const content = this.#resolve(proposal);
    yield;
    const among = before.resolved.independent && content.resolved.independent ? changed : undefined;
    return { exists: true, content, bytes: document.toBytes(), touched, among };
  }

  #restore(version: Restorable): State {
    const state = this.#state;
    const { bytes } = version;
    if (!bytes) return state.exists ? this.#remove() : state;
    if (isJsonFile(version.name) !== isJsonFile(this.#name)) {
      throw new FormatError(
        `that revision is of ${version.name}, which has another format; delete the configuration, and then roll back`,
      );
    }
    if (this.#access.trusted) {
      if (sameBytes(bytes, state.bytes)) return state;
      const reader = this.#reader;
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
    const unsure = this.#revision === undefined || version.latest !== this.#revision;
    const touched = [...before.resolved.secretKeys].filter((key) => unsure || version.changedSince.has(key));
    if (touched.length === 0 && sameBytes(bytes, state.bytes)) return state;
    const restored = { ...before, document };
    const written = new Set([
      ...document.keys().filter((key) => !sameRaw(before, restored, key)),
      ...touched,
    ]);
    const proposal = { pid: this.#pid, before, document, written, appended: new Map() };
    return { exists: true, bytes, content: this.#resolve(proposal), touched };
  }

  #resolve(proposal: Proposal): Content {
    const reader = this.#reader;
    return this.#access.trusted
      ? reader.resolve(this.#pid, proposal.document, proposal.edited)
      : resolveGuarded(reader, this.#access, proposal);
  }

  #empty(): Content {
    return this.#reader.read(this.#name, blankFile(this.#name));
  }
}
