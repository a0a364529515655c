import { kindOf } from '../file-names';
import { CfgDocument } from '../../properties/document';

/** Whether a file may still be being written: it is gone, empty or broken, or has lost keys or its last line end. */
export function looksUnfinished(name: string, previous: Uint8Array | null, next: Uint8Array | null): boolean {
  if (!next?.length) return true;
  if (!endsLine(next) && (!previous?.length || endsLine(previous))) return true;
  const document = parsed(name, next);
  if (!document) return true;
  return (previous && parsed(name, previous))?.keys().some((key) => !document.has(key)) ?? false;
}

function endsLine(bytes: Uint8Array): boolean {
  // In little-endian UTF-16 a zero follows the line end.
  const last = bytes.at(-1) || bytes.at(-2);
  return last === 0x0a || last === 0x0d;
}

function parsed(name: string, bytes: Uint8Array): CfgDocument | undefined {
  try {
    return CfgDocument.parse(bytes, kindOf(name));
  } catch {
    return undefined;
  }
}
