import type { IEvent } from 'etcd3';
import type { Version } from '../store';
import { EtcdError } from './etcd-error';
import { checkLayoutVersion, type Layout } from './layout';
import type { Listing } from './link';
import { EMPTY_SLOT, type Keys, type Slot, slotAfter, slotListed } from './slot';

/** The followed keys in memory, as they all were at one etcd revision. */
export class Mirror {
  /** 0 until the first listing, and whenever only another can be trusted. */
  revision = 0;
  /** The etcd revision of the latest change to any file. */
  lastChange = 0;
  /** Whether the `layout` key exists. */
  marked = false;
  /** Told of each slot that changes, with its new versions in order. After a listing, they may be known ones. */
  onChange: (name: string, versions: readonly Version[]) => void = () => {};
  readonly #layout: Layout;
  #slots = new Map<string, Slot>();

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  get slots(): ReadonlyMap<string, Slot> {
    return this.#slots;
  }

  slot(name: string): Slot {
    return this.#slots.get(name) ?? EMPTY_SLOT;
  }

  /** Starts afresh from a listing. `held` names the files in use, and those that it lacks count as deleted. */
  load({ kvs, revision }: Listing, held: readonly string[] = []): void {
    const listed = new Map<string, Keys>();
    let marked = false;
    for (const kv of kvs) {
      const place = this.#layout.placeOf(kv.key);
      if (place?.kind === 'layout') {
        checkLayoutVersion(kv.value);
        marked = true;
      } else if (place) listed.set(place.name, { ...listed.get(place.name), [place.kind]: kv });
    }
    // Deleting a file leaves its head, so this is an etcd that has lost its data.
    if (listed.size === 0 && !marked && held.length > 0) {
      throw new EtcdError('refused', "it has lost all its files; restore etcd, or use 'mbean store import'");
    }
    for (const name of held) if (!listed.has(name)) listed.set(name, {});

    this.#slots = new Map(
      [...listed].map(([name, keys]) => [name, slotListed(this.slot(name), keys, revision)]),
    );
    this.revision = revision;
    this.marked = marked;
    this.lastChange = 0;
    for (const [name, { fileRevision, head, current }] of this.#slots) {
      this.lastChange = Math.max(this.lastChange, fileRevision, head?.at ?? 0);
      this.onChange(name, [current!]);
    }
  }

  /** Takes a watch's events. Throws at a change that calls for a new listing. */
  follow(events: readonly IEvent[]): void {
    let changed = new Map<string, Keys>();
    for (const [index, { type, kv }] of events.entries()) {
      const place = this.#layout.placeOf(kv.key);
      const deleted = (type as unknown) === 'Delete';
      if (place && place.kind !== 'file' && deleted) {
        this.revision = 0;
        throw new EtcdError('compacted', "the store's own keys were deleted");
      }
      if (place?.kind === 'layout') {
        checkLayoutVersion(kv.value);
        this.marked = true;
      } else if (place) {
        changed.set(place.name, { ...changed.get(place.name), [place.kind]: deleted ? null : kv });
      }
      // etcd never splits a transaction's events between responses.
      if (events[index + 1]?.kv.mod_revision === kv.mod_revision) continue;
      this.#commit(changed, Number(kv.mod_revision));
      changed = new Map();
    }
  }

  /**
   * Whether a listing of the keys alone continues what is known here. It does not if a key has gone, which a
   * compaction can hide from a watch, or if etcd was restored from a backup, or has another layout.
   */
  leadsTo({ kvs, revision }: Listing): boolean {
    if (this.revision === 0 || revision < this.revision) return false;
    let missing = 0;
    for (const slot of this.#slots.values())
      missing += Math.sign(slot.fileRevision) + Math.sign(slot.headRevision);
    for (const { key, mod_revision } of kvs) {
      const place = this.#layout.placeOf(key);
      const listed = Number(mod_revision);
      if (place?.kind === 'layout' && listed > this.revision) return false;
      if (!place || place.kind === 'layout') continue;
      const known = this.slot(place.name)[`${place.kind}Revision`];
      if (listed !== known && listed <= this.revision) return false;
      if (known > 0) missing--;
    }
    return missing === 0;
  }

  #commit(changed: ReadonlyMap<string, Keys>, revision: number): void {
    this.revision = revision;
    for (const [name, keys] of changed) {
      const [slot, versions] = slotAfter(this.slot(name), keys, revision);
      this.#slots.set(name, slot);
      this.lastChange = Math.max(this.lastChange, versions.length > 0 ? revision : 0, slot.head?.at ?? 0);
      this.onChange(name, versions);
    }
  }
}
