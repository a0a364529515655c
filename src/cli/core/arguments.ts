import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import type { Argument, Arguments, Input, Option, Options, Refusals } from './command';
import { usageError } from './failure';

export interface Syntax {
  readonly arguments: Arguments;
  readonly options: Options;
  readonly refuses?: Refusals;
}

export interface Scanned {
  readonly input: Input;
  /** What a further word would be: the value of this option, or else this argument. */
  readonly awaitedOption: [name: string, option: Option] | undefined;
  readonly nextArgument: [name: string, argument: Argument] | undefined;
}

/**
 * Reads words as far as they go. Options may stand anywhere before `--`. Where a verbatim argument is due, only
 * an option's exact name is an option, so `-Xmx1g` is a value; general parsers would read five switches there.
 */
export function scan(words: readonly string[], syntax: Syntax): Scanned {
  const input: Record<string, Input[string]> = {};
  const options = Object.entries(syntax.options);
  const due = Object.entries(syntax.arguments);
  for (const [name, { value, repeats }] of options) input[name] = repeats ? [] : value ? undefined : false;
  for (const [name, { rest }] of due) input[name] = rest ? [] : undefined;
  let awaitedOption: Scanned['awaitedOption'];
  let optionsEnded = false;
  const given: string[] = [];
  let surplus: string | undefined;
  const endsVerbatim = due.at(-1)?.[1].verbatim;

  const store = (name: string, value: string): void => {
    const held = input[name];
    if (Array.isArray(held)) held.push(value);
    else input[name] = value;
  };
  const take = (entry: [string, Option], attached: string | undefined): void => {
    const [name, option] = entry;
    if (!option.value && attached !== undefined) throw usageError(`--${name} takes no value`);
    if (!option.value) input[name] = true;
    else if (attached === undefined) awaitedOption = entry;
    else store(name, attached);
  };
  const unknown = (word: string, flag = word): Error => {
    const reason = syntax.refuses?.[flag];
    if (reason) return usageError(`${flag} does not apply here: ${reason}`);
    const known = options.map(([name]) => `--${name}`);
    return usageError(`Unknown option ${quoted(word)}${didYouMean(word, known)}`);
  };
  const takeShorts = (word: string): void => {
    for (let at = 1; at < word.length; at++) {
      const entry = options.find(([, { short }]) => short === word[at]);
      if (!entry) throw unknown(word, `-${word[at]}`);
      if (entry[1].value) return take(entry, word.slice(at + 1) || undefined);
      take(entry, undefined);
    }
  };

  for (const word of words) {
    const [, flag = '', attached] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const exact = options.find(
      ([name, { short }]) => flag === `--${name}` || (short && word === `-${short}`),
    );
    if (awaitedOption) {
      store(awaitedOption[0], word);
      awaitedOption = undefined;
    } else if (!optionsEnded && word === '--') optionsEnded = true;
    else if (!optionsEnded && exact) take(exact, attached);
    else if (!optionsEnded && /^-./s.test(word) && !due[0]?.[1].verbatim) {
      if (flag) throw unknown(flag);
      // A value such as `-Xmx1g` that comes one place too late.
      if (endsVerbatim && !due[0] && !options.some(([, { short }]) => short === word[1])) surplus ??= word;
      else takeShorts(word);
    } else if (due[0]) {
      given.push(word);
      store(due[0][0], word);
      if (!due[0][1].rest) due.shift();
    } else surplus ??= word;
  }
  if (surplus !== undefined) {
    const forgotten = options.find(
      ([name, option]) => option.oftenForgotten && input[name] === undefined,
    )?.[1];
    const advice = [
      forgotten &&
        `if ${quoted(given[0] ?? surplus)} is the ${forgotten.value}, put -${forgotten.short} before it`,
      (!forgotten || endsVerbatim) && 'quote a value that holds spaces',
    ];
    throw usageError(`Unexpected argument ${quoted(surplus)}; ${advice.filter(Boolean).join(', or else ')}`);
  }
  return { input, awaitedOption, nextArgument: due[0] };
}

/** What is missing after the last word, if anything. */
export function missingFrom({ awaitedOption, nextArgument }: Scanned): string | undefined {
  if (awaitedOption) return `the value of --${awaitedOption[0]}`;
  return nextArgument && !nextArgument[1].optional && !nextArgument[1].rest
    ? nextArgument[0].toUpperCase()
    : undefined;
}

export function usageOf(name: string, args: Arguments = {}): string {
  const words = Object.entries(args).map(([key, { optional, rest }]) =>
    optional || rest ? `[${key.toUpperCase()}${rest ? '...' : ''}]` : key.toUpperCase(),
  );
  return [name, '[options]', ...words].join(' ');
}
