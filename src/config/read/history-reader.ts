import { setImmediate as nextTurn } from 'node:timers/promises';
import { quoted } from '../../base/printable';
import type { Catalog } from './catalog';
import { changedKeys, diffOf } from './changes';
import { SLICE_MS } from '../../base/slices';
import { ConfigError, notFound } from '../errors';
import type { FileNames } from '../file-names';
import type { Content, Reader } from './reader';
import type { History, Version } from '../store/store';
import type { HistoryEntry } from '../types';

/** A version to go back to. */
export interface Restorable {
  readonly name: string;
  readonly bytes: Uint8Array | null;
  /** The keys that history shows as changed since. */
  readonly changedSince: ReadonlySet<string>;
  /** The revision up to which `changedSince` reaches. */
  readonly latest: string | undefined;
}

interface Step {
  readonly version: Version;
  readonly before: Content | undefined;
  readonly after: Content | undefined;
}

/** The store's history of files, as the history of PIDs. */
export class Past {
  readonly #history: History;
  readonly #catalog: Catalog;
  readonly #names: FileNames;
  readonly #reader: Reader;
  readonly #keep: number;

  constructor(history: History, catalog: Catalog, names: FileNames, reader: Reader, keep: number) {
    this.#history = history;
    this.#catalog = catalog;
    this.#names = names;
    this.#reader = reader;
    this.#keep = keep;
  }

  /** Newest first. */
  async list(pid: string, trusted: boolean): Promise<HistoryEntry[]> {
    const entries: HistoryEntry[] = [];
    const current = this.#catalog.find(pid);
    const isSecretNow = (key: string): boolean => current?.content?.resolved.secretKeys.has(key) === true;
    const names = this.#namesOf(pid);
    let files = 0;
    for (const name of names) {
      const count = entries.length;
      for await (const { version, before, after } of this.#steps(name)) {
        const { revision, time, user, origin, touched, baseline } = version;
        if (baseline) continue;
        const keys = changedKeys(before, after, touched);
        const diff = diffOf(before, after, { keys, touched, alsoMasked: trusted ? undefined : isSecretNow });
        entries.push({ revision, time, user, origin, diff });
      }
      if (entries.length > count) files++;
    }
    if (!current && files === 0) throw notFound(pid);
    // Within one file the recorded order holds, even if the clock was set back.
    if (files > 1) entries.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
    return entries.reverse().slice(0, this.#keep);
  }

  async find(pid: string, revision: string): Promise<Restorable> {
    for (const name of this.#namesOf(pid)) {
      let found: Version | undefined;
      let latest: string | undefined;
      const changedSince = new Set<string>();
      for await (const { version, before, after } of this.#steps(name)) {
        for (const key of found ? changedKeys(before, after, version.touched) : []) changedSince.add(key);
        if (version.revision === revision) found = version;
        latest = version.revision;
      }
      if (found) return { name, bytes: found.bytes, changedSince, latest };
    }
    throw new ConfigError(
      'CONFIG_NOT_FOUND',
      `The history of ${quoted(pid)} has no revision ${quoted(revision)}`,
    );
  }

  async clear(pid: string): Promise<void> {
    for (const name of this.#names.candidates(pid)) await this.#history.clear(name);
  }

  /** The PID's file and those that it had before, but none that is being ignored in its favour. */
  #namesOf(pid: string): string[] {
    const winner = this.#catalog.find(pid);
    const ignored = this.#catalog.alike(pid).filter((entry) => entry !== winner);
    return this.#names.candidates(pid).filter((name) => !ignored.some((entry) => entry.file.name === name));
  }

  /** A version that cannot be read changed no property, so the next one is compared with the last good one. */
  async *#steps(name: string): AsyncIterable<Step> {
    let before: Content | undefined;
    let pause = performance.now() + SLICE_MS;
    for await (const version of this.#history.read(name)) {
      const after = version.bytes ? (this.#reader.tryRead(name, version.bytes) ?? before) : undefined;
      yield { version, before, after };
      before = after;
      if (performance.now() < pause) continue;
      await nextTurn();
      pause = performance.now() + SLICE_MS;
    }
  }
}
