import { defineCommand } from '../../core/command';
import { linesOf } from '../../core/input-lines';
import { runInteractive } from '../../shell/interactive';
import { runScript, runText } from '../../shell/script';

export default defineCommand({
  summary: "Open Karaf's config:* shell",
  details: 'Commands from -c or from a pipe run without a prompt, and stop at the first failure.',
  options: { command: { short: 'c', value: 'COMMANDS', repeats: true, help: 'Run these, separated by ;' } },
  examples: ['shell', "shell -c 'config:edit my.config; config:property-set size 1000; config:update'"],
  async run({ command: commands }, outer) {
    const { host, remote, err } = outer;
    // In a script, Ctrl-C keeps its usual effect and ends the process.
    const context = { ...outer, place: 'shell', stopSignal: () => new AbortController().signal } as const;
    try {
      if (commands.length > 0) return await runText(commands.join('\n'), context);
      return await (host.stdin.isTTY ? runInteractive(context) : runScript(linesOf(host.stdin), context));
    } finally {
      if (remote.edit?.dirty) {
        err.line(['yellow', 'warning:'], ` The uncommitted changes to ${remote.edit.pid} were discarded`);
      }
    }
  },
});
