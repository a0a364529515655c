import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { cleanEnv, run } from '../../cli/run';
import { defer } from '../../support/cleanup';
import { tempFolder } from '../../support/folder';
import { eventually, USERS } from '../../support/group';
import { Inbox } from '../../support/inbox';

export const EVENT_LOOP = 'nodejs:type=EventLoop';

/** Each way to block lasts until the test lets it go, or for ever. So no test depends on the machine's speed. */
const APPLICATION = `const { existsSync } = require('node:fs');
const { execFileSync } = require('node:child_process');
const isFree = (name) => existsSync(process.env.KARAF_BASE + '/' + name);
function crunchNumbers() {
  for (let n = 0; n % 1e6 > 0 || !isFree('busy'); n++);
}
function checkAddress() {
  return /^(a+)+$/.test('a'.repeat(60) + '!');
}
function waitForChild() {
  execFileSync('sh', ['-c', 'until [ -e "$KARAF_BASE/syscall" ] || [ ! -d "$KARAF_BASE" ]; do sleep 0.05; done']);
}
function recurse(depth) {
  return depth > 0 ? recurse(depth - 1) + 1 : crunchNumbers();
}
const commands = {
  busy: () => crunchNumbers(),
  regexp: () => checkAddress(),
  syscall: () => waitForChild(),
  native: () => require('node:crypto').pbkdf2Sync('a', 'b', 2e9, 64, 'sha512'),
};
process.on('message', (text) => {
  commands[text] ? commands[text]() : eval(text);
  process.send('done');
});
process.on('disconnect', () => process.exit()).channel.unref();
require(${JSON.stringify(require.resolve('../../../src/index'))}).startAgent().then((agent) => {
  globalThis.agent = agent;
  process.send({ url: agent.url, token: agent.token });
});
`;

/** A base folder with a watchdog, on which `start` runs applications. */
export function watchedFolder(t, files = {}) {
  const base = tempFolder(t, {
    ...USERS,
    'etc/mbean.agent.cfg': 'port = 0\nwatchdog = 500ms\n',
    'app.cjs': APPLICATION,
    ...files,
  });
  const mbean = (...args) => run(args, { KARAF_BASE: base });
  const stalls = async (...args) => JSON.parse((await mbean('stalls', '--json', ...args)).out);
  return {
    base,
    mbean,
    stalls,
    release: (name) => writeFileSync(join(base, name), ''),
    /** The first stall that passes `wanted`, as the command prints it. A loaded machine may add others. */
    stall: (wanted) =>
      eventually(async () => {
        const all = await stalls();
        return all.find(wanted) ?? Promise.reject(new Error(`No such stall in ${JSON.stringify(all)}`));
      }),

    start: async ({ script = 'app.cjs', execArgv = [] as string[], env = {} } = {}) => {
      const child = fork(join(base, script), {
        env: { ...cleanEnv, KARAF_BASE: base, ...env },
        execArgv,
        silent: true,
      });
      const [messages, log] = [new Inbox(), new Inbox<string>()];
      child.on('message', messages.push);
      createInterface({ input: child.stderr }).on('line', log.push);
      const exited = once(child, 'exit');
      const kill = () => (child.kill('SIGKILL'), exited);
      defer(t, kill);
      const { url, token } = await messages.next();
      /** Has the application run a command or some code. */
      const send = (text) => void child.send(text);
      const done = () => messages.next((message) => message === 'done');
      return { child, url, token, log, messages, exited, kill, send, done };
    },
  };
}

export const inFunction = (name) => (stall) => stall.stack.some((frame) => frame.function === name);
