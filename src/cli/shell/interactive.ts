import { createInterface, type CompleterResult, type Interface } from 'node:readline';
import { ObjectName } from '../../jmx/object-name';
import { printable } from '../../base/printable';
import type { Context } from '../core/command';
import { EXIT, reportFailure } from '../core/failure';
import { CONFIG_MBEAN } from '../core/remote';
import { complete } from './complete';
import { execute } from './execute';
import { HISTORY_SIZE, HistoryFile, looksSecret } from './history';
import { ifInTime } from './patience';
import { Lexer } from './words';

/** The shell on a terminal. A command that fails does not end it. */
export async function runInteractive(context: Context): Promise<number> {
  const { host, remote } = context;
  const prompt = await promptOf(context);
  const file = new HistoryFile(host.env);
  // With the output redirected, the prompt and the echo must still be seen.
  const screen = host.stdout.isTTY ? host.stdout : host.stderr;
  const reader = createInterface({
    input: host.stdin,
    output: screen,
    terminal: true,
    prompt,
    history: file.lines.toReversed(),
    historySize: HISTORY_SIZE,
    completer: (line: string, done: (error: null, result: CompleterResult) => void) =>
      void complete(line, context).then((result) => done(null, result)),
  });
  pasteAtCursor(reader);
  let recalled: string[] = [];
  let running: AbortController | undefined;
  let closed = false;
  reader.on('history', (lines: string[]) => (recalled = lines));
  reader.on('close', () => (closed = true));
  reader.on('SIGCONT', () => reader.prompt(true));
  reader.on('SIGINT', () => {
    if (running) return running.abort();
    reader.write(null, { ctrl: true, name: 'e' });
    const dropped = reader.line;
    reader.write(null, { ctrl: true, name: 'u' });
    screen.write(`${dropped}^C\n`);
    reader.prompt();
  });

  reader.prompt();
  for await (const line of reader) {
    running = new AbortController();
    const verdict = await runLine(line, context, running.signal);
    running = undefined;
    if (verdict === 'plain') file.add(line);
    if (verdict === 'secret' && recalled.includes(line)) recalled.splice(recalled.indexOf(line), 1);
    if (remote.leaving) break;
    if (!closed) reader.prompt(true);
  }
  if (!remote.leaving) screen.write('\n');
  reader.close();
  return EXIT.done;
}

/**
 * Runs a line, and says what the history may do with it. One that was not understood to its end may hide a
 * secret, so it can be recalled and mended but is not stored.
 */
async function runLine(
  line: string,
  context: Context,
  stop: AbortSignal,
): Promise<'plain' | 'secret' | 'unsure'> {
  const { remote, err } = context;
  let secret = looksSecret(line);
  let unsure = true;
  // Closing the connection ends whatever call the command waits for.
  stop.addEventListener('abort', () => void remote.disconnect());
  try {
    const pipelines = new Lexer().feed(line).finish();
    let cleared = 0;
    await execute(pipelines, { ...context, stopSignal: () => stop }, async (command, input) => {
      const holds =
        secret || input.help || !command.holdsSecret
          ? false
          : await ifInTime(command.holdsSecret(input, remote));
      if (holds) secret = true;
      else if (holds === false) cleared++;
      if (stop.aborted) throw new Error('Interrupted');
    });
    unsure = pipelines.length === 0 || cleared < pipelines.length;
  } catch (error) {
    reportFailure(error, err);
  }
  return secret ? 'secret' : unsure ? 'unsure' : 'plain';
}

/**
 * While text is pasted, readline switches completion off, and Node 20 then adds the text to the end of the line
 * though it shows it at the cursor. The line that ran would not be the one on the screen.
 */
function pasteAtCursor(reader: Interface): void {
  let enabled = true;
  Object.defineProperty(reader, 'isCompletionEnabled', {
    get: () => enabled || reader.cursor < reader.line.length,
    set(value: boolean) {
      enabled = value;
    },
  });
}

/** Karaf's: `user@instance()> `. */
async function promptOf({ remote }: Context): Promise<string> {
  const client = await remote.client();
  const [{ user }, [name]] = await Promise.all([client.whoami(), client.queryNames(CONFIG_MBEAN)]);
  const instance = name === undefined ? 'root' : ObjectName.parse(name).properties.name;
  return printable(`${user}@${instance}()> `);
}
