import type { Command, Context, Input } from '../core/command';
import { EXIT, reportFailure, usageError } from '../core/failure';
import { printHelp } from '../core/help';
import { attempt, inputOf } from '../core/invocation';
import { createFilter, type LineFilter } from './grep';
import type { Pipeline } from './words';

/** Told of each command that is understood, just before it runs. */
export type Inspector = (command: Command, input: Input) => Promise<void>;

/** Runs commands in order until one fails or leaves the shell, and gives the last status. */
export async function execute(
  pipelines: readonly Pipeline[],
  context: Context,
  inspect?: Inspector,
): Promise<number> {
  for (const pipeline of pipelines) {
    const status = await runPipeline(pipeline, context, inspect).catch((error: unknown) =>
      reportFailure(error, context.err),
    );
    if (status !== EXIT.done || context.remote.leaving) return status;
  }
  return EXIT.done;
}

async function runPipeline(
  [words = [], ...stages]: Pipeline,
  context: Context,
  inspect?: Inspector,
): Promise<number> {
  const { name, only, command, rest } = context.commandTable.find(words, 'shell');
  if (only === 'direct') throw usageError(`${name} does not work in the shell; run 'mbean ${name}'`);
  const filters: LineFilter[] = [];
  for (const stage of stages.toReversed())
    filters.unshift(createFilter(stage, filters[0]?.input ?? context.out));
  const piped = { ...context, out: filters[0]?.input ?? context.out };
  return attempt(command, piped, async () => {
    const input = inputOf(name, command, rest, 'shell');
    await inspect?.(command, input);
    const status = input.help ? printHelp(piped, [name]) : await command.run(input, piped);
    for (const filter of filters) filter.end();
    return status;
  });
}
