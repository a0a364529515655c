// The stored form of history: one JSON object a line.
import { read } from 'node:fs';
import { promisify } from 'node:util';
import { type Disk, quietly, readAt } from './disk';
import type { JournalEntry } from './journal';
import { permissionsOf } from './permissions';

const VERSION = 1;
const LINE_END = 0x0a;
const CHUNK = 256 * 1024;

export interface Line {
  /** Its place in its file, from 1, so that the last line tells how many there are. */
  readonly n: number;
  readonly entry: JournalEntry;
}

type Stored = Omit<JournalEntry, 'bytes'> & { version: number; n: number; base64: string | null };

export function encodeLine(entry: JournalEntry, n: number): string {
  const { revision, time, user, origin, touched, baseline, bytes } = entry;
  const head = JSON.stringify({
    version: VERSION,
    n,
    revision,
    time,
    user,
    origin,
    touched,
    baseline,
    ...permissionsOf(entry),
  });
  const base64 = bytes && `"${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64')}"`;
  // Base64 needs no escapes, and it is most of the line.
  return `${head.slice(0, -1)},"base64":${base64}}\n`;
}

/** Undefined for a line that a crash cut short, or that a later format wrote. */
function decodeLine(text: string): Line | undefined {
  return quietly(() => {
    const { version, n, base64, ...rest } = JSON.parse(text) as Stored;
    if (version !== VERSION || typeof rest.revision !== 'string') return undefined;
    return { n, entry: { ...rest, bytes: base64 === null ? null : Buffer.from(base64, 'base64') } };
  });
}

/** The last whole line, read from the end, and the offset at which it ends. */
export function lastLine(disk: Disk, fd: number, size: number): { line: Line | undefined; end: number } {
  for (let length = 4000; ; length *= 8) {
    const from = Math.max(0, size - length);
    const tail = readAt(disk, fd, from, size - from);
    const end = tail.lastIndexOf(LINE_END);
    const start = end > 0 ? tail.lastIndexOf(LINE_END, end - 1) : -1;
    if (start >= 0 || from === 0) {
      const line = end > 0 ? decodeLine(tail.toString('utf8', start + 1, end)) : undefined;
      return { line, end: from + end + 1 };
    }
  }
}

/** The entries of the whole lines, from the last to the first. */
export async function* entriesBackwards(fd: number, size: number): AsyncIterable<JournalEntry> {
  /** The later parts of the line that is being read. Undefined while that line has no end. */
  let parts: Buffer[] | undefined;
  for (let end = size; end > 0; end -= CHUNK) {
    const from = Math.max(0, end - CHUNK);
    let chunk = Buffer.alloc(end - from);
    await promisify(read)(fd, chunk, 0, chunk.length, from);
    for (let at = 0; at >= 0;) {
      at = chunk.lastIndexOf(LINE_END);
      parts?.unshift(chunk.subarray(at + 1));
      if (at < 0 && from > 0) break;
      const line = parts && decodeLine(Buffer.concat(parts).toString());
      parts = [];
      chunk = chunk.subarray(0, at);
      if (line) yield line.entry;
    }
  }
}
