import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { startAgent } from '../../src/index';
import { cleanEnv, run } from '../cli/run';
import { defer } from './cleanup';
import { tempFolder } from './folder';
import { Inbox, inboxLogger } from './inbox';

export const USERS = { 'etc/users.properties': 'ada = ada,admin\nmia = mia,manager\nvic = vic,viewer\n' };
export const COUNTER = 'demo:type=Counter';
export const originOf = (url) => url.replace(/^ws/, 'http').replace(/\/rpc$/, '');

/** Polls, for what another process does and tells nobody. */
export async function eventually(check) {
  for (const end = performance.now() + 60_000; ; await delay(25)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > end) throw error;
    }
  }
}

/** The application's MBean. It also runs in other processes, so it can use nothing around it. */
function registerCounter({ defineMBean, emitNotification }, agent) {
  const counter = {
    count: 0,
    pid: process.pid,
    password: 'hunter2-hunter2',
    bump() {
      emitNotification(counter, 'demo.bumped');
      return ++counter.count;
    },
  };
  defineMBean(counter, {
    attributes: {
      count: { type: Number, writable: true, metric: 'gauge', description: 'Bumps so far' },
      pid: { type: Number, metric: 'gauge', description: 'The process' },
      password: { type: String },
    },
    notifications: [{ name: 'Bump', description: 'A bump', types: ['demo.bumped'] }],
    operations: { bump: { returns: { type: Number } } },
  });
  agent.register(counter, 'demo:type=Counter');
}

/** A folder for a group. `start` adds an agent in this process, and `spawn` a process that runs `main`. */
export function groupFolder(t, files = {}) {
  const base = tempFolder(t, { ...USERS, ...files });
  const env = { ...cleanEnv, KARAF_BASE: base, MBEAN_AGENT_GROUP: 'true', MBEAN_AGENT_PORT: '0' };
  const logger = inboxLogger();
  return {
    base,
    log: logger.lines,
    mbean: (...args) => run(args, { KARAF_BASE: base }),
    audit: () =>
      readFileSync(join(base, 'data/mbean/audit.log'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),

    async start(options: any = {}) {
      const settings = { group: true, ...options.settings };
      const agent = await startAgent({ base, port: 0, logger, ...options, settings });
      defer(t, () => agent.close());
      registerCounter(require('../../src/index'), agent);
      return agent;
    },

    /** `main` gets the package, and a `start` that also registers the counter and sends `{ pid, url, token }`. */
    spawn(main: any = (_, start) => start(), { execArgv = [] as string[], more = {} } = {}) {
      const script = join(
        tempFolder(t, {
          'app.cjs': `
            const api = require(${JSON.stringify(require.resolve('../../src/index'))});
            const start = async (options) => {
              const agent = (await api.getAgent()) ?? (await api.startAgent(options));
              (${String(registerCounter)})(api, agent);
              process.send({ pid: process.pid, url: agent.url, token: agent.token });
              return agent;
            };
            // It must not outlive a test that is cut short.
            if (require('node:cluster').isPrimary) process.on('disconnect', () => process.exit()).channel.unref();
            (${main})(api, start);`,
        }),
        'app.cjs',
      );
      // In a process group of its own, so that a cluster's workers end with it.
      const child = fork(script, { env: { ...env, ...more }, execArgv, silent: true, detached: true });
      const [messages, errors] = [new Inbox(), new Inbox<string>()];
      child.on('message', messages.push);
      child.stderr.on('data', (data) => errors.push(String(data)));
      const closed = once(child, 'close');
      const kill = () => {
        try {
          process.kill(-Number(child.pid), 'SIGKILL');
        } catch {
          // It has ended already.
        }
        return closed;
      };
      defer(t, kill);
      const next = () => messages.next().catch(() => Promise.reject(new Error(errors.all.join(''))));
      return { child, next, errors, closed, kill };
    },
  };
}
