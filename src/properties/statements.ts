import { Tokenizer } from './tokenizer';
import { splitTyped } from './typed';

/** One `key = value` with its continuations joined, and its escapes still in place. */
export interface Statement {
  readonly line: number;
  readonly key: string;
  readonly separator: string;
  readonly value: string;
}

export function* statementsIn(text: string): Generator<Statement> {
  const tokenizer = new Tokenizer(text);
  const part = (start: number, end: number): string =>
    tokenizer.folded ? Tokenizer.unfold(text.slice(start, end)) : text.slice(start, end);
  for (let span = tokenizer.next(); span; span = tokenizer.next()) {
    const { line, keyStart, keyEnd, valueStart, valueEnd } = span;
    yield {
      line,
      key: part(keyStart, keyEnd),
      separator: part(keyEnd, valueStart),
      value: part(valueStart, valueEnd),
    };
  }
}

/** Whether a `.cfg` file with this text would be read as typed. */
export function looksTyped(text: string): boolean {
  let any = false;
  for (const { value } of statementsIn(text)) {
    if (!splitTyped(value)) return false;
    any = true;
  }
  return any;
}
