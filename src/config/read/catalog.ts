import type { Logger } from '../../base/logger';
import { quoted } from '../../base/printable';
import { changedKeys } from './changes';
import type { CatalogEntry } from './entry';
import { byPrecedence, type FileNames, stemOf } from '../file-names';
import { FormatError } from '../../properties/document';
import { foldCase, identityOf, pidFault } from '../pid';
import { describeProblem, problemsOf, shadowProblem } from './problems';
import type { Content, ContentReader } from './reader';
import type { StoredFile, StoreListener } from '../store/store';
import type { ConfigEvent, Problem } from '../types';

/** A draft's `prepared`: its content, and how that differs from the one before. */
export interface Prepared {
  readonly content: Content;
  readonly keys: string[];
  /** The catalog's, when the content was resolved. */
  readonly epoch: number;
}

/** Every configuration, in memory. It follows the store, and turns each new version into an event. */
export class Catalog implements StoreListener {
  /** Set once the first scan is over. */
  onEvent: ((event: ConfigEvent) => void) | undefined;
  /** The secret files that configurations read, and how many read each. */
  readonly secretsInUse = new Map<string, number>();
  /** Grows with each `reresolve`. Content from an earlier epoch may have old secrets, or not mark new ones. */
  epoch = 0;
  readonly #reader: ContentReader;
  readonly #names: FileNames;
  readonly #log: Logger;
  /** By case-folded identity. Each list is sorted by precedence, and nearly always has one entry. */
  readonly #entries = new Map<string, CatalogEntry[]>();
  /** Files that look like configurations and are none. */
  readonly #skipped = new Map<string, Problem>();
  #trouble: string | null = null;
  /** What `all` gives. An edit changes an entry, and leaves the order as it is. */
  #sorted: string[] | undefined;
  #all: readonly CatalogEntry[] | undefined;

  constructor(reader: ContentReader, names: FileNames, log: Logger) {
    this.#names = names;
    this.#reader = reader;
    this.#log = log;
  }

  /** The file that gives this PID, in either spelling. */
  find(pid: string): CatalogEntry | undefined {
    const identity = identityOf(pid);
    return this.alike(identity).find((entry) => entry.identity === identity);
  }

  /** The files whose PID is this one in any spelling or letter case. */
  alike(pid: string): readonly CatalogEntry[] {
    return this.#entries.get(foldCase(identityOf(pid))) ?? [];
  }

