// Limits that follow the host's heap, so that a small process is protected and a large one is not held back.

const MIB = 2 ** 20;
const OLD_SPACE_FLAG = /--max[-_]old[-_]space[-_]size[= ](\d+)/g;

let size: number | undefined;

/** The bytes that the host's lasting objects may take. */
export function heapSize(): number {
  if (size !== undefined) return size;
  // Loaded late, since most agents never get near a limit.
  const { getHeapStatistics } = require('node:v8') as typeof import('node:v8');
  // V8's own figure includes the young generation, which can be most of a small heap.
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`;
  const stated = Number([...flags.matchAll(OLD_SPACE_FLAG)].at(-1)?.[1]) * MIB;
  return (size = Math.min(getHeapStatistics().heap_size_limit, stated || Infinity));
}

/** Whether `bytes` are more than this share of the heap. A mebibyte never is. */
export function exceedsHeapShare(bytes: number, share: number): boolean {
  return bytes > MIB && bytes > heapSize() * share;
}

/** For a message. */
export function inMiB(bytes: number): string {
  return `${Math.round(bytes / MIB)} MiB`;
}
