import { usageOf } from './arguments';
import type { Command, Context, Place } from './command';
import { syntaxOf } from './invocation';
import type { Output, Span } from './output';

type Audience = Pick<Context, 'out' | 'commandTable' | 'place'>;

/** The help for the command that `words` name, for a family such as `user`, or for all commands. */
export function printHelp(reader: Audience, words: readonly string[]): void {
  const { out, commandTable, place } = reader;
  const family = words.length === 1 ? commandTable.family(words[0]!, place) : [];
  if (words.length === 0) return printOverview(reader);
  if (family.length > 0) return printSummaries(reader, family);
  const {
    name,
    only = place,
    command,
  } = commandTable.find(
    words.flatMap((word) => word.split(' ')),
    place,
  );
  printCommand(out, name, command, only);
}

function printOverview(reader: Audience): void {
  const { out, commandTable, place } = reader;
  if (place === 'direct') out.line(['bold', 'Usage:'], ' mbean COMMAND [options] [arguments]');
  for (const { title, only = place, commands } of commandTable.groups) {
    if (only !== place) continue;
    heading(out, title);
    printSummaries(reader, Object.keys(commands));
  }
  out.line();
  out.line("'COMMAND --help' gives a command's options and examples.");
  if (place === 'shell') {
    out.line(
      "'config:' can be left out, but for config:list and config:check. '| grep PATTERN' filters output.",
    );
  } else out.line('Exit status: 0 done, 1 the agent refused or failed, 2 wrong usage, 3 no connection.');
}

function printCommand(out: Output, name: string, command: Command, place: Place): void {
  const prefix = place === 'direct' ? 'mbean ' : '';
  const syntax = syntaxOf(command, place);
  out.line(['bold', 'Usage:'], ` ${prefix}${usageOf(name, command.arguments)}`);
  out.line();
  out.line(`${command.summary}.`);
  for (const line of command.details?.split('\n') ?? []) out.line(line);
  const section = (title: string, rows: Span[][]): void => {
    if (rows.length > 0) heading(out, title);
    out.table(rows, '  ');
  };
  section(
    'Arguments',
    Object.entries(syntax.arguments).map(([key, { help }]) => [['cyan', key.toUpperCase()], help]),
  );
  section(
    'Options',
    Object.entries(syntax.options).map(([key, { short, value, help }]) => [
      ['cyan', `${short ? `-${short},` : '   '} --${key}${value ? ` ${value}` : ''}`],
      help,
    ]),
  );
  section(
    'Examples',
    command.examples.map((example) => [prefix + example]),
  );
}

function printSummaries({ out, commandTable, place }: Audience, names: readonly string[]): void {
  out.table(
    names.map((name) => [['cyan', name], commandTable.find(name.split(' '), place).command.summary]),
    '  ',
  );
}

function heading(out: Output, title: string): void {
  out.line();
  out.line(['bold', `${title}:`]);
}
