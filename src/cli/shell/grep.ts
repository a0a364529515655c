import { quoted } from '../../base/printable';
import { missingFrom, scan, type Syntax } from '../core/arguments';
import { usageError } from '../core/failure';
import { integerOption } from '../core/option-values';
import type { Output } from '../core/output';

export const GREP = {
  arguments: { pattern: { help: 'A regular expression' } },
  options: {
    'ignore-case': { short: 'i', help: 'Ignore letter case' },
    'invert-match': { short: 'v', help: 'Keep the lines that do not match' },
    'word-regexp': { short: 'w', help: 'Match whole words' },
    'fixed-strings': { short: 'F', help: 'PATTERN is plain text' },
    'line-number': { short: 'n', help: 'Number the lines' },
    count: { short: 'c', help: 'Print only how many lines match' },
    'after-context': { short: 'A', value: 'N', help: 'Also keep N lines after a match' },
    'before-context': { short: 'B', value: 'N', help: 'Also keep N lines before a match' },
    context: { short: 'C', value: 'N', help: 'Both' },
  },
} as const satisfies Syntax;

export interface LineFilter {
  /** Where the command before it writes. */
  readonly input: Output;
  end(): void;
}

/** A stage behind a `|`. It passes lines on as they come, so it also works behind `watch`. */
export function createFilter([name = '', ...words]: readonly string[], out: Output): LineFilter {
  if (name !== 'grep')
    throw usageError(`Only grep can follow a |, not ${quoted(name)}; quote a | that is text`);
  const scanned = scan(words, GREP);
  const missing = missingFrom(scanned);
  if (missing) throw usageError(`Missing ${missing}; usage: | grep [-ivwFnc] [-A N] [-B N] [-C N] PATTERN`);
  const { input } = scanned;
  const [before, after] = ['before-context', 'after-context'].map((option) =>
    integerOption(option, String(input[option] ?? input.context ?? 0), 0),
  ) as [number, number];
  const source = input['fixed-strings']
    ? String(input.pattern).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    : String(input.pattern);
  const pattern = compile(
    input['word-regexp'] ? `\\b(?:${source})\\b` : source,
    input['ignore-case'] ? 'i' : '',
  );

  const held: string[] = [];
  let number = 0;
  let matches = 0;
  let owed = 0;
  const read = (line: string): void => {
    const matched = pattern.test(line) !== input['invert-match'];
    number++;
    if (matched) matches++;
    if (input.count) return;
    held.push(input['line-number'] ? `${number}${matched ? ':' : '-'}${line}` : line);
    if (matched || owed > 0) for (const each of held.splice(0)) out.value(each);
    else if (held.length > before) held.shift();
    owed = matched ? after : owed - 1;
  };
  const end = (): void => {
    if (input.count) out.line(String(matches));
  };
  return { input: out.through(read), end };
}

function compile(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags);
  } catch (error) {
    throw usageError(`${(error as Error).message}; grep -F takes plain text`);
  }
}
