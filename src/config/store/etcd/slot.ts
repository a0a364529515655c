// What etcd holds for one file, and how a change to its two keys reads as versions.
import type { Version } from '../store';
import { handEdit } from '../versions';
import type { KeyValue } from './etcd-client';
import { decodeHead, type Head } from './records';

/** Bounds the memory of a member that may not write to etcd. */
const MOST_UNRECORDED = 100;

/** A version that was put or deleted without a head, at this etcd revision. */
export interface HandEdit extends Version {
  readonly at: number;
}

/** It never changes: a change gives a new slot. */
export interface Slot {
  /** The etcd revision at which each key last changed; 0 where there is none. */
  readonly fileRevision: number;
  readonly headRevision: number;
  readonly head: Required<Head> | undefined;
  readonly current: Version | undefined;
  /** The hand edits that history still lacks, oldest first. */
  readonly unrecorded: readonly HandEdit[];
}

/** A file's keys. Null is a key that has just been deleted. */
export interface SlotKeys {
  file?: KeyValue | null;
  head?: KeyValue;
}

export const EMPTY_SLOT: Slot = {
  fileRevision: 0,
  headRevision: 0,
  head: undefined,
  current: undefined,
  unrecorded: [],
};

/** The slot after one transaction, and the versions that it brought. */
export function slotAfter(old: Slot, keys: SlotKeys, revision: number): [Slot, Version[]] {
  const head = keys.head ? decodeHead(keys.head.value, revision) : old.head;
  const unrecorded = old.unrecorded.filter(({ at }) => at > (head?.at ?? 0));
  // Members that find a deletion in a listing each give it the revision of their own listing.
  if (head?.deleted && unrecorded[0]?.bytes === null) unrecorded.shift();
  let versions: Version[] = [];
  if (keys.file !== undefined) {
    const bytes = bytesOf(keys);
    if (head?.at === revision) versions = [...head.earlier, { ...head.stamp, bytes }];
    else unrecorded.push((versions[0] = handEditAt(revision, bytes)));
  }
  const slot = {
    fileRevision: keys.file === undefined ? old.fileRevision : keys.file ? revision : 0,
    headRevision: keys.head ? revision : old.headRevision,
    head: head && { ...head, earlier: [] },
    current: versions.at(-1) ?? old.current,
    unrecorded: unrecorded.slice(-MOST_UNRECORDED),
  };
  return [slot, versions];
}

/** The slot as a listing at `revision` shows it. `old` may know hand edits that etcd has since overwritten. */
export function slotListed(old: Slot, keys: SlotKeys, revision: number): Slot {
  const fileRevision = keys.file?.modRevision ?? 0;
  const headRevision = keys.head?.modRevision ?? 0;
  const head = keys.head && decodeHead(keys.head.value, headRevision);
  const bytes = bytesOf(keys);
  const slot = { fileRevision, headRevision, head: head && { ...head, earlier: [] } };
  if (head && (bytes ? head.at === fileRevision : head.deleted)) {
    return { ...slot, current: { ...head.stamp, bytes }, unrecorded: [] };
  }
  // A deletion leaves no trace of its revision, so the listing's stands in.
  const seen = old.unrecorded.filter(({ at }) => at > (head?.at ?? 0) && at < (fileRevision || revision));
  const current =
    !bytes && seen.at(-1)?.bytes === null ? seen.pop()! : handEditAt(fileRevision || revision, bytes);
  return { ...slot, current, unrecorded: [...seen, current] };
}

/** A copy, since a value is a view of a whole response, which it would keep in memory. */
function bytesOf({ file }: SlotKeys): Uint8Array | null {
  return file ? Buffer.from(file.value) : null;
}

/** Every member gives it the same revision, with no need to agree. */
function handEditAt(at: number, bytes: Uint8Array | null): HandEdit {
  return { ...handEdit(`etcd-${at}`, bytes), at };
}
