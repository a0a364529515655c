import { quoted } from '../base/printable';
import type { PropertyValue } from './property-value';
import { unescape } from './escapes';
import { FormatError } from './format-error';
import { checkKeyCount } from './limits';
import { Tokenizer, type Span } from './tokenizer';
import { readTyped, splitTyped, type PropertyType } from './typed';
import type { Warnings } from './warnings';

/** A `.cfg` file is typed if all its values are, a `.config` file if any is, and a `.properties` file never. */
export type FileKind = 'cfg' | 'config' | 'properties';

/** What a key holds. Its strings are templates. */
export interface Stored {
  readonly value: PropertyValue;
  /** Undefined in a plain file. */
  readonly type: PropertyType | undefined;
}

/** A key's last occurrence, which is the one that counts. */
export interface Entry extends Stored {
  readonly span: Span;
  /** The start and end of each earlier occurrence, in pairs. */
  readonly shadowed: number[] | undefined;
}

type Draft = { -readonly [Field in keyof Entry]: Entry[Field] };

const DRIVE_PATH = /(?:^|[\s,;="'/])[A-Za-z]:\\(?!\\)/;
const DROPPED_BACKSLASH = /(?:\w\w|[}.])\\[a-eg-mo-qsv-zA-Z]/;
const INVISIBLE = /[\u00a0\u200b-\u200f\u202f\u2060\u3000\ufeff]/;

export function readEntries(
  text: string,
  kind: FileKind,
  warnings: Warnings,
): { entries: ReadonlyMap<string, Entry>; typed: boolean } {
  const entries = new Map<string, Draft>();
  const tokenizer = new Tokenizer(text);
  let firstPlain: Span | undefined;
  let anyTyped = false;
  for (let span = tokenizer.next(); span; span = tokenizer.next()) {
    let key = text.slice(span.keyStart, span.keyEnd);
    let source = text.slice(span.valueStart, span.valueEnd);
    if (tokenizer.folded) [key, source] = [Tokenizer.unfold(key), Tokenizer.unfold(source)];
    if (!warnings.full) warnOfLayout(key, source, span.line, tokenizer.blankLine, warnings);
    key = unescape(key, 'key', span.line);
    if (kind === 'config' || (kind === 'cfg' && !firstPlain)) {
      if (splitTyped(source)) anyTyped = true;
      else firstPlain ??= span;
    }
    const earlier = entries.get(key);
    if (earlier) {
      if (!warnings.full) {
        warnings.add(span.line, `${quoted(key)} is also on line ${earlier.span.line}; the last one counts`);
      }
      (earlier.shadowed ??= []).push(earlier.span.start, earlier.span.end);
      earlier.span = span;
      earlier.value = source;
    } else {
      entries.set(key, { value: source, type: undefined, span, shadowed: undefined });
      checkKeyCount(entries.size, span.line);
    }
  }
  if (kind === 'config' && anyTyped && firstPlain) {
    throw new FormatError('expected a typed value, such as "text", I"1" or ["a","b"]', firstPlain.line);
  }
  const typed = !firstPlain && (anyTyped || kind === 'config');
  for (const [key, entry] of entries) readValue(key, entry, typed, warnings);
  return { entries, typed };
}

function readValue(key: string, entry: Draft, typed: boolean, warnings: Warnings): void {
  const source = entry.value as string;
  const { line } = entry.span;
  if (typed) {
    const { type, items } = splitTyped(source)!;
    entry.type = type;
    entry.value = readTyped(key, type, items, line);
  } else {
    entry.value = unescape(source, 'value', line);
  }
  if (warnings.full || !source.includes('\\')) return;
  if (DRIVE_PATH.test(source) || DROPPED_BACKSLASH.test(source)) {
    warnings.add(line, `a single backslash in ${quoted(key)} is read as an escape; write \\\\ to keep it`);
  } else if (endsInEscapedBlank(source)) {
    warnings.add(line, `${quoted(key)} has a space after its last backslash, so the line is not continued`);
  }
}

function warnOfLayout(
  key: string,
  source: string,
  line: number,
  blankLine: number,
  warnings: Warnings,
): void {
  if (blankLine) {
    warnings.add(line, `this line ends in a backslash, so it continues past the blank line ${blankLine}`);
  }
  if (key.startsWith('[') && (source || key).trimEnd().endsWith(']')) {
    warnings.add(line, 'this file format has no [sections], so the line is read as a key');
  }
  if (INVISIBLE.test(key + source.charAt(0))) {
    warnings.add(
      line,
      'an invisible character, such as a no-break space, is read as a part of the key or the value',
    );
  }
}

function endsInEscapedBlank(source: string): boolean {
  const end = source.trimEnd().length;
  let start = end;
  while (source[start - 1] === '\\') start--;
  return end < source.length && (end - start) % 2 === 1;
}
