import type { ConfigDocument } from '../../properties/config-document';
import type { ContentReader } from './reader';

/** Whether a file may still be being written: it is gone, empty or broken, or has lost keys or its last line end. */
export function looksUnfinished(
  reader: ContentReader,
  name: string,
  previous: Uint8Array | null,
  next: Uint8Array | null,
): boolean {
  if (!next?.length) return true;
  if (!endsLine(next) && (!previous?.length || endsLine(previous))) return true;
  // In this order the reader already has the first, and keeps the second.
  const [before, after] = [previous && parsed(reader, name, previous), parsed(reader, name, next)];
  return !after || (before?.keys().some((key) => !after.has(key)) ?? false);
}

function endsLine(bytes: Uint8Array): boolean {
  // In little-endian UTF-16 a zero follows the line end.
  const last = bytes.at(-1) || bytes.at(-2);
  return last === 0x0a || last === 0x0d;
}

function parsed(reader: ContentReader, name: string, bytes: Uint8Array): ConfigDocument | undefined {
  try {
    return reader.parse(name, bytes);
  } catch {
    return undefined;
  }
}
