import { quoted } from '../base/printable';
import type { PropertyValue } from './property-value';
import { unescape } from './escapes';
import { FormatError } from './format-error';
import { checkKeyCount } from './limits';
import { Slips } from './slips';
import { Tokenizer, type Span } from './tokenizer';
import { readTyped, splitTyped, type PropertyType } from './typed';
import type { Warnings } from './warnings';

/**
 * A `.cfg` file is typed if all its values are, a `.config` file if any is, and a `.properties` file never.
 * `rules` is a `.cfg` file of access rules, whose values may end in a comment.
 */
export type FileKind = 'cfg' | 'rules' | 'config' | 'properties';

/** What a key holds. Its strings are templates. */
export interface Stored {
  readonly value: PropertyValue;
  /** Undefined in a plain file. */
  readonly type: PropertyType | undefined;
  /** Its strings are compact JSON texts instead, and the strings inside those have the placeholders. */
  readonly nested?: true;
  /** Its type is only that of its present value, as for a JSON key that states none. */
  readonly inferred?: true;
}

/** A key's last occurrence, which is the one that counts. */
export interface Entry extends Stored {
  readonly span: Span;
  /** The start and end of each earlier occurrence, in pairs. */
  readonly shadowed: number[] | undefined;
}

type Draft = { -readonly [Field in keyof Entry]: Entry[Field] };

const DRIVE_PATH = /(?:^|[\s,;="'/])[A-Za-z]:\\(?!\\)/;
/** As bits, so few digits give a number next to zero, or none. No program writes them. */
const FEW_DIGITS = { F: /"[+-]?[1-9]\d{0,6}"/, D: /"[+-]?[1-9]\d{0,14}"/ };
const DROPPED_BACKSLASH = /(?:\w\w|[}.])\\[a-eg-mo-qsv-zA-Z]/;

export function readEntries(
  text: string,
  kind: FileKind,
  warnings: Warnings,
): { entries: ReadonlyMap<string, Entry>; typed: boolean } {
  const entries = new Map<string, Draft>();
  const tokenizer = new Tokenizer(text);
  const slips = new Slips(
    warnings,
    kind === 'rules' ? 'comments' : kind === 'properties' ? 'spaces' : 'nothing',
  );
  let firstPlain: Span | undefined;
  /** Statements that a warning has covered. Their keys may be pieces of a secret. */
  const unmeant = new Set<Span>();
  let anyTyped = false;
  for (let span = tokenizer.next(); span; span = tokenizer.next()) {
    let key = text.slice(span.keyStart, span.keyEnd);
    let source = text.slice(span.valueStart, span.valueEnd);
    if (tokenizer.folded) [key, source] = [Tokenizer.unfold(key), Tokenizer.unfold(source)];
    const explained = slips.see(
      { line: span.line, key, separator: text.slice(span.keyEnd, span.valueStart), value: source },
      span.keyStart - span.start,
      tokenizer.folded ? text.slice(span.keyStart, span.valueEnd) : undefined,
      tokenizer.blankLine,
    );
    if (explained) unmeant.add(span);
    key = unescape(key, 'key', span.line);
    if (kind === 'config' || (kind !== 'properties' && !firstPlain)) {
      if (splitTyped(source)) anyTyped = true;
      else firstPlain ??= span;
    }
    const earlier = entries.get(key);
    if (earlier) {
      if (!explained) {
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
  /** The first key with capitals, for each spelling in lower case. */
  const capitalised = new Map<string, string>();
  for (const [key, entry] of entries) {
    const source = entry.value as string;
    readValue(key, entry, typed);
    if (warnings.full || unmeant.has(entry.span)) continue;
    warnOfEscapes(key, source, entry.span.line, warnings);
    const scalar = entry.type?.scalar;
    if ((scalar === 'F' || scalar === 'D') && FEW_DIGITS[scalar].test(source)) {
      warnings.add(
        entry.span.line,
        `${quoted(key)} has no decimal point, so its digits are read as the number's bits; add .0`,
      );
    }
    // Users and operations may differ by case alone.
    const lower = kind === 'cfg' || kind === 'config' ? key.toLowerCase() : key;
    if (lower !== key) {
      const other = capitalised.get(lower) ?? lower;
      const twin = entries.get(other)?.span;
      if (twin && !unmeant.has(twin)) {
        warnings.add(
          entry.span.line,
          `${quoted(key)} differs from ${quoted(other)} on line ${twin.line} only by letter case, and is read as another key`,
        );
      } else capitalised.set(lower, key);
    }
    if (kind !== 'properties' && firstPlain && splitTyped(source)?.type.prefix) {
      warnings.add(
        entry.span.line,
        `${quoted(key)} has a type, but is read as text, because line ${firstPlain.line} has a plain value; quote every value or none`,
      );
    }
  }
  return { entries, typed };
}

function readValue(key: string, entry: Draft, typed: boolean): void {
  const source = entry.value as string;
  const { line } = entry.span;
  if (typed) {
    const { type, items } = splitTyped(source)!;
    entry.type = type;
    entry.value = readTyped(key, type, items, line);
  } else {
    entry.value = unescape(source, 'value', line);
  }
}

function warnOfEscapes(key: string, source: string, line: number, warnings: Warnings): void {
  if (!source.includes('\\')) return;
  if (DRIVE_PATH.test(source) || DROPPED_BACKSLASH.test(source)) {
    warnings.add(line, `a single backslash in ${quoted(key)} is read as an escape; write \\\\ to keep it`);
  } else if (endsInEscapedBlank(source)) {
    warnings.add(line, `${quoted(key)} has a space after its last backslash, so the line is not continued`);
  }
}

function endsInEscapedBlank(source: string): boolean {
  const end = source.trimEnd().length;
  let start = end;
  while (source[start - 1] === '\\') start--;
  return end < source.length && (end - start) % 2 === 1;
}
