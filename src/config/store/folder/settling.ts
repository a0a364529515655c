import { sameBytes } from '../versions';
import type { Snapshot } from './snapshot';

const STILL_MS = 250;
/** An ordinary save also empties the file, but fills it again within this time. */
const ONE_SAVE_MS = 4;
/** How long a slow writer is distrusted even though its file looks finished. */
const DISTRUST_MS = 2000;

/** Whether `next` may be a stage on the way from `previous` to something else. Null is a missing file. */
export type UnfinishedTest = (name: string, previous: Uint8Array | null, next: Uint8Array | null) => boolean;

interface Wait {
  readonly began: number;
  readonly changed: number;
  readonly snapshot: Snapshot;
  /** Whether a part of the content was seen, which shows a writer that works in pieces. */
  readonly piecemeal: boolean;
}

/** Decides when a changed file is finished. */
export class Settling {
  readonly #waits = new Map<string, Wait>();
  readonly #looksUnfinished: UnfinishedTest;

  constructor(looksUnfinished: UnfinishedTest) {
    this.#looksUnfinished = looksUnfinished;
  }

  /** The milliseconds until the file is worth another look; 0 if it can be published. */
  remaining(name: string, published: Uint8Array | null, snapshot: Snapshot): number {
    const now = performance.now();
    const wait = this.#waits.get(name);
    if (wait?.snapshot.signature === snapshot.signature && sameBytes(wait.snapshot.bytes, snapshot.bytes)) {
      return Math.max(0, wait.changed + STILL_MS - now);
    }
    if (wait && this.#wasReplacedWhole(name, wait.snapshot, snapshot)) return 0;
    const age = wait ? now - wait.began : 0;
    const slowWriter = wait !== undefined && (wait.piecemeal || age > ONE_SAVE_MS) && age < DISTRUST_MS;
    if (!slowWriter && !this.#looksUnfinished(name, published, snapshot.bytes)) return 0;
    const piecemeal = Boolean(wait?.piecemeal || snapshot.bytes?.length);
    this.#waits.set(name, { began: wait?.began ?? now, changed: now, snapshot, piecemeal });
    return STILL_MS;
  }

  forget(name: string): void {
    this.#waits.delete(name);
  }

  /** A writer that renames file after file into place is never still, and never half done. */
  #wasReplacedWhole(name: string, before: Snapshot, after: Snapshot): boolean {
    if (!before.bytes?.length || before.stats?.ino === after.stats?.ino) return false;
    return !this.#looksUnfinished(name, before.bytes, after.bytes);
  }
}
