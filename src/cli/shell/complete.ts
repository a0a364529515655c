import { printable } from '../../base/printable';
import { scan, type Syntax } from '../core/arguments';
import type { Context } from '../core/command';
import { syntaxOf } from '../core/invocation';
import { GREP } from './grep';
import { ifInTime } from './patience';
import { escapeIn, Lexer } from './words';

/** As readline wants it: the candidates, each of which begins with the word as typed, and that word. */
export async function complete(
  line: string,
  context: Context,
): Promise<[candidates: string[], typed: string]> {
  const { pipelines, wordStart, open } = new Lexer().feed(line);
  const stages = pipelines.at(-1)!;
  const words = [...stages.at(-1)!];
  const begun = wordStart === undefined ? '' : words.pop()!;
  const typed = line.slice(wordStart ?? line.length);
  if (open === '\\') return [[], typed];

  const found = await ifInTime(candidatesFor(words, begun, stages.length > 1, context));
  const matches = [...new Set(found)]
    .filter((each) => each.startsWith(begun) && printable(each) === each)
    .sort();
  // The value of `KEY=` is still to come.
  const ending = matches.length === 1 && !matches[0]!.endsWith('=') ? `${open ?? ''} ` : '';
  return [matches.map((each) => typed + escapeIn(open, each.slice(begun.length)) + ending), typed];
}

async function candidatesFor(
  words: string[],
  begun: string,
  piped: boolean,
  { commandTable, remote }: Context,
): Promise<string[]> {
  if (piped && words.length === 0) return ['grep'];
  if (words.length === 0 || (words.length === 1 && words[0] === 'help')) return commandTable.names('shell');
  const syntax: Syntax = piped ? GREP : syntaxOf(commandTable.find(words, 'shell').command, 'shell');
  const { input, awaitedOption, nextArgument } = scan(words.slice(1), syntax);
  if (!awaitedOption && begun.startsWith('-')) return Object.keys(syntax.options).map((name) => `--${name}`);
  return (awaitedOption ?? nextArgument)?.[1].complete?.(remote, input) ?? [];
}
