import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { defer } from './cleanup';
import { tempFolder } from './folder';
import { Inbox } from './inbox';
import { basic, openSocket } from './rpc';

const USERS = 'vic = vic,viewer\nmia = mia,manager\n';

/**
 * An application in a process of its own, with a 256 MiB heap, a viewer `vic` and a manager `mia`. `main` runs
 * there, so it can use nothing around it. It gets the package, and a `start` that takes further options.
 */
export async function startHost(t, main: any = (_, start) => start(), files = {}) {
  const base = tempFolder(t, {
    'etc/users.properties': USERS,
    ...files,
    'host.cjs': `
      const api = require(${JSON.stringify(require.resolve('../../src/index'))});
      let agent;
      const start = async (options) => (agent = await api.startAgent({ base: __dirname, port: 0, ...options }));
      Promise.resolve((${main})(api, start)).then(() => process.send(agent.url));`,
  });
  const child = fork(join(base, 'host.cjs'), { execArgv: ['--max-old-space-size=256'], silent: true });
  const log = new Inbox<string>();
  child.stderr.on('data', (data) => `${data}`.split('\n').forEach((line) => log.push(line)));
  const exited = once(child, 'close');
  defer(t, () => (child.kill('SIGKILL'), exited));
  /** Settles as `work` does, unless the host dies first. */
  const alive = (work): Promise<any> =>
    Promise.race([
      work,
      exited.then(() => Promise.reject(new Error(`The host died:\n${log.all.join('\n')}`))),
    ]);
  const [url] = await alive(once(child, 'message'));
  const open = async (user) => {
    const socket = await openSocket(t, url, basic(user, user));
    return { ...socket, call: (method, ...params) => alive(socket.call(method, ...params)) };
  };
  /** The first `count` lines that match, in whatever order they come. */
  const logged = async (pattern, count = 1) => {
    const found = () => log.all.filter((line) => pattern.test(line));
    while (found().length < count) await alive(log.next());
    return found().join('\n');
  };
  return { url, origin: url.replace(/^ws/, 'http').replace(/\/rpc$/, ''), base, log, alive, open, logged };
}
