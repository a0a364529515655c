import { isAscii, isUtf8 } from 'node:buffer';
import { FormatError } from './format-error';
import type { Warnings } from './warnings';

export type Encoding =
  | 'ascii'
  | 'windows-1252'
  | 'utf-8'
  | 'utf-8-bom'
  | 'utf-16le'
  | 'utf-16le-bom'
  | 'utf-16be'
  | 'utf-16be-bom';

const BOM = '\ufeff';
/** Bytes 0x80 to 0x9f. The five that Windows leaves unassigned stand for themselves, so no byte is lost. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Detects the encoding and drops a byte-order mark. `encode` gives the same bytes back. */
export function decode(bytes: Buffer, warnings: Warnings): { text: string; encoding: Encoding } {
  const encoding = detect(bytes);
  const text = decodeAs(bytes, encoding);
  const nul = text.indexOf('\0');
  if (nul >= 0) {
    throw new FormatError(
      'the file holds a NUL character, so it is damaged or is not text; save it as UTF-8',
      lineAt(text, nul),
    );
  }
  if (encoding.startsWith('utf-16') && bytes.length % 2 === 1) {
    throw new FormatError('the file is UTF-16, and ends in half a character', lineAt(text, text.length));
  }
  if (encoding === 'utf-8-bom' && !isUtf8(bytes)) {
    throw new FormatError(
      'the file has the byte-order mark of UTF-8, but is not valid UTF-8',
      lineAt(text, text.indexOf('\ufffd')),
    );
  }
  if (encoding === 'windows-1252') {
    warnings.add(
      lineAt(text, text.search(/[^\0-\x7f]/)),
      'the file is not UTF-8, so it is read as Windows-1252; save it as UTF-8 if that is wrong',
    );
  }
  return { text, encoding };
}

export function encode(text: string, encoding: Encoding): Buffer {
  const marked = encoding.endsWith('-bom') ? BOM + text : text;
  if (encoding.startsWith('utf-16le')) return Buffer.from(marked, 'utf16le');
  if (encoding.startsWith('utf-16be')) return Buffer.from(marked, 'utf16le').swap16();
  if (encoding !== 'windows-1252') return Buffer.from(marked, 'utf8');
  const bytes = Buffer.from(text, 'latin1');
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) > 0xff) bytes[at] = 0x80 + WINDOWS_1252.indexOf(text[at]!);
  }
  return bytes;
}

/** Like `encode`, but for an edit that removed the very bytes by which the encoding is detected. */
export function encodeDetectably(text: string, encoding: Encoding): Buffer {
  const bytes = encode(text, encoding);
  if (encoding === 'ascii' || encoding.endsWith('-bom')) return bytes;
  const detected = detect(bytes);
  if (detected === encoding || detected === 'ascii') return bytes;
  if (encoding !== 'windows-1252') return encode(text, `${encoding}-bom` as Encoding);
  return Buffer.from(
    text.replace(/\\\\|\\?([^\0-\x7f])/g, (pair, char?: string) => (char ? unicodeEscape(char) : pair)),
  );
}

export function byteLength(text: string, encoding: Encoding): number {
  if (encoding.startsWith('utf-16')) return text.length * 2;
  return encoding.startsWith('utf-8') ? Buffer.byteLength(text) : text.length;
}

/** The last character that is written as itself. Karaf reads Latin-1, and unmarked UTF-16 is known by its ASCII. */
export function highestCharacter(encoding: Encoding): number {
  if (encoding === 'windows-1252') return 0xff;
  return encoding === 'utf-8' || encoding.endsWith('-bom') ? 0x10ffff : 0x7e;
}

export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function detect(bytes: Buffer): Encoding {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8-bom';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le-bom';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be-bom';
  return (
    (bytes.includes(0) ? unmarkedUtf16(bytes) : undefined) ??
    (isAscii(bytes) ? 'ascii' : isUtf8(bytes) ? 'utf-8' : 'windows-1252')
  );
}

/** Such a file is mostly ASCII, which leaves every second byte zero. */
function unmarkedUtf16(bytes: Buffer): Encoding | undefined {
  if (bytes.length % 2 === 1) return undefined;
  let little = 0;
  let big = 0;
  for (let at = 0; at < bytes.length; at += 2) {
    if (bytes[at + 1] === 0) little++;
    else if (bytes[at] === 0) big++;
  }
  if (Math.max(little, big) * 4 <= bytes.length) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

function decodeAs(bytes: Buffer, encoding: Encoding): string {
  if (encoding === 'ascii') return bytes.toString('latin1');
  if (encoding === 'windows-1252') {
    // Node 20's TextDecoder reads this encoding as Latin-1.
    const units = Buffer.allocUnsafe(bytes.length * 2);
    bytes.forEach((byte, at) => {
      units.writeUInt16LE(byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252.charCodeAt(byte - 0x80) : byte, at * 2);
    });
    return units.toString('utf16le');
  }
  const body = encoding.startsWith('utf-16be')
    ? Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()
    : bytes;
  const text = body.toString(encoding.startsWith('utf-8') ? 'utf8' : 'utf16le');
  return encoding.endsWith('-bom') ? text.slice(1) : text;
}

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
  }
  return line;
}
