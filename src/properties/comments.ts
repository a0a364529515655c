// A file's comments as the documentation of its keys.
import { unescape } from './escapes';
import { statementsIn } from './statements';

const LINE_END = /\r\n|\r|\n/;
const COMMENT = /^[ \t\f]*[#!]/;
const MARK = /^[ \t\f]*(?:#+|!)/;
const RULER = /^\s*[-=*#_~+!/]{3,}\s*$/;

/** The comment lines directly above each key. A repeated key has the last comment that it was given. */
export function commentsIn(text: string): Map<string, string> {
  const lines = text.split(LINE_END);
  const comments = new Map<string, string>();
  for (const { line, key } of statementsIn(text)) {
    const end = line - 1;
    let start = end;
    while (start > 0 && COMMENT.test(lines[start - 1]!)) start--;
    const comment = commentText(lines.slice(start, end).map((each) => each.replace(MARK, '')));
    if (comment) comments.set(unescape(key, 'key', line), comment);
  }
  return comments;
}

/** Joins a comment's lines, which have lost their marks. Rulers and the space after a mark go; indentation stays. */
export function commentText(lines: readonly string[]): string {
  return lines
    .map((line) => (RULER.test(line) ? '' : line.replace(/^[ \t]/, '').trimEnd()))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+/, '')
    .trimEnd();
}
