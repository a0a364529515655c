// Every change to a file is one transaction, which holds only if both of its keys are as the slot shows them.
// Each also moves the head, so it can be applied at most once, however often it is sent.
import type { Version } from '../store';
import { type Layout, LAYOUT_VERSION } from './layout';
import type { Mirror } from './mirror';
import type { EtcdRequest } from './protocol';
import { encodeHead, encodePast, type Head } from './records';
import type { HandEdit, Slot } from './slot';

/** etcd's number for a comparison of a key's last revision. The default test is for equality. */
const MOD_REVISION = 2;

export class Transactions {
  readonly #layout: Layout;
  readonly #mirror: Mirror;
  readonly #keep: number;

  constructor(layout: Layout, mirror: Mirror, historyKeep: number) {
    this.#layout = layout;
    this.#mirror = mirror;
    this.#keep = historyKeep;
  }

  /** Changes nothing. Like the others, if it fails it reads the file's key and then the head. */
  check(name: string, slot: Slot): EtcdRequest<'Txn'> {
    const [file, head] = [this.#layout.file(name), this.#layout.head(name)];
    return {
      compare: [unchanged(file, slot.fileRevision), unchanged(head, slot.headRevision)],
      failure: [{ range: { key: file, keysOnly: true } }, { range: { key: head, keysOnly: true } }],
    };
  }

  /** Gives the file the last of these versions, and history its hand edits and all of these. */
  commit(name: string, slot: Slot, versions: readonly Version[]): EtcdRequest<'Txn'> {
    const key = this.#layout.file(name);
    const { bytes } = versions.at(-1)!;
    const change = bytes ? put(key, Buffer.from(bytes)) : { delete: { key } };
    const history = this.#append(name, slot, [...slot.unrecorded, ...versions], {
      earlier: versions.slice(0, -1),
    });
    return { ...this.check(name, slot), success: [change, ...history] };
  }

  /** Adds hand edits to history. The file may have changed again, since its key is left alone. */
  record(name: string, slot: Slot, edits: readonly HandEdit[]): EtcdRequest<'Txn'> {
    const { compare, failure } = this.check(name, slot);
    const success = this.#append(name, slot, edits, { at: edits.at(-1)!.at, earlier: [] });
    return { compare: compare!.slice(1), failure, success };
  }

  /** Erases history but for the present version, which must be recorded. */
  clear(name: string, slot: Slot): EtcdRequest<'Txn'> {
    const { sequence } = slot.head!;
    const key = this.#layout.pastVersion(name, sequence);
    const past = this.#layout.past(name);
    const baseline = { ...slot.current!, baseline: true as const };
    const success = [
      put(this.#layout.head(name), encodeHead(slot.head!)),
      { delete: baseline.bytes ? { ...past, rangeEnd: key } : past },
      ...(baseline.bytes ? [put(key, encodePast(baseline))] : []),
    ];
    return { ...this.check(name, slot), success };
  }

  #append(
    name: string,
    slot: Slot,
    versions: readonly Version[],
    more: Pick<Head, 'at' | 'earlier'>,
  ): EtcdRequest<'Operation'>[] {
    const layout = this.#layout;
    const past = layout.past(name);
    const last = versions.at(-1)!;
    const sequence = (slot.head?.sequence ?? 0) + versions.length;
    const kept = versions.slice(-this.#keep - 1);
    const operations = [
      put(layout.head(name), encodeHead({ ...more, sequence, deleted: !last.bytes, stamp: last })),
      ...kept.map((each, index) =>
        put(layout.pastVersion(name, sequence - kept.length + index + 1), encodePast(each)),
      ),
    ];
    if (sequence - this.#keep > 1) {
      operations.push({
        delete: { ...past, rangeEnd: layout.pastVersion(name, sequence - this.#keep) },
      });
    }
    // Without a head the numbers start again, and what an erased head left behind would pass for newer.
    if (!slot.head) operations.push({ delete: { ...past, key: layout.pastVersion(name, sequence + 1) } });
    if (!this.#mirror.marked) operations.push(put(layout.version, Buffer.from(LAYOUT_VERSION)));
    return operations;
  }
}

function put(key: Buffer, value: Buffer): EtcdRequest<'Operation'> {
  return { put: { key, value } };
}

export function unchanged(key: Buffer, revision: number): EtcdRequest<'Compare'> {
  return { key, target: MOD_REVISION, modRevision: BigInt(revision) };
}
