// The backslash escapes of Java's properties syntax. Placeholders have a second layer: see template.ts.
import { unicodeEscape } from './encoding';
import { FormatError } from './format-error';
import { checkFileSize } from './limits';

const MEANINGS: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const SPELLINGS: Record<string, string> = { '\t': 't', '\n': 'n', '\r': 'r', '\f': 'f', '\\': '\\' };
const NOT_PLAIN = /[^ -[\]-~]/;
const INVISIBLE = /[\0-\x1f\x7f-\x9f\xa0\u200b-\u200f\u2028\u2029\u202f\u2060\u3000\ufeff\p{Surrogate}]/u;

/** `role` is where the text stands: a `quoted` one, in a typed value, also knows `\b`. */
export function unescape(source: string, role: 'key' | 'value' | 'quoted', line: number | null): string {
  let at = source.indexOf('\\');
  if (at < 0) return source;
  const parts: string[] = [];
  let from = 0;
  for (; at >= 0; at = source.indexOf('\\', from)) {
    if (at > from) parts.push(source.slice(from, at));
    const char = source[at + 1] ?? '';
    from = at + 2;
    if (char === 'u') {
      parts.push(unitOf(source.slice(from, from + 4), line));
      from += 4;
    } else if (char === '$' && role !== 'key' && source[from] === '[' && source[at - 1] !== '\\') {
      // Whoever writes `\$[` means the placeholder's own escape, so it has to reach that layer.
      parts.push('\\$');
    } else {
      parts.push(char === 'b' && role === 'quoted' ? '\b' : (MEANINGS[char] ?? char));
    }
  }
  parts.push(source.slice(from));
  return parts.join('');
}

/** Escapes backslashes, what cannot be seen, and characters above `highest`. Gives up at the size of a file. */
export function escapeText(text: string, highest: number): string {
  if (!NOT_PLAIN.test(text)) return text;
  const parts: string[] = [];
  let from = 0;
  let length = text.length;
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at)!;
    if (code >= 0x20 && code < 0x7f && code !== 0x5c) continue;
    const char = text[at]!;
    if (code > 0xffff && code <= highest) {
      at++;
    } else if (code === 0x5c || code > highest || INVISIBLE.test(char)) {
      if (at > from) parts.push(text.slice(from, at));
      parts.push(char === '\\' ? '\\\\' : char in SPELLINGS ? `\\${SPELLINGS[char]}` : unicodeEscape(char));
      from = at + 1;
      checkFileSize((length += parts.at(-1)!.length - 1));
    }
  }
  parts.push(text.slice(from));
  return parts.join('');
}

export function escapeKey(key: string, highest: number): string {
  return escapeText(key, highest).replace(/[ =:]|^[#!]/g, '\\$&');
}

/** A plain value, whose start must not read as a part of `separator`. */
export function escapeValue(value: string, separator: string, highest: number): string {
  const source = escapeText(value, highest);
  // A backslash followed by spaces alone would look like a continuation gone wrong.
  if (/^ +$/.test(source)) return unicodeEscape(' ') + source.slice(1);
  const absorbed = source.startsWith(' ') || (/^[=:]/.test(source) && !/^[ \t\f]*[=:]/.test(separator));
  return absorbed ? `\\${source}` : source;
}

function unitOf(digits: string, line: number | null): string {
  if (/^[0-9a-f]{4}$/i.test(digits)) return String.fromCharCode(parseInt(digits, 16));
  throw new FormatError(
    '\\u must be followed by four hexadecimal digits; in a Windows path, write \\\\ or / for each backslash',
    line,
  );
}
