import { missingFrom, scan, usageOf, type Syntax } from './arguments';
import type { Command, Context, Input, Options, Place } from './command';
import { CONNECTION_OPTIONS } from './shared-options';
import { describeFailure, EXIT, reportFailure, usageError } from './failure';

const HELP_OPTION = { help: { help: 'Show this help', short: 'h' } } as const satisfies Options;

/** In the shell the connection is already chosen. */
export function syntaxOf(command: Command, place: Place): Syntax {
  const connection = place === 'shell' || command.offline ? {} : CONNECTION_OPTIONS;
  return {
    arguments: command.arguments ?? {},
    options: { ...command.options, ...connection, ...HELP_OPTION },
  };
}

/** Throws unless the words are a whole command or ask for help. */
export function inputOf(name: string, command: Command, words: readonly string[], place: Place): Input {
  const scanned = scan(words, syntaxOf(command, place));
  const missing = missingFrom(scanned);
  if (missing && !scanned.input.help) {
    throw usageError(`Missing ${missing}; usage: ${usageOf(name, command.arguments)}`);
  }
  return scanned.input;
}

/** Does a command's work, reports its failure in the command's own way if it has one, and gives the status. */
export async function attempt(
  command: Command,
  { out, err }: Pick<Context, 'out' | 'err'>,
  work: () => Promise<number | void>,
): Promise<number> {
  try {
    return (await work()) ?? EXIT.done;
  } catch (error) {
    return command.reportFailure?.(describeFailure(error), out) ?? reportFailure(error, err);
  }
}
