// The earlier values that a user has asked the agent to remember, and to add to replies.
import { jmxError } from '../../../jmx/errors';
import type { Caller } from '../../../jmx/info';
import type { ObjectName } from '../../../jmx/object-name';
import { Quota } from './quota';

export const MOST_ENTRIES = 100;
const MOST_CHARACTERS = 2 * 2 ** 20;
/** What a track, a series or an entry costs beside its text. */
const OVERHEAD = { track: 2048, series: 256, entry: 64 };
/** Long enough for a check that runs once a day. */
const LIFETIME_MS = 48 * 3600 * 1000;

/** An attribute with a path into it, or an operation. */
export interface Subject {
  readonly type: 'read' | 'exec';
  readonly member: string;
  /** Empty for an operation. */
  readonly path: string;
}

/** Without a signature, the calls of every overload. */
export function subjectOfCalls(name: string, signature: readonly string[] | undefined): Subject {
  return { type: 'exec', member: signature ? `${name}(${signature.join()})` : name, path: '' };
}

export interface HistoryLimit {
  readonly entries: number;
  /** 0 is no limit. */
  readonly seconds: number;
}

/** Remembers a value's JSON, and gives the JSON of its earlier values. Undefined where no history is kept. */
export type Recorder = (mbean: ObjectName, subject: Subject, json: () => string) => string | undefined;

interface Entry {
  readonly json: string;
  readonly timestamp: number;
}

/** One subject, on the MBeans that a name or a pattern selects. */
interface Track {
  readonly user: string;
  readonly selector: ObjectName;
  limit: HistoryLimit;
  /** By canonical name, with the newest entry first. */
  readonly series: Map<string, Entry[]>;
  characters: number;
  usedAt: number;
}

export class History {
  /** By owner, and then by the subject's key and the selector. */
  readonly #tracks = new Map<string, Map<string, Map<string, Track>>>();
  readonly #characters = new Quota(() => MOST_CHARACTERS);
  #sweptAt = 0;

  /** Without a limit, ends the history. */
  configure(caller: Caller, selector: ObjectName, subject: Subject, limit: HistoryLimit | undefined): void {
    this.#sweep();
    const [owner, key, name] = [ownerOf(caller), keyOf(subject), selector.canonicalName];
    const known = this.#tracks.get(owner)?.get(key)?.get(name);
    if (!limit) return this.#drop((track) => track === known);
    if (known) return void Object.assign(known, { limit, usedAt: Date.now() });
    const { user } = caller;
    const track: Track = { user, selector, limit, series: new Map(), characters: 0, usedAt: Date.now() };
    if (!this.#charge(track, OVERHEAD.track + key.length + 4 * name.length))
      throw jmxError('LimitExceededException', 'There is no room for more history: end some, or reset it');
    branch(branch(this.#tracks, owner), key).set(name, track);
  }

  reset({ user }: Caller): void {
    this.#drop((track) => track.user === user);
  }

  /** Undefined if the caller keeps no history. */
  recorderOf(session: { readonly caller: Caller }): Recorder | undefined {
    if (this.#tracks.size === 0) return undefined;
    this.#sweep();
    const own = this.#tracks.get(ownerOf(session.caller));
    if (!own) return undefined;
    return (mbean, subject, json) => {
      const tracks = own.get(keyOf(subject));
      if (!tracks) return undefined;
      const name = mbean.canonicalName;
      const track = tracks.get(name) ?? [...tracks.values()].find(({ selector }) => selector.matches(mbean));
      return track && this.#record(track, name, json());
    };
  }

  #record(track: Track, name: string, json: string): string {
    const { limit, series } = track;
    const timestamp = Math.floor((track.usedAt = Date.now()) / 1000);
    if (!series.has(name) && this.#charge(track, OVERHEAD.series + name.length)) series.set(name, []);
    const entries = series.get(name);
    if (!entries) return '[]';
    const dropOldest = (): unknown => this.#charge(track, -weightOf(entries.pop()!));
    const oldest = limit.seconds > 0 ? timestamp - limit.seconds : 0;
    while (entries.length > limit.entries || (entries.at(-1)?.timestamp ?? oldest) < oldest) dropOldest();
    const earlier = entries.map((entry) => `{"value":${entry.json},"timestamp":${entry.timestamp}}`);

    if (entries.length === limit.entries) dropOldest();
    const entry = { json, timestamp };
    let kept: boolean;
    while (!(kept = this.#charge(track, weightOf(entry))) && entries.length > 0) dropOldest();
    if (kept) entries.unshift(entry);
    return `[${earlier.join()}]`;
  }

  /** False if there is no room. A negative amount is given back. */
  #charge(track: Track, amount: number): boolean {
    if (amount < 0) this.#characters.giveBack(track.user, -amount);
    else if (!this.#characters.take(track.user, amount)) return false;
    track.characters += amount;
    return true;
  }

  #sweep(): void {
    const now = Date.now();
    if (Math.abs(now - this.#sweptAt) < 60_000) return;
    this.#sweptAt = now;
    this.#drop(({ usedAt }) => now - usedAt > LIFETIME_MS);
  }

  #drop(unwanted: (track: Track) => boolean): void {
    for (const [owner, subjects] of this.#tracks) {
      for (const [key, tracks] of subjects) {
        for (const [name, track] of tracks)
          if (unwanted(track) && tracks.delete(name)) this.#charge(track, -track.characters);
        if (tracks.size === 0) subjects.delete(key);
      }
      if (subjects.size === 0) this.#tracks.delete(owner);
    }
  }
}

/** Values are kept as they were shown, so a user whose roles change starts afresh. */
function ownerOf({ user, roles }: Caller): string {
  return JSON.stringify([user, roles]);
}

function keyOf({ type, member, path }: Subject): string {
  return JSON.stringify([type, member, path]);
}

function weightOf({ json }: Entry): number {
  return OVERHEAD.entry + json.length;
}

function branch<T>(map: Map<string, Map<string, T>>, key: string): Map<string, T> {
  if (!map.has(key)) map.set(key, new Map());
  return map.get(key)!;
}
