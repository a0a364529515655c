import { defineCommand } from '../../core/command';
import { EXIT, Failure, reportFailure } from '../../core/failure';
import { linesOf } from '../../core/input-lines';
import { runInteractive } from '../../shell/interactive';
import { runScript, runText } from '../../shell/script';

export default defineCommand({
  summary: "Open Karaf's config:* shell",
  details:
    'Commands from -c or from a pipe run without a prompt, and stop at the first failure.\n' +
    'They also fail if they end before config:update has committed their edit.',
  options: { command: { short: 'c', value: 'COMMANDS', repeats: true, help: 'Run these, separated by ;' } },
  examples: ['shell', "shell -c 'config:edit my.config; config:property-set size 1000; config:update'"],
  async run({ command: commands }, outer) {
    const { host, remote, err } = outer;
    // In a script, Ctrl-C keeps its usual effect and ends the process.
    const context = { ...outer, place: 'shell', stopSignal: () => new AbortController().signal } as const;
    const interactive = commands.length === 0 && host.stdin.isTTY;
    const run = async (): Promise<number> => {
      if (interactive) return runInteractive(context);
      return commands.length > 0
        ? runText(commands.join('\n'), context)
        : runScript(linesOf(host.stdin), context);
    };
    const status = await run().catch((error: unknown) => reportFailure(error, err));
    if (!remote.edit?.dirty) return status;
    const discarded = `The uncommitted changes to ${remote.edit.pid} were discarded`;
    // A person has chosen to leave, and a script that has failed has its cause already.
    if (!interactive && status === EXIT.done) {
      throw new Failure(EXIT.failed, `${discarded}; end the edit with config:update or config:cancel`);
    }
    err.line(['yellow', 'warning:'], ` ${discarded}`);
    return status;
  },
});
