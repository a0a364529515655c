// Follows docs/tutorial.md from top to bottom, as its reader would, but on free ports.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { cleanEnv } from '../cli/run';
import { defer } from '../support/cleanup';
import { Inbox } from '../support/inbox';
import { command, root } from '../support/project';
import { userProject } from '../support/user-project';

const { examplesIn } = require(join(root, 'scripts/check/doc-examples.mjs'));

const PRELUDE = `
exec 2>&1
npx() { program=$1; shift; "$NODE" "\${!program}" "$@"; }
node() { exec "$NODE" "$@"; }
curl() { command curl --noproxy '*' "$@"; }
`;
const ENV = {
  ...cleanEnv,
  NODE: process.execPath,
  mbean: command,
  tsc: join(root, 'node_modules/typescript/bin/tsc'),
  MBEAN_AGENT_PORT: '0',
};
/** These only read, and wait for what a reader is too slow to miss: a file being loaded, a monitor recovering. */
const REPEATABLE = /\/metrics|type=Monitor/;

/** The commands that the page shows failing. */
const REFUSED = /logLevel loud|maxLength=2 /;

/** In the output that the page shows, `…` stands for any text. */
const patternOf = (shown) =>
  new RegExp(`^${shown.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '[^]+')}$`);

class Reader {
  readonly #t;
  readonly #folder;
  /** By command line, since starting a command again replaces it. */
  readonly #terminals = new Map();
  readonly #ports = { 3000: 0, 8778: 0 };
  #log = new Inbox<string>();

  constructor(t) {
    this.#t = t;
    this.#folder = userProject(t);
    for (const name of ['pino', '@types'])
      symlinkSync(join(root, 'node_modules', name), join(this.#folder, 'node_modules', name), 'junction');
    writeFileSync(join(this.#folder, 'package.json'), '{"type":"module"}');
  }

  save(code) {
    const path = join(this.#folder, /^(?:\/\/|#) (\S+)\n/.exec(code)![1]);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code.replace('listen(3000', 'listen(0'));
  }

  editApp(diff) {
    const path = join(this.#folder, 'app.ts');
    for (const hunk of diff.split('@@\n')) {
      const before = hunk.replaceAll(/^\+.*\n|^ /gm, '');
      const source = readFileSync(path, 'utf8');
      assert.ok(source.includes(before), `app.ts has no ${before}`);
      writeFileSync(path, source.replace(before, hunk.replaceAll(/^[+ ]/gm, '')));
    }
  }

  /** Runs a command that goes on until Ctrl-C, and waits until it is at work. */
  async leaveRunning(code) {
    await this.#terminals.get(code)?.();
    const child = spawn('bash', this.#script(code), { cwd: this.#folder, env: ENV });
    const lines = new Inbox<string>();
    createInterface(child.stdout).on('line', (line) => lines.push(line));
    const closed = once(child, 'close');
    const stop = () => (child.kill(), closed);
    this.#terminals.set(code, stop);
    defer(this.#t, stop);
    const ready = await Promise.race([
      lines.next((line) => /"taking notes"|^stored$/.test(line)),
      closed.then(() => assert.fail(`${code} ended:\n${lines.all.join('\n')}`)),
    ]);
    if (ready === 'stored') return;
    this.#log = lines;
    const { web, agent } = JSON.parse(ready);
    Object.assign(this.#ports, { 3000: web.port, 8778: new URL(agent).port });
  }

  async type(transcript) {
    for (const entry of transcript.split(/^\$ /m).slice(1)) {
      const [line, ...shown] = entry.split('\n');
      const expected = patternOf(shown.join('\n'));
      const deadline = Date.now() + (REPEATABLE.test(line) ? 60_000 : 0);
      let result;
      do result = await this.#run(line);
      while (!expected.test(result.output) && Date.now() < deadline);
      assert.match(result.output, expected);
      assert.equal(result.status, REFUSED.test(line) ? 1 : 0, line);
    }
  }

  async seeInLog(code) {
    await this.#log.next((line) => line === code.trim());
  }

  #run(line) {
    return new Promise((resolve) =>
      execFile('bash', this.#script(line), { cwd: this.#folder, env: ENV }, (error, output) =>
        resolve({ status: error?.code ?? 0, output }),
      ),
    );
  }

  #script(code) {
    return ['-c', PRELUDE + code.replaceAll(/(?<=:)(3000|8778)\b/g, (port) => this.#ports[port])];
  }
}

test('the tutorial works as it is written', async (t) => {
  const reader = new Reader(t);
  const [installation, ...steps] = examplesIn('docs/tutorial.md');
  assert.match(installation.code, /^npm install .* class-validator pino typescript$/m);
  for (const { language, code } of steps) {
    if (language === 'sh') await reader.leaveRunning(code);
    else if (language === 'console') await reader.type(code);
    else if (language === 'log') await reader.seeInLog(code);
    else if (language === 'diff') reader.editApp(code);
    else reader.save(code);
  }
});
