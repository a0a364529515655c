import type { JmxError } from '../../jmx/errors';
import { missingFrom, scan, usageOf, type Syntax } from './arguments';
import type { Command, Context, Input, Options, Place, Refusals } from './command';
import { CONNECTION_OPTIONS } from './shared-options';
import { describeFailure, EXIT, Failure, reportFailure, statusOf, usageError } from './failure';

const HELP_OPTION = {
  help: { help: 'Show this help', short: 'h', suffices: true },
} as const satisfies Options;

const CHOSEN: Refusals = Object.fromEntries(
  Object.keys(CONNECTION_OPTIONS).map((name) => [`--${name}`, "give it to 'mbean shell' itself"]),
);
const NO_ETC: Refusals = { '--etc': 'a running agent is found by --base, --data or --url' };

/** In the shell the connection is already chosen. A command may declare a connection option in its own way. */
export function syntaxOf(command: Command, place: Place): Syntax {
  const connection = place === 'shell' || command.offline ? {} : CONNECTION_OPTIONS;
  const args = command.arguments ?? {};
  return {
    arguments: args,
    options: { ...command.options, ...connection, ...command.options, ...HELP_OPTION },
    refuses: Object.assign(
      {},
      command.offline ? {} : place === 'shell' ? CHOSEN : NO_ETC,
      ...Object.values(args).map(({ refuses }) => refuses),
      command.refuses,
    ) as Refusals,
  };
}

/** Throws unless the words are a whole command or ask for help. */
export function inputOf(name: string, command: Command, words: readonly string[], place: Place): Input {
  const syntax = syntaxOf(command, place);
  const scanned = scan(words, syntax);
  const sufficient = Object.entries(syntax.options).some(
    ([key, { suffices }]) => suffices && scanned.input[key],
  );
  const missing = missingFrom(scanned);
  if (missing && !sufficient) {
    // Our shell and the system's both drop `#fff` as a comment.
    const isValue = scanned.awaitedOption !== undefined || scanned.nextArgument?.[1].verbatim;
    const advice = isValue ? '; quote one that starts with #' : '';
    throw usageError(`Missing ${missing}${advice}; usage: ${usageOf(name, command.arguments)}`);
  }
  return scanned.input;
}

/** Runs a command, after any notes on values that were probably not meant. If the agent is blocked, its failure says so. */
export async function perform(command: Command, input: Input, context: Context): Promise<number | void> {
  for (const [name, { advise }] of Object.entries({ ...command.arguments, ...command.options })) {
    const value = input[name];
    const note = typeof value === 'string' && (await advise?.(value, context.remote));
    if (note) context.err.line(['yellow', 'note:'], ` ${note}`);
  }
  try {
    return await command.run(input, context);
  } catch (error) {
    const isSilent = !command.offline && statusOf(error) === EXIT.noConnection;
    const blocked = isSilent ? await context.remote.describeBlocked() : [];
    if (blocked.length > 0)
      throw new Failure(EXIT.noConnection, [describeFailure(error), ...blocked].join('. '));
    const isNotFound = (error as Partial<JmxError> | undefined)?.type === 'InstanceNotFoundException';
    if (!isNotFound || !(await context.remote.isAtPrimary())) throw error;
    throw new Failure(EXIT.failed, describeFailure(error), [
      "The cluster's primary answered. To reach a worker, give --worker N",
    ]);
  }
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
