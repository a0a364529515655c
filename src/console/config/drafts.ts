import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Change, Configuration, HistoryEntry, PropertyValue } from '../../client/browser';
import { MASK } from '../../secrets/mask';
import { MASK_FAULT, masksFit } from '../../secrets/write-back';
import { Signal, useSignal } from '../agent/signal';
import { fieldTextOf, own, propertyOf } from './values';

/** An unsaved change to one key. */
export interface KeyChange {
  /** Null removes the key. */
  readonly text: string | null;
  /** The raw value that the user saw when the edit began, and its revision. */
  readonly base: PropertyValue | undefined;
  readonly revision: string;
}

export type Draft = ReadonlyMap<string, KeyChange>;

const NO_EDITS: Draft = new Map();

/** Unsaved edits by PID. They lie over the live configuration, so a change from elsewhere never touches them. */
export class Drafts {
  readonly changed = new Signal();
  /** The format that was chosen for each new configuration. */
  readonly formats = new Map<string, Change['format']>();
  /** The edits that became a trial, by its id, so that one that fails loses none. */
  readonly tried = new Map<string, Draft>();
  readonly #byPid = new Map<string, Draft>();
  #user: string | undefined;

  get pids(): string[] {
    return [...this.#byPid.keys()];
  }

  of(pid: string): Draft {
    return this.#byPid.get(pid) ?? NO_EDITS;
  }

  put(pid: string, draft: Draft = NO_EDITS): void {
    if (draft.size > 0) this.#byPid.set(pid, draft);
    else this.#byPid.delete(pid);
    this.changed.raise();
  }

  /** One user's edits may hold secrets, and are not for the next. */
  belongTo(user: string | undefined): void {
    if (user !== this.#user) for (const held of [this.#byPid, this.tried]) held.clear();
    this.#user = user;
  }
}

export const DraftsContext = createContext<Drafts | undefined>(undefined);

export function useDrafts(): Drafts {
  const drafts = useContext(DraftsContext)!;
  useSignal(drafts.changed);
  return drafts;
}

/** Whether someone else has changed this key since the edit began, and not to the same value. */
export function conflicts(
  key: string,
  edit: KeyChange,
  live: Configuration | undefined,
  history: HistoryEntry[],
): boolean {
  if (edit.revision === (live?.revision ?? '')) return false;
  const value = own(live?.raw, key);
  if (value === MASK && edit.base === MASK) {
    // Only history tells whether a hidden value has changed. Where it cannot, the user decides.
    if (history[0]?.revision !== live!.revision) return true;
    const since = history.findIndex(({ revision }) => revision === edit.revision);
    return history
      .slice(0, since < 0 ? undefined : since)
      .some(({ diff }) => diff.some((each) => each.key === key));
  }
  if (JSON.stringify(value) === JSON.stringify(edit.base)) return false;
  return value === undefined ? edit.text !== null : value === MASK || edit.text !== fieldTextOf(value);
}

/** The draft as a change for `apply`, and what is wrong with each edit that cannot be part of it. */
export function changeOf(draft: Draft): { change: Change; faults: Map<string, string> } {
  const set: [string, PropertyValue][] = [];
  const removed: string[] = [];
  const faults = new Map<string, string>();
  for (const [key, { text, base }] of draft) {
    try {
      const value = text === null ? undefined : propertyOf(text, base);
      if (!masksFit(value, base === MASK && value === MASK ? undefined : base)) throw new Error(MASK_FAULT);
      if (value === undefined) removed.push(key);
      else set.push([key, value]);
    } catch (error) {
      faults.set(key, (error as Error).message);
    }
  }
  return { change: { set: Object.fromEntries(set), delete: removed }, faults };
}
