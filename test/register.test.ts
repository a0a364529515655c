import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { liveAgents } from '../src/state/agent-files';
import { defer } from './support/cleanup';
import { tempFolder } from './support/folder';
import { Inbox } from './support/inbox';
import { command, root } from './support/project';
import { bearer, openSocket } from './support/rpc';

/** Keeps an application running until its standard input ends. */
const WAIT = 'process.stdin.resume();';

/** Runs Node with the flag, in a project that has this package installed. */
function start(t, files, env = {}, args = Object.keys(files).slice(0, 1)) {
  const cwd = tempFolder(t, files);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/mbean-agent'), 'junction');
  const child = spawn(process.execPath, ['--import', 'mbean-agent/register', ...args], {
    cwd,
    env: { PATH: process.env.PATH, MBEAN_AGENT_PORT: '0', ...env },
  });
  const closed = once(child, 'close');
  defer(t, () => (child.stdin.end(), closed));
  const lines = new Inbox<string>();
  for (const stream of [child.stdout, child.stderr]) createInterface(stream).on('line', lines.push);
  const state = join(cwd, 'data/mbean');
  return {
    child,
    lines,
    state,
    closed,
    listening: () => lines.next((line) => line.includes('listening on')),
    agentFiles: () => readdirSync(join(state, 'agents')),
  };
}

async function occupyPort(t) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  defer(t, () => server.close());
  return (server.address() as any).port;
}

async function pidBehind(t, { url, token }) {
  const { call } = await openSocket(t, url, bearer(token));
  return call('getAttribute', 'nodejs:type=Runtime', 'Pid');
}

test('the agent serves, and neither it nor its client keeps the application running', async (t) => {
  const monitor =
    'kind=gauge\nobservedObject=nodejs:type=Memory\nobservedAttribute=Rss\nhighThreshold=1e12\n';
  const app = start(t, {
    'app.mjs': `process.chdir('..'); ${WAIT}`,
    'etc/mbean.agent.monitor-rss.cfg': monitor,
  });
  await app.listening();
  assert.equal(await pidBehind(t, liveAgents(app.state)[0]), app.child.pid);
  app.child.stdin.end();
  assert.deepEqual(await app.closed, [0, null]);
  assert.deepEqual(app.agentFiles(), []);
});

test('process.exit removes the agent file, and signals keep their defaults', async (t) => {
  const app = start(t, {
    'app.js': `${WAIT} process.stdin.on('end', () => process.exit(7 + process.eventNames().filter((name) => /^SIG(INT|TERM|HUP)/.test(String(name))).length));`,
  });
  await app.listening();
  app.child.stdin.end();
  assert.deepEqual([await app.closed, app.agentFiles()], [[7, null], []]);
});

test('it starts once, however often it is loaded, and in no worker thread', async (t) => {
  const app = start(t, {
    'app.js': `
      delete require.cache[require.resolve('mbean-agent/register')];
      require('mbean-agent/register');
      new (require('node:worker_threads').Worker)("require('mbean-agent/register')", { eval: true });`,
  });
  assert.deepEqual(await app.closed, [0, null]);
  assert.equal(app.lines.all.length, 1);
  assert.match(app.lines.all[0], /listening on/);
});

test('a busy port or a bad setting is a warning, and the application runs', async (t) => {
  for (const [port, cause] of [
    [await occupyPort(t), /WARN .*the port is already in use/],
    ['http', /WARN .*MBEAN_AGENT_PORT/],
  ]) {
    const app = start(t, { 'app.js': "console.log('ran')" }, { MBEAN_AGENT_PORT: String(port) });
    assert.deepEqual(await app.closed, [0, null]);
    assert.ok(app.lines.all.includes('ran'));
    assert.match(app.lines.all.join('\n'), cause);
  }
});

test('each worker of a cluster, and a forked child, can be reached on its own', async (t) => {
  const app = start(t, {
    'app.js': `
      const cluster = require('node:cluster');
      if (process.send) process.on('message', () => {});
      else {
        const children = [cluster.fork(), cluster.fork(), require('node:child_process').fork(__filename)];
        process.stdin.resume().on('end', () => children.forEach((child) => child.disconnect()));
      }`,
  });
  for (let count = 0; count < 4; count++) await app.listening();
  const agents = liveAgents(app.state);
  assert.equal(new Set(agents.map(({ pid }) => pid)).size, 4);
  for (const agent of agents) assert.equal(await pidBehind(t, agent), agent.pid);
  app.child.stdin.end();
  assert.deepEqual([await app.closed, app.agentFiles()], [[0, null], []]);
});

test("a worker's port is the primary's plus its id", async (t) => {
  // Every port that a process here tries is one that this test holds, so the warnings tell which it was.
  const port = await occupyPort(t);
  const app = start(t, {
    'app.js': `
      const cluster = require('node:cluster');
      if (cluster.isPrimary) cluster.fork({ MBEAN_AGENT_PORT: ${port - 1} });
      else process.channel.unref();`,
  });
  await app.closed;
  assert.match(app.lines.all.join('\n'), new RegExp(`Cannot listen on 127.0.0.1:${port}:`));
});

/** Starts `app.js` as PM2's cluster mode does: its variables and its directory come only after the preload. */
function startUnderPm2(t, env) {
  const files = {
    'ProcessContainer.js': `
      Object.assign(process.env, JSON.parse(process.env.pm2_env));
      delete process.env.pm2_env;
      require('mbean-agent').getAgent().then(({ config }) => console.log('k is', config.get('a').properties.k));
      ${WAIT}`,
    'app/conf/a.cfg': 'k = v\n',
  };
  const pm2_env = JSON.stringify({ pm_cwd: 'app', KARAF_ETC: 'conf', NODE_APP_INSTANCE: 2, ...env });
  return start(t, files, { pm2_env });
}

for (const increments of [false, true]) {
  test(`a PM2 worker has the application's folders, and takes over its port${increments ? ' from increment_var' : ''}`, async (t) => {
    const predecessor = createServer();
    await once(predecessor.listen(0, '127.0.0.1'), 'listening');
    defer(t, () => predecessor.close());
    const { port } = predecessor.address() as any;
    const app = startUnderPm2(
      t,
      increments
        ? { MBEAN_AGENT_PORT: port, increment_var: 'MBEAN_AGENT_PORT' }
        : { MBEAN_AGENT_PORT: port - 2 },
    );
    assert.equal(await app.lines.next((line) => line.startsWith('k is')), 'k is v');
    predecessor.close();
    assert.match(await app.listening(), new RegExp(`:${port}/rpc`));
    app.child.stdin.end();
    assert.deepEqual(await app.closed, [0, null]);
    assert.deepEqual(readdirSync(join(app.state, '../../app/data/mbean/agents')), []);
  });
}

test('a package manager and the mbean command get no agent', async (t) => {
  for (const app of [start(t, { 'npm-cli.js': '' }), start(t, {}, {}, [command, '--version'])]) {
    assert.deepEqual(await app.closed, [0, null]);
    assert.ok(!existsSync(app.state));
  }
});
