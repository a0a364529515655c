import { quoted } from '../../base/printable';
import { Turns } from '../../base/slices';
import { Allowance, COST } from '../../jmx/allowance';
import { type JmxError, jmxError } from '../../jmx/errors';
import type { ConfigAccess } from '../access';
import { ConfigError, notFound } from '../errors';
import type { FileNames } from '../file-names';
import type { History, Version } from '../store/store';
import type { HistoryEntry, HistoryPage } from '../types';
import type { Catalog } from './catalog';
import { changedKeys, diffOf } from './changes';
import { HistoryCursor } from './history-cursor';
import type { ContentReader } from './reader';

/** What an entry, or one key of its diff, takes beside its text. */
const ITEM_COST = COST.container + 5 * (COST.key + COST.value);
/** The part of a call's time that reading may use, so that its caller gets advice instead of a timeout. */
const SHARE_OF_TIMEOUT = 0.8;

/** A version to go back to. */
export interface Restorable {
  readonly name: string;
  readonly bytes: Uint8Array | null;
  /** The keys that history shows as changed since. */
  readonly changedSince: ReadonlySet<string>;
  /** The revision up to which `changedSince` reaches. */
  readonly latest: string | undefined;
}

export interface HistoryLimits {
  readonly keep: number;
  /** Milliseconds. */
  readonly callTimeout: () => number;
}

/** The store's history of files, as the history of PIDs. */
export class HistoryReader {
  readonly #history: History;
  readonly #catalog: Catalog;
  readonly #names: FileNames;
  readonly #reader: ContentReader;
  readonly #limits: HistoryLimits;
  /** A reader holds whole files, parsed, so there is one at a time. */
  readonly #turns = new Turns<string | null>();

  constructor(
    history: History,
    catalog: Catalog,
    names: FileNames,
    reader: ContentReader,
    limits: HistoryLimits,
  ) {
    this.#history = history;
    this.#catalog = catalog;
    this.#names = names;
    this.#reader = reader;
    this.#limits = limits;
  }

  /** For a call that starts now. */
  deadline(): number {
    return performance.now() + this.#limits.callTimeout() * SHARE_OF_TIMEOUT;
  }

