import { VERSION } from '../base/version';
import { commandTable } from './command-table';
import { CONNECTION_OPTIONS } from './core/shared-options';
import { EXIT, reportFailure, usageError } from './core/failure';
import { stopSignalOf, type Host } from './core/host';
import { attempt, inputOf, perform } from './core/invocation';
import { Output } from './core/output';
import { Remote } from './core/remote';

/** Runs `mbean` with these arguments, and gives its exit status. */
export async function runCommandLine(argv: readonly string[], host: Host): Promise<number> {
  const out = Output.to(host.stdout, host.env);
  const err = Output.to(host.stderr, host.env);
  const status = await dispatch(commandFirst(argv), host, out, err).catch((error: unknown) =>
    reportFailure(error, err),
  );
  return out.failure
    ? reportFailure(new Error('Cannot write the output', { cause: out.failure }), err)
    : status;
}

async function dispatch(words: readonly string[], host: Host, out: Output, err: Output): Promise<number> {
  const [first, second] = words;
  if (first === undefined) {
    printHelp(err, []);
    return EXIT.usage;
  }
  if (first === '--version' || first === '-V') {
    out.line(VERSION);
    return EXIT.done;
  }
  if (asksForHelp(first) || (asksForHelp(second) && commandTable.family(first, 'direct').length > 0)) {
    printHelp(out, asksForHelp(first) ? [] : [first]);
    return EXIT.done;
  }

  const { name, only, command, rest } = commandTable.find(words, 'direct');
  return attempt(command, { out, err }, async () => {
    if (only === 'shell' && !rest.some(asksForHelp)) {
      throw usageError(`${name} works only in 'mbean shell', which takes a script with -c`);
    }
    const input = inputOf(name, command, rest, 'direct');
    if (input.help) return printHelp(out, [name]);
    const url = command.urlOf?.(input);
    const remote = new Remote(command.offline ? {} : { ...input, ...(url !== undefined && { url }) }, host);
    try {
      return await perform(command, input, {
        host,
        out,
        err,
        remote,
        commandTable,
        place: 'direct',
        stopSignal: () => stopSignalOf(host),
      });
    } finally {
      await remote.disconnect();
    }
  });
}

/** Connection options may also stand before the command's name. */
function commandFirst(argv: readonly string[]): readonly string[] {
  let at = 0;
  for (;;) {
    const [, name = '', attached] = /^--([^=]+)(=)?/.exec(argv[at] ?? '') ?? [];
    if (!Object.hasOwn(CONNECTION_OPTIONS, name)) break;
    at += attached ? 1 : 2;
  }
  if (at >= argv.length) return [];
  const end = at + (commandTable.family(argv[at]!, 'direct').length > 0 ? 2 : 1);
  return [...argv.slice(at, end), ...argv.slice(0, at), ...argv.slice(end)];
}

function asksForHelp(word: string | undefined): boolean {
  return word === '--help' || word === '-h';
}

function printHelp(out: Output, words: string[]): void {
  (require('./core/help') as typeof import('./core/help')).printHelp(
    { out, commandTable, place: 'direct' },
    words,
  );
}
