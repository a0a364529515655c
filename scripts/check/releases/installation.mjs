import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

export const CONFIG = 'org.apache.karaf:type=config,name=root';
export const PASSWORD = 'pässwörd of the check';
const TIMEOUT_MS = 120_000;

/** The caller's own settings must not lead a command to another agent. */
const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(MBEAN|KARAF)_/.test(name)));

/** A built package, used only through its command and its client, as those stay the same in every version. */
export class Installation {
  #command;

  constructor(folder) {
    const require = createRequire(join(folder, 'package.json'));
    this.folder = folder;
    this.connect = require('mbean-agent/client').connect;
    this.#command = join(folder, require('./package.json').bin.mbean);
  }

  /** Resolves to what the command prints. A failure has the exit status as its `code`. */
  async mbean(base, ...args) {
    const options = { cwd: base, env: { ...ENV, HOME: base, MBEAN_PASSWORD: PASSWORD }, timeout: TIMEOUT_MS };
    return (await promisify(execFile)(process.execPath, [this.#command, ...args], options)).stdout;
  }

  /** The starter files, an admin and a viewer. */
  async init(base) {
    await this.mbean(base, 'init');
    await this.mbean(base, 'user', 'add', 'ada', 'admin', 'manager', 'viewer');
    await this.mbean(base, 'user', 'add', 'vic', 'viewer');
  }

  /** Starts an agent on a free port, and logs in as the admin. */
  async serve(base, { flags = [], nodeFlags = [] } = {}) {
    const args = [...nodeFlags, this.#command, 'serve', '--port', '0', ...flags];
    const child = spawn(process.execPath, args, {
      cwd: base,
      env: ENV,
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: 5 * TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    let log = '';
    child.stderr.on('data', (chunk) => (log += chunk));
    const abandon = () =>
      child.kill('SIGKILL') && console.error(`The agent of ${this.folder} logged:\n${log}`);
    // First, so that the agent is gone before its folders are removed.
    process.prependListener('exit', abandon);
    const ended = once(child, 'close').finally(() => process.off('exit', abandon));

    for await (const line of createInterface(child.stdout)) {
      const url = /^listening on (\S+)$/.exec(line)?.[1];
      if (!url) continue;
      const client = await this.connect(url, { user: 'ada', password: PASSWORD, reconnect: false });
      return {
        url,
        client,
        config: client.proxy(CONFIG),
        ended,
        async stop() {
          await client.close();
          child.kill('SIGTERM');
          await ended;
        },
      };
    }
    await ended;
    throw new Error(`The agent of ${this.folder} never listened:\n${log}`);
  }
}
