import { defineCommand } from '../../core/command';

export default defineCommand({
  summary: 'Leave the shell, as Ctrl-D, logout and quit do',
  examples: ['exit'],
  run(_input, { remote }) {
    remote.leaving = true;
  },
});