  /** The files that give a PID, sorted by it. */
  all(): readonly CatalogEntry[] {
    this.#sorted ??= [...this.#entries.values()]
      .flatMap((alike) => alike.filter((entry) => alike.length === 1 || this.find(entry.pid) === entry))
      .map((entry) => entry.pid)
      .sort();
    return (this.#all ??= this.#sorted.map((pid) => this.find(pid)!));
  }

  problems(location: string): Problem[] {
    const problems = [...this.#skipped.values()].map((problem) => ({ ...problem }));
    if (this.#trouble) {
      problems.push({ pid: null, file: location, line: null, severity: 'error', message: this.#trouble });
    }
    for (const alike of this.#entries.values()) {
      for (const entry of alike) {
        const winner = alike.length === 1 ? entry : this.find(entry.pid)!;
        problems.push(...(winner === entry ? problemsOf(entry) : [shadowProblem(entry, winner)]));
      }
    }
    return problems;
  }

  trouble(message: string | null): void {
    this.#trouble = message;
    if (message) this.#log.error(`${message}; the last configuration stays in force`);
    else this.#log.info('The configuration store is back');
  }

  changed(file: StoredFile): void {
    const pid = stemOf(file.name);
    const gone = file.bytes === null && file.unreadable === undefined;
    if (this.#skip(file.name, pid, gone)) return;
    const old = this.alike(pid).find((entry) => entry.file.name === file.name);
    if (old?.file.revision === file.revision) return this.#put(pid, old, { ...old, file });

    if (gone) this.#reader.forget(file.name);
    const prepared = file.prepared as Prepared | undefined;
    const current = prepared?.epoch === this.epoch ? prepared : undefined;
    const entry = gone ? undefined : this.#load(pid, file, old, current?.content);
    const before = this.find(pid);
    this.#put(pid, old, entry);
    const after = this.find(pid);
    if (entry && !current) this.#report(entry, before, after!);
    if (before !== after) this.#announce(before, after, file, before === old ? current?.keys : undefined);
  }

  /** Resolves some configurations again, because something outside their files has changed. */
  reresolve(affected: (entry: CatalogEntry) => boolean): void {
    this.epoch++;
    for (const old of [...this.#entries.values()].flat().filter(affected)) {
      const fresh = this.#load(old.pid, old.file, old);
      // A broken file still shows its last good content, whose secrets must be current too.
      const content = fresh.fault && old.content ? this.#resolveAgain(old.pid, old.content) : fresh.content;
      const entry = { ...fresh, content };
      const wins = this.find(old.pid) === old;
      this.#put(old.pid, old, entry);
      const broke = entry.fault && !old.fault;
      if (broke) this.#report(entry, old, entry);
      if (wins && (broke || changedKeys(old.content, content).length > 0)) {
        this.#announce(old, entry, { ...old.file, user: null, origin: 'file', touched: undefined });
      }
    }
  }

  #resolveAgain(pid: string, content: Content): Content {
    try {
      return this.#reader.resolve(pid, content.document);
    } catch {
      return content;
    }
  }

  #skip(name: string, pid: string, gone: boolean): boolean {
    const fault = pidFault(pid);
    const reason = fault ? `its name is no valid PID: ${fault}` : this.#names.refusalOf(name);
    if (!reason) return false;
    const problem: Problem = {
      pid: fault ? null : pid,
      file: name,
      line: null,
      severity: 'warning',
      message: `skipped, because ${reason}`,
    };
    if (!gone && !this.#skipped.has(name)) this.#log.warn(describeProblem(problem));
    if (gone) this.#skipped.delete(name);
    else this.#skipped.set(name, problem);
    return true;
  }

  #load(pid: string, file: StoredFile, old: CatalogEntry | undefined, known?: Content): CatalogEntry {
    const identity = identityOf(pid);
    try {
      if (!file.bytes) throw new FormatError(file.unreadable!);
      return {
        pid,
        identity,
        file,
        content: known ?? this.#reader.resolve(pid, this.#reader.parse(file.name, file.bytes)),
        fault: undefined,
      };
    } catch (error) {
      const { line, message } = error instanceof FormatError ? error : new FormatError('it cannot be read');
      return { pid, identity, file, content: old?.content, fault: { line, message } };
    }
  }

  #put(pid: string, old: CatalogEntry | undefined, entry: CatalogEntry | undefined): void {
    const alike = this.alike(pid)
      .filter((other) => other !== old)
      .concat(entry ?? [])
      .sort((a, b) => byPrecedence(a.file.name, b.file.name));
    const key = foldCase(identityOf(pid));
    if (alike.length > 0) this.#entries.set(key, alike);
    else this.#entries.delete(key);
    if (!old || !entry) this.#sorted = undefined;
    this.#all = undefined;
    this.#countSecrets(entry, 1);
    this.#countSecrets(old, -1);
  }

  #countSecrets(entry: CatalogEntry | undefined, step: number): void {
    for (const name of entry?.content?.resolved.secretFiles ?? []) {
      const count = (this.secretsInUse.get(name) ?? 0) + step;
      if (count > 0) this.secretsInUse.set(name, count);
      else this.secretsInUse.delete(name);
    }
  }

  #report(entry: CatalogEntry, before: CatalogEntry | undefined, winner: CatalogEntry): void {
    const loser = winner === entry ? before : entry;
    const problems = winner === entry ? problemsOf(entry) : [];
    if (loser && loser.file.name !== winner.file.name) problems.push(shadowProblem(loser, winner));
    for (const problem of problems) {
      this.#log[problem.severity === 'error' ? 'error' : 'warn'](describeProblem(problem));
    }
  }

  #announce(
    before: CatalogEntry | undefined,
    after: CatalogEntry | undefined,
    cause: StoredFile,
    known?: string[],
  ): void {
    if (!this.onEvent) return;
    const { pid } = (after ?? before)!;
    const { user, origin, touched } = cause;
    const verb = !after ? 'deleted' : after.fault ? 'invalid' : before?.content ? 'updated' : 'created';
    const keys = known ?? changedKeys(before?.content, after?.content, touched);
    const revision = (after?.file ?? cause).revision;
    // Changes through the agent are in the audit log.
    if (verb !== 'invalid')
      this.#log[origin === 'file' ? 'info' : 'debug'](`Configuration ${quoted(pid)} ${verb}`);
    this.onEvent({ type: `config.${verb}`, pid, revision, keys, user, origin });
  }
}
