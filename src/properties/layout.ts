// Puts edits into a file's text, and leaves every other character where it is.
import type { Entry, Stored } from './entries';
import { Tokenizer, type Span } from './tokenizer';

/** How a file writes its lines, for new ones to follow. */
export interface Style {
  readonly separator: string;
  readonly lineEnd: string;
}

/** A value as it is to be written. */
export interface Written extends Stored {
  readonly source: string;
}

/** A new key, with the text that goes before its value. */
export interface Added extends Written {
  readonly head: string;
}

const LINE_END = /\r\n?|\n/;

export function styleOf(text: string, entries: Iterable<Entry>, typed: boolean): Style {
  let model: Span | undefined;
  for (const { span } of entries) {
    // An empty value often lacks the space after its separator.
    if (span.valueEnd > span.valueStart || (!model && span.valueStart > span.keyEnd)) model = span;
  }
  const separator = model ? separatorOf(text, model).replace(/([ \t\f])[ \t\f]+/g, '$1') : '';
  const last = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'));
  const lineEnd = text.endsWith('\r\n', last + 1) ? '\r\n' : (text[last] ?? '\n');
  return { separator: separator || (typed ? '=' : ' = '), lineEnd };
}

/** Empty for a key that stands alone. */
export function separatorOf(text: string, span: Span): string {
  return Tokenizer.unfold(text.slice(span.keyEnd, span.valueStart));
}

export function sourceOf(text: string, span: Span): string {
  return text.slice(span.valueStart, span.valueEnd);
}

/** An entry's lines with another value. Comments between the old value's lines follow it. */
export function rewrite(text: string, span: Span, source: string, style: Style): string {
  const head = text.slice(span.start, span.valueStart);
  const separator = span.valueStart === span.keyEnd && source !== '' ? style.separator : '';
  const kept = source.startsWith(sourceOf(text, span));
  const dropped = text.slice(kept ? span.valueEnd : span.valueStart, span.end);
  return head + separator + source + (LINE_END.exec(dropped)?.[0] ?? '') + commentsIn(dropped);
}

/** What stays of a deleted entry's lines: the comments between them. */
function commentsIn(lines: string): string {
  if (!/[#!]/.test(lines)) return '';
  return lines.match(/(?<=[\r\n])[ \t\f]*[#!][^\r\n]*(?:\r\n?|\n)/g)?.join('') ?? '';
}

/** Visits the lines of each occurrence of a key but the last. */
export function forEachShadowed({ shadowed = [] }: Entry, visit: (start: number, end: number) => void): void {
  for (let at = 0; at < shadowed.length; at += 2) visit(shadowed[at]!, shadowed[at + 1]!);
}

/** `changed` holds null for a deleted key. */
export function render(
  text: string,
  entries: ReadonlyMap<string, Entry>,
  changed: ReadonlyMap<string, Written | null>,
  added: ReadonlyMap<string, Added>,
  style: Style,
): string {
  const patches = new Patches();
  const cut = (start: number, end: number): void =>
    patches.add(start, end, commentsIn(text.slice(start, end)));
  for (const [key, written] of changed) {
    const entry = entries.get(key)!;
    const { span } = entry;
    if (written) {
      patches.add(span.start, span.end, rewrite(text, span, written.source, style));
    } else {
      forEachShadowed(entry, cut);
      cut(span.start, span.end);
    }
  }
  for (const [key, { span }] of added.size > 0 ? entries : []) {
    // A backslash that continues into nothing would swallow the first new key.
    if (text[span.valueEnd] === '\\' && !changed.has(key)) {
      patches.add(span.start, span.end, rewrite(text, span, sourceOf(text, span), style));
    }
  }
  let result = patches.applyTo(text);
  if (added.size > 0 && result !== '' && !LINE_END.test(result.at(-1)!)) result += style.lineEnd;
  for (const { head, source } of added.values()) result += head + source + style.lineEnd;
  return result;
}

/** Replacements that do not overlap, in any order. Deleting one repeated key can take a million. */
class Patches {
  readonly #offsets: number[] = [];
  readonly #replacements = new Map<number, string>();

  add(start: number, end: number, replacement: string): void {
    this.#offsets.push(start, end);
    if (replacement !== '') this.#replacements.set(start, replacement);
  }

  applyTo(text: string): string {
    const offsets = new Uint32Array(this.#offsets).sort();
    const parts: string[] = [];
    for (let at = 0; at < offsets.length; at += 2) {
      parts.push(text.slice(offsets[at - 1] ?? 0, offsets[at]), this.#replacements.get(offsets[at]!) ?? '');
    }
    return parts.join('') + text.slice(offsets.at(-1));
  }
}