  /** Newest first. */
  list({ user, trusted }: ConfigAccess, pid: string, page: HistoryPage): Promise<HistoryEntry[]> {
    const deadline = this.deadline();
    return this.#inTurn(user, deadline, async () => {
      const cursors = this.#namesOf(pid).map((name) => new HistoryCursor(name, this.#history, this.#reader));
      try {
        return await this.#list(pid, cursors, trusted, page, deadline);
      } finally {
        for (const cursor of cursors) await cursor.close();
      }
    });
  }

  find({ user }: ConfigAccess, pid: string, revision: string, deadline: number): Promise<Restorable> {
    return this.#inTurn(user, deadline, async () => {
      for (const name of this.#namesOf(pid)) {
        for await (const { revision: each, bytes } of this.#history.read(name)) {
          if (each !== revision) continue;
          // Only a secret needs to know what has changed, which takes parsing each later version.
          const secrets = this.#catalog.find(pid)?.content?.resolved.secretKeys.size;
          const since = secrets ? await this.#changesSince(name, revision) : undefined;
          return { name, bytes, changedSince: new Set(), latest: undefined, ...since };
        }
      }
      throw noRevision(pid, revision);
    });
  }

  async clear(pid: string): Promise<void> {
    for (const name of this.#names.candidates(pid)) await this.#history.clear(name);
  }

  #inTurn<T>(user: string | null, deadline: number, read: () => Promise<T>): Promise<T> {
    return this.#turns.take(user, async () => {
      if (performance.now() > deadline)
        throw jmxError('LimitExceededException', 'Too many histories are being read at once');
      return read();
    });
  }

  /** The PID's file and those that it had before, but none that is being ignored in its favour. */
  #namesOf(pid: string): string[] {
    const winner = this.#catalog.find(pid);
    const ignored = this.#catalog.alike(pid).filter((entry) => entry !== winner);
    return this.#names.candidates(pid).filter((name) => !ignored.some((entry) => entry.file.name === name));
  }

  async #list(
    pid: string,
    cursors: readonly HistoryCursor[],
    trusted: boolean,
    page: HistoryPage,
    deadline: number,
  ): Promise<HistoryEntry[]> {
    const current = this.#catalog.find(pid);
    const isSecretNow = (key: string): boolean => current?.content?.resolved.secretKeys.has(key) === true;
    const allowance = new Allowance();
    const entries: HistoryEntry[] = [];
    let awaited = page.before ?? undefined;
    let seen = 0;
    for await (const [cursor, { revision, time, user, origin, touched }] of newestFirst(cursors)) {
      seen++;
      if (awaited !== undefined) {
        if (revision === awaited) awaited = undefined;
        continue;
      }
      if (seen > this.#limits.keep || entries.length === page.limit) break;
      if (performance.now() > deadline) throw tooMuch(pid, 'takes too long to read', entries.length);
      const [before, after] = await cursor.change();
      const keys = changedKeys(before, after, touched);
      const diff = diffOf(before, after, { keys, touched, alsoMasked: trusted ? undefined : isSecretNow });
      const entry: HistoryEntry = { revision, time, user, origin, diff };
      if (cursor.unreadable) entry.unreadable = true;
      if (!allowance.tryTake(Buffer.byteLength(JSON.stringify(entry)) + (diff.length + 1) * ITEM_COST))
        throw tooMuch(pid, 'is too large to send', entries.length);
      entries.push(detached(entry));
    }
    if (!current && seen === 0) throw notFound(pid);
    if (awaited !== undefined) throw noRevision(pid, awaited);
    return entries;
  }

  async #changesSince(name: string, revision: string): Promise<Partial<Restorable> | undefined> {
    const cursor = new HistoryCursor(name, this.#history, this.#reader);
    const changedSince = new Set<string>();
    try {
      const latest = (await cursor.version())?.revision;
      for (let version; (version = await cursor.version()); cursor.advance()) {
        if (version.revision === revision) return { changedSince, latest };
        const [before, after] = await cursor.change();
        for (const key of detached(changedKeys(before, after, version.touched))) changedSince.add(key);
      }
      return undefined;
    } finally {
      await cursor.close();
    }
  }
}

/** The listed versions of several files. Within one file the recorded order holds, even if the clock was set back. */
async function* newestFirst(
  cursors: readonly HistoryCursor[],
): AsyncIterable<[HistoryCursor, Omit<Version, 'bytes'>]> {
  for (;;) {
    let newest: [HistoryCursor, Omit<Version, 'bytes'>] | undefined;
    for (const cursor of cursors) {
      const version = await cursor.version();
      if (version && (!newest || Date.parse(version.time) >= Date.parse(newest[1].time)))
        newest = [cursor, version];
    }
    if (!newest) return;
    if (!newest[1].baseline) yield newest;
    newest[0].advance();
  }
}

/** V8 keeps a file's whole text alive for as long as a slice of it lives. */
function detached<T>(value: T): T {
  return structuredClone(value);
}

function noRevision(pid: string, revision: string): ConfigError {
  return new ConfigError(
    'CONFIG_NOT_FOUND',
    `The history of ${quoted(pid)} has no revision ${quoted(revision)}`,
  );
}

function tooMuch(pid: string, fault: string, fitting: number): JmxError {
  const limit = Math.max(1, Math.floor(fitting / 2));
  return jmxError(
    'LimitExceededException',
    `The history of ${quoted(pid)} ${fault} at once. Page it: call getHistory(pid, {"limit": ${limit}}), ` +
      'then again with "before" set to the last revision that you got',
  );
}
