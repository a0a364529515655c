import { didYouMean } from '../base/nearest';
import { quoted } from '../base/printable';
import type { CommandTable } from './core/command';
import { GROUPS } from './commands';
import { usageError } from './core/failure';

const ALIASES = new Map([
  ['logout', 'exit'],
  ['quit', 'exit'],
]);

const NO_INSTALL =
  'config:install is not offered, because an agent fetches no URL and writes nothing but configurations; ' +
  'copy the file into the configuration folder';

export const commandTable: CommandTable = {
  groups: GROUPS,

  names(place) {
    const names = GROUPS.flatMap(({ only = place, commands }) =>
      only === place ? Object.keys(commands) : [],
    );
    return [...new Set([...names, ...names.map((name) => name.replace(/^config:/, ''))])];
  },

  family(word, place) {
    return commandTable.names(place).filter((name) => name.startsWith(`${word} `));
  },

  find(words, place) {
    const [first = '', second] = words;
    const spellings = [[first, second], [ALIASES.get(first) ?? first], [`config:${first}`]];
    for (const spelling of spellings) {
      const name = spelling.join(' ');
      const group = GROUPS.find(({ commands }) => Object.hasOwn(commands, name));
      if (group)
        return {
          name,
          only: group.only,
          command: group.commands[name]!().default,
          rest: words.slice(spelling.length),
        };
    }
    if (first === 'config:install' || first === 'install') throw usageError(NO_INSTALL);
    const family = commandTable.family(first, place).map((name) => name.slice(first.length + 1));
    if (family.length > 0) throw usageError(`${first} needs one of: ${family.join(', ')}`);
    const hint = didYouMean(
      first,
      commandTable.names(place).map((name) => name.split(' ')[0]!),
    );
    const help = place === 'direct' ? 'mbean help' : 'help';
    throw usageError(`Unknown command ${quoted(first)}${hint || `; '${help}' lists them all`}`);
  },
};
