// Puts edits into a file's text, and leaves every other character where it is.
import type { Entry, Stored } from './entries';
import { Scanner, type Span } from './scanner';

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
  return Scanner.unfold(text.slice(span.keyEnd, span.valueStart));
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
export function commentsIn(lines: string): string {
  return lines.match(/(?<=[\r\n])[ \t\f]*[#!][^\r\n]*(?:\r\n?|\n)/g)?.join('') ?? '';
}

/** The start and end of every occurrence of a key. */
export function occurrencesOf({ span, shadowed = [] }: Entry): [start: number, end: number][] {
  const ranges: [number, number][] = [];
  for (let at = 0; at < shadowed.length; at += 2) {
    // Neighbours merge, which keeps a key that fills the file cheap.
    if (ranges.at(-1)?.[1] === shadowed[at]) ranges.at(-1)![1] = shadowed[at + 1]!;
    else ranges.push([shadowed[at]!, shadowed[at + 1]!]);
  }
  ranges.push([span.start, span.end]);
  return ranges;
}

/** `changed` holds null for a deleted key. */
export function render(
  text: string,
  entries: ReadonlyMap<string, Entry>,
  changed: ReadonlyMap<string, Written | null>,
  added: ReadonlyMap<string, Added>,
  style: Style,
): string {
  const patches: [start: number, end: number, text: string][] = [];
  for (const [key, written] of changed) {
    const entry = entries.get(key)!;
    const { span } = entry;
    if (written) patches.push([span.start, span.end, rewrite(text, span, written.source, style)]);
    else for (const range of occurrencesOf(entry)) patches.push([...range, commentsIn(text.slice(...range))]);
  }
  if (added.size > 0) {
    for (const [key, { span }] of entries) {
      // A backslash that continues into nothing would swallow the first new key.
      if (text[span.valueEnd] === '\\' && !changed.has(key)) {
        patches.push([span.start, span.end, rewrite(text, span, sourceOf(text, span), style)]);
      }
    }
  }
  let result = '';
  let from = 0;
  for (const [start, end, replacement] of patches.sort((a, b) => a[0] - b[0])) {
    result += text.slice(from, start) + replacement;
    from = end;
  }
  result += text.slice(from);
  if (added.size > 0 && result !== '' && !LINE_END.test(result.at(-1)!)) result += style.lineEnd;
  for (const { head, source } of added.values()) result += head + source + style.lineEnd;
  return result;
}
