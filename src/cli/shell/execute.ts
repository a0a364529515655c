import type { Command, Context, Found, Input } from '../core/command';
import { describeFailure, EXIT, reportFailure, usageError } from '../core/failure';
import { printHelp } from '../core/help';
import { attempt, inputOf, perform } from '../core/invocation';
import { createFilter, type LineFilter } from './grep';
import type { Pipeline } from './words';

/** Told of each command that is understood, just before it runs. */
export type Inspector = (command: Command, input: Input) => Promise<void>;

/**
 * Runs commands in order until one fails or leaves the shell, and gives the last status. None runs unless all are
 * understood, since what follows a `;` may be the rest of a value.
 */
export async function execute(
  pipelines: readonly Pipeline[],
  context: Context,
  inspect?: Inspector,
): Promise<number> {
  const steps: (() => Promise<number>)[] = [];
  for (const pipeline of pipelines) {
    let command: Command | undefined;
    try {
      const found = context.commandTable.find(pipeline[0] ?? [], 'shell');
      command = found.command;
      steps.push(prepare(found, pipeline.slice(1), context, inspect));
    } catch (error) {
      const advice = steps.length > 0 ? '. Nothing was run; quote a value that holds a ;' : '';
      const message = describeFailure(error).replace(/\??$/, (mark) => mark + advice.slice(mark.length));
      return (
        command?.reportFailure?.(message, context.out) ?? reportFailure(usageError(message), context.err)
      );
    }
  }
  for (const step of steps) {
    const status = await step();
    if (status !== EXIT.done || context.remote.leaving) return status;
  }
  return EXIT.done;
}

/** Throws if the words are no whole command with its filters. */
function prepare(
  { name, only, command, rest }: Found,
  stages: Pipeline,
  context: Context,
  inspect?: Inspector,
): () => Promise<number> {
  if (only === 'direct') throw usageError(`${name} does not work in the shell; run 'mbean ${name}'`);
  const filters: LineFilter[] = [];
  for (const stage of stages.toReversed())
    filters.unshift(createFilter(stage, filters[0]?.input ?? context.out));
  const piped = { ...context, out: filters[0]?.input ?? context.out };
  const input = inputOf(name, command, rest, 'shell');
  if (command.urlOf?.(input) !== undefined) throw usageError("The shell's agent is already chosen");
  return () =>
    attempt(command, piped, async () => {
      await inspect?.(command, input);
      const status = input.help ? printHelp(piped, [name]) : await perform(command, input, piped);
      for (const filter of filters) filter.end();
      return status;
    });
}
