import { defineCommand } from '../../core/command';
import { printHelp } from '../../core/help';

export default defineCommand({
  summary: 'List the commands, or explain one',
  offline: true,
  arguments: { command: { help: "A command's name", rest: true } },
  examples: ['help', 'help config:property-set'],
  run: ({ command }, context) => printHelp(context, command),
});
