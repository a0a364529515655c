import type { Context } from '../core/command';
import { EXIT } from '../core/failure';
import { execute } from './execute';
import { Lexer } from './words';

/** Nothing runs if the text is unfinished. */
export function runText(text: string, context: Context): Promise<number> {
  return execute(new Lexer().feed(text).finish(), context);
}

/** Runs each line as it arrives, until one fails. An open quote or a final backslash continues on the next. */
export async function runScript(lines: AsyncIterable<string>, context: Context): Promise<number> {
  let lexer = new Lexer();
  for await (const line of lines) {
    const continues = lexer.feed(line).open;
    lexer.feed('\n');
    if (continues) continue;
    const status = await execute(lexer.finish(), context);
    if (status !== EXIT.done || context.remote.leaving) return status;
    lexer = new Lexer();
  }
  return execute(lexer.finish(), context);
}
