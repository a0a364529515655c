import { exceedsHeapShare, heapSize, inMiB } from '../../base/heap';
import { quoted } from '../../base/printable';
import { jmxError } from '../../jmx/errors';
import type { Catalog } from '../read/catalog';
import type { Content } from '../read/reader';

const HEAP_SHARE = 0.4;
/** Bytes of heap beside the text, as measured for a parsed file that has been read once. */
const WEIGHT = { file: 2000, key: 400 } as const;
/** Adding up every file is too slow for each write. */
const RECOUNT_AFTER = 2 ** 20;

/** Every configuration is held in memory, so writes must not be able to fill the host's heap. */
export class Capacity {
  readonly #catalog: Catalog;
  #uncounted = 0;

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** Throws if the change of `keys` adds more than there is room for. One that adds nothing always passes. */
  check(pid: string, before: Content | undefined, after: Content | undefined, keys: readonly string[]): void {
    const growth = weigh(after, keys) - weigh(before, keys);
    if (growth <= 0 || (this.#uncounted += growth) < RECOUNT_AFTER) return;
    const held = this.#catalog.all().reduce((sum, { content }) => sum + weighWhole(content), 0);
    // While a write is made, its diff, its event and its audit record hold what it adds once more.
    if (!exceedsHeapShare(held + 2 * growth, HEAP_SHARE)) {
      this.#uncounted = 0;
      return;
    }
    const most = inMiB(heapSize() * HEAP_SHARE);
    throw jmxError(
      'LimitExceededException',
      `Cannot add to ${quoted(pid)}: all configurations together may take ${most} of the host's heap`,
    );
  }
}

const weights = new WeakMap<Content, number>();

/** About the bytes of heap that a parsed file takes. */
export function weighWhole(content: Content | undefined): number {
  if (!content) return 0;
  if (!weights.has(content)) weights.set(content, weigh(content, content.resolved.values.keys()));
  return weights.get(content)!;
}

/** The file with only these keys. */
function weigh(content: Content | undefined, keys: Iterable<string>): number {
  if (!content) return 0;
  let weight = WEIGHT.file;
  for (const key of keys) {
    const value = content.resolved.values.get(key);
    if (value !== undefined)
      weight += WEIGHT.key + key.length + lengthOf(value) + lengthOf(content.document.raw(key));
  }
  return weight;
}

function lengthOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + 16 + lengthOf(item), 0);
  return typeof value === 'string' ? value.length : 0;
}
