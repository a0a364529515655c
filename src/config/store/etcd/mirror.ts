import { inSlices } from '../../../base/slices';
import type { Version } from '../store';
import { sameBytes } from '../versions';
import { EtcdError } from './etcd-error';
import { checkLayoutVersion, type Layout } from './layout';
import type { KeyEvent, Listing } from './etcd-client';
import { EMPTY_SLOT, type SlotKeys, type Slot, slotAfter, slotListed } from './slot';

/** The followed keys in memory, as they all were at one etcd revision. */
export class Mirror {
  /** 0 until the first listing. */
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

  /**
   * Starts afresh from a listing, in one step after the slow work. `held` names the files in use, and those
   * that the listing lacks count as deleted. No watch may be running.
   */
  async load({ kvs, revision }: Listing, held: readonly string[] = []): Promise<void> {
    const listed = new Map<string, SlotKeys>();
    let marked = false;
    await inSlices(kvs, (kv) => {
      const place = this.#layout.placeOf(kv.key);
      if (place?.kind === 'layout') {
        checkLayoutVersion(kv.value);
        marked = true;
      } else if (place) listed.set(place.name, { ...listed.get(place.name), [place.kind]: kv });
    });
    // Deleting a file leaves its head, so this is an etcd that has lost its data.
    if (listed.size === 0 && !marked && held.length > 0) {
      throw new EtcdError('refused', "it has lost all its files; restore etcd, or use 'mbean store import'");
    }
    for (const name of held) if (!listed.has(name)) listed.set(name, {});

    const slots = new Map<string, Slot>();
    const changed = new Map<string, Version>();
    let lastChange = 0;
    await inSlices(listed, ([name, keys]) => {
      const old = this.slot(name);
      const slot = slotListed(old, keys, revision);
      const current = slot.current!;
      const same = old.current?.revision === current.revision && sameBytes(old.current.bytes, current.bytes);
      slots.set(name, same ? { ...slot, current: old.current } : slot);
      if (!same || slot.unrecorded.length > 0) changed.set(name, current);
      lastChange = Math.max(lastChange, slot.fileRevision, slot.head?.at ?? 0);
    });
    this.#slots = slots;
    this.revision = revision;
    this.lastChange = lastChange;
    this.marked = marked;
    for (const [name, version] of changed) this.onChange(name, [version]);
  }

  /** Takes a watch's events. Throws at a change that calls for a new listing. */
  follow(events: readonly KeyEvent[]): void {
    let changed = new Map<string, SlotKeys>();
    for (const [index, kv] of events.entries()) {
      const place = this.#layout.placeOf(kv.key);
      const { deleted } = kv;
      if (place && place.kind !== 'file' && deleted) {
        throw new EtcdError('compacted', "the store's own keys were deleted");
      }
      if (place?.kind === 'layout') {
        checkLayoutVersion(kv.value);
        this.marked = true;
      } else if (place) {
        changed.set(place.name, { ...changed.get(place.name), [place.kind]: deleted ? null : kv });
      }
      // etcd never splits a transaction's events between responses.
      if (events[index + 1]?.modRevision === kv.modRevision) continue;
      this.#commit(changed, kv.modRevision);
      changed = new Map();
    }
  }

  /**
   * Whether a listing of the keys alone continues what is known here. It does not if a key has gone, which a
   * compaction can hide from a watch, or if etcd was restored from a backup, or has another layout.
   */
  async leadsTo({ kvs, revision }: Listing): Promise<boolean> {
    if (this.revision === 0 || revision < this.revision) return false;
    let differs = false;
    let missing = 0;
    for (const { fileRevision, headRevision } of this.#slots.values()) {
      missing += Math.sign(fileRevision) + Math.sign(headRevision);
    }
    await inSlices(kvs, ({ key, modRevision: listed }) => {
      const place = this.#layout.placeOf(key);
      if (place?.kind === 'layout') differs ||= listed > this.revision;
      else if (place) {
        const known = this.slot(place.name)[`${place.kind}Revision`];
        differs ||= listed !== known && listed <= this.revision;
        missing -= Math.sign(known);
      }
    });
    return !differs && missing === 0;
  }

  #commit(changed: ReadonlyMap<string, SlotKeys>, revision: number): void {
    this.revision = revision;
    for (const [name, keys] of changed) {
      const [slot, versions] = slotAfter(this.slot(name), keys, revision);
      this.#slots.set(name, slot);
      this.lastChange = Math.max(this.lastChange, versions.length > 0 ? revision : 0, slot.head?.at ?? 0);
      this.onChange(name, versions);
    }
  }
}
