import { randomUUID } from 'node:crypto';
import type { Draft, Version } from './store';

export const REVISION_LENGTH = 12;

export function randomRevision(): string {
  // The last group of a UUID is all random, and Node draws UUIDs from a cache.
  return randomUUID().slice(-REVISION_LENGTH);
}

/** Gives drafts their revisions, as changes made through the agent. */
export function versionsOf(drafts: readonly Draft[], lastRevision = randomRevision()): Version[] {
  const time = new Date().toISOString();
  return drafts.map((draft, index) => {
    const revision = index === drafts.length - 1 ? lastRevision : randomRevision();
    return { ...draft, revision, time, origin: 'api' };
  });
}

export function sameBytes(a: Uint8Array | null, b: Uint8Array | null): boolean {
  return a === b || (a !== null && b !== null && Buffer.compare(a, b) === 0);
}

export function handEdit(revision: string, bytes: Uint8Array | null): Version {
  return { revision, time: new Date().toISOString(), user: null, origin: 'file', bytes };
}
