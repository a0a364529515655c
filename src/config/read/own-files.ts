import type { Logger } from '../../base/logger';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import type { ConfigAccess } from '../access';
import { ConfigError } from '../errors';
import { stemOf, USERS_FILE } from '../file-names';
import type { ConfigDocument } from '../../properties/config-document';
import { FormatError, type Warning } from '../../properties/document';
import type { Content, ContentReader } from './reader';
import type { StoredFile } from '../store/store';
import type { Problem } from '../types';

const MOST_FINDINGS = 100;

/** Something wrong in a file. No write may bring in an error. The message never holds a secret. */
export interface Finding extends Pick<Problem, 'severity' | 'line' | 'message'> {
  /** The key that has to change, if it is one key. */
  readonly key?: string;
}

export function asWarning({ line, message }: Warning): Finding {
  return { severity: 'warning', line, message };
}

export interface Reading<T> {
  /** Undefined if the file cannot be used. The first finding then says why. */
  readonly value: T | undefined;
  /** All of them, so that mending one does not look like bringing in the next. */
  readonly findings: readonly Finding[];
}

/** One kind of own file, as the running agent, the check of a write and `config:check` all read it. */
export interface OwnFileKind<T = unknown> {
  readonly names: RegExp;
  read(content: Content): Reading<T>;
}

export interface OwnFile<T> {
  /** The last that could be used, if any could. */
  readonly value: T | undefined;
  /** Why the present version cannot be used, after its name and line. */
  readonly fault: string | undefined;
}

interface Entry extends OwnFile<unknown> {
  readonly kind: OwnFileKind;
  readonly file: StoredFile;
  readonly findings: readonly Finding[];
  /** What would be a warning in any configuration. */
  readonly slips: readonly Warning[];
  readonly secretFiles: readonly string[];
}

/** What the files that steer the agent mean: its settings, users, rules and monitors. */
export class OwnFiles {
  readonly #kinds: readonly OwnFileKind[];
  readonly #reader: ContentReader;
  readonly #log: Logger;
  readonly #entries = new Map<string, Entry>();
  readonly #followers: [OwnFileKind, () => void][] = [];
  readonly #checks: [OwnFileKind, (value: never, name: string) => readonly Finding[]][] = [];

  constructor(kinds: readonly OwnFileKind[], reader: ContentReader, log: Logger) {
    this.#kinds = kinds;
    this.#reader = reader;
    this.#log = log;
  }

  /** Takes a file's next version, and puts it in force before it returns. */
  changed(file: StoredFile): void {
    const kind = this.#kindOf(file.name);
    if (!kind) return;
    if (file.bytes || file.unreadable) this.#entries.set(file.name, this.#load(kind, file));
    else if (this.#entries.delete(file.name)) this.#reader.forget(file.name);
    for (const [followed, notify] of this.#followers) if (followed === kind) notify();
  }

  secretsInUse(): string[] {
    return [...this.#entries.values()].flatMap(({ secretFiles }) => secretFiles);
  }

  secretsChanged(names: ReadonlySet<string>): void {
    for (const { file, secretFiles } of this.#entries.values()) {
      if (secretFiles.some((name) => names.has(name))) this.changed(file);
    }
  }

  /** Calls `use` now, and after each change, with every file of the kind by its name. */
  follow<T>(kind: OwnFileKind<T>, use: (files: ReadonlyMap<string, OwnFile<T>>) => void): void {
    const notify = (): void =>
      use(new Map([...this.#entries].filter(([, entry]) => entry.kind === kind)) as Map<string, OwnFile<T>>);
    notify();
    this.#followers.push([kind, notify]);
  }

  /** Adds findings that rest on more than the file. `check` runs whenever problems are asked for, and refuses no write. */
  addCheck<T>(kind: OwnFileKind<T>, check: (value: T, name: string) => readonly Finding[]): void {
    this.#checks.push([kind, check]);
  }

  problems({ trusted }: Pick<ConfigAccess, 'trusted'>): Problem[] {
    return [...this.#entries].flatMap(([file, { kind, value, findings, slips }]) => {
      const checks = value === undefined ? [] : this.#checks.filter(([checked]) => checked === kind);
      const pid = file === USERS_FILE ? null : stemOf(file);
      return [
        ...findings,
        ...slips.map(asWarning),
        ...checks.flatMap(([, check]) => check(value as never, file)),
      ]
        .slice(0, MOST_FINDINGS)
        .map(({ line, severity, message }) => ({
          pid,
          file,
          line,
          severity,
          // The names of users and groups are half of a login.
          message: pid === null && !trusted ? 'only an admin may see what is wrong here' : message,
        }));
    });
  }

  /**
   * Refuses a write that brings in an error. One that a hand edit left in another key does not count, so that
   * a file can be repaired one key at a time. `keys` are those that the write changes.
   */
  checkWrite(
    name: string,
    before: ConfigDocument | undefined,
    after: ConfigDocument,
    keys: readonly string[],
  ): void {
    const kind = this.#kindOf(name);
    if (!kind) return;
    const errorsIn = (document: ConfigDocument): Finding[] =>
      this.#read(kind, name, () => document).findings.filter(({ severity }) => severity === 'error');
    const errors = errorsIn(after);
    if (errors.length === 0) return;
    const identity = ({ key, message }: Finding): string => JSON.stringify([key, message]);
    const old = new Set(before && errorsIn(before).map(identity));
    const changed = new Set<string | undefined>(keys);
    const caused = errors.find((error) => changed.has(error.key) || !old.has(identity(error)));
    if (caused) {
      throw new ConfigError('CONFIG_INVALID', `Cannot change ${quoted(stemOf(name))}: ${caused.message}`);
    }
  }

  #kindOf(name: string): OwnFileKind | undefined {
    return this.#kinds.find(({ names }) => names.test(name));
  }

  #read(
    kind: OwnFileKind,
    name: string,
    parse: () => ConfigDocument,
  ): Reading<unknown> & { content?: Content } {
    try {
      const content = this.#reader.resolveOwn(name, parse());
      return { ...kind.read(content), content };
    } catch (error) {
      const line = error instanceof FormatError ? error.line : null;
      return { value: undefined, findings: [{ severity: 'error', line, message: messageOf(error) }] };
    }
  }

  #load(kind: OwnFileKind, file: StoredFile): Entry {
    const { name, bytes, unreadable } = file;
    const old = this.#entries.get(name);
    const { value, findings, content } = this.#read(kind, name, () => {
      if (!bytes) throw new Error(unreadable);
      return this.#reader.parse(name, bytes);
    });
    const slips =
      content && name !== USERS_FILE ? [...content.document.warnings, ...content.resolved.warnings] : [];
    const describe = ({ line, message }: Finding): string =>
      `${name}${line ? `, line ${line}` : ''}: ${message}`;
    const fault = value === undefined ? describe(findings[0]!) : undefined;
    const kept = old?.value === undefined ? '' : '; its last good version stays in force';
    if (fault) this.#log.error(fault + kept);
    for (const finding of findings.slice(fault ? 1 : 0, MOST_FINDINGS)) {
      this.#log[finding.severity === 'error' ? 'error' : 'warn'](describe(finding));
    }
    const secretFiles = content?.resolved.secretFiles ?? old?.secretFiles ?? [];
    return { kind, file, secretFiles, findings, slips, fault, value: value ?? old?.value };
  }
}
