import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { cleanEnv } from '../../cli/run';
import { FLEET } from '../../support/etcd';
import { COUNTER, eventually, groupFolder, originOf } from '../../support/group';
import { root } from '../../support/project';
import { basic, bearer, http, post, rpcCall } from '../../support/rpc';

const PRELOAD = ['--require', require.resolve('../../../src/register')];

async function statesAt(url, headers) {
  const { text } = await http(`${originOf(url)}/metrics`, { headers });
  return [...text.matchAll(/^mbean_agent_worker_up\{worker="(\w+)"\} (\d)/gm)]
    .map(([, n, up]) => `${n}=${up}`)
    .join(' ');
}

// The stack `pm2` runs the same drill under PM2.
test('the workers of a cluster pass the drill', async () => {
  const drill = [join(root, 'scripts/drill/group.mjs'), 'cluster'];
  const { stdout } = await promisify(execFile)(process.execPath, drill, { cwd: root, env: cleanEnv });
  assert.match(stdout, /the numbers are 0 to 3/);
});

test('a preloaded primary takes no number, and is passed over where it lacks the MBean', async (t) => {
  const group = groupFolder(t);
  const app = group.spawn(
    async (api, start) => {
      const cluster = require('node:cluster');
      if (cluster.isWorker) return start();
      await api.getAgent();
      for (const _ of [0, 1]) cluster.fork().on('message', (message) => process.send(message));
    },
    { execArgv: PRELOAD },
  );
  const [{ url, token }, other] = [await app.next(), await app.next()];
  assert.deepEqual([other.url, other.token], [url, token]);
  await eventually(async () => assert.equal(await statesAt(url, bearer(token)), 'primary=1 0=1 1=1'));
  const { status, out } = await group.mbean('invoke', '--all', '--json', COUNTER, 'bump');
  assert.deepEqual([status, JSON.parse(out).map(({ worker }) => worker)], [0, ['0', '1']]);
  assert.equal((await group.mbean('get', '--worker', 'primary', FLEET, 'Worker')).out, 'primary\n');
  const lost = await group.mbean('get', '--url', url, COUNTER, 'Count');
  assert.equal(lost.status, 1);
  assert.match(lost.err, /^error: No MBean is named .*\n +The cluster's primary answered.*--worker N\n$/);
  assert.doesNotMatch((await group.mbean('get', '--worker', '0', 'no:type=Such')).err, /primary/);
});

test('a primary that comes late is given the port', async (t) => {
  const app = groupFolder(t).spawn((_, start) => {
    const cluster = require('node:cluster');
    if (cluster.isWorker) return start();
    cluster.fork().once('message', () => start());
  });
  const { url, token } = await app.next();
  await eventually(async () =>
    assert.equal(
      (await post(url, rpcCall('getAttribute', FLEET, 'Worker'), bearer(token))).json.result,
      'primary',
    ),
  );
});

test("a cluster's workers that share the application's server answer as one", async (t) => {
  const group = groupFolder(t);
  const app = group.spawn((_, start) => {
    const cluster = require('node:cluster');
    if (cluster.isPrimary)
      return [0, 1].map(() => cluster.fork().on('message', (message) => process.send(message)));
    const server = require('node:http').createServer();
    server.listen(0, '127.0.0.1', () => start({ server }));
  });
  const [{ url, token }] = [await app.next(), await app.next()];
  // The primary deals the connections out in turn.
  for (let n = 0; n < 4; n++) {
    const reply = await post(
      `${originOf(url)}/workers/1/rpc`,
      rpcCall('getAttribute', FLEET, 'Worker'),
      bearer(token),
    );
    assert.equal(reply.json.result, '1');
  }
  await eventually(async () => assert.equal(await statesAt(url, bearer(token)), '0=1 1=1'));
  assert.equal((await group.mbean('get', '--all', '--url', url, COUNTER, 'Count')).status, 0);
});

test('a blocked process costs only what is its own', { skip: process.platform === 'win32' }, async (t) => {
  const group = groupFolder(t);
  const apps = [];
  for (const _ of [0, 1, 2]) {
    const app = group.spawn();
    apps.push({ ...app, ...(await app.next()) });
  }
  const [holder, second] = apps;
  const vic = { ...basic('vic', 'vic'), 'x-prometheus-scrape-timeout-seconds': '3' };
  second.child.kill('SIGSTOP');
  await eventually(async () => assert.equal(await statesAt(holder.url, vic), '0=1 1=0 2=1'));

  holder.child.kill('SIGSTOP');
  const [byToken, fleet] = await Promise.all([group.mbean('get', FLEET, 'Worker'), group.mbean('fleet')]);
  assert.equal(byToken.out, '2\n');
  assert.deepEqual(fleet.out.match(/no answer|up to date/g), ['no answer', 'no answer', 'up to date']);
  // Its number stays its own.
  assert.equal(await (await group.start({ port: false })).mbeans.getAttribute(FLEET, 'Worker'), '3');

  // The next in line is blocked too, and holds up neither the port nor a login.
  await holder.kill();
  await eventually(async () => assert.equal(await statesAt(holder.url, vic), '0=0 1=0 2=1 3=1'));
  second.child.kill('SIGCONT');
  await eventually(async () => assert.equal(await statesAt(holder.url, vic), '0=0 1=1 2=1 3=1'));
});

test(
  'a blocked worker does not use up the time for the others',
  { skip: process.platform === 'win32' },
  async (t) => {
    const group = groupFolder(t);
    const agent = await group.start();
    const blocked = group.spawn();
    await blocked.next();
    blocked.child.kill('SIGSTOP');
    await eventually(async () => {
      const { status, out } = await group.mbean(
        'set',
        '--all',
        '--json',
        '--timeout',
        '2',
        COUNTER,
        'Count',
        '7',
      );
      assert.deepEqual([status, JSON.parse(out).map((each) => 'error' in each)], [1, [false, true]]);
    });
    assert.equal(await agent.mbeans.getAttribute(COUNTER, 'Count'), 7);

    const hasty = await group.start({ settings: { 'limits.callTimeout': '2s' } });
    const { json } = await post(
      hasty.url.replace(/rpc$/, 'workers/2/rpc'),
      rpcCall('getAttribute', FLEET, 'Members'),
      bearer(hasty.token),
    );
    assert.equal(json.result[1].silent, true);
  },
);

test('a worker that PM2 has replaced under another number has not gone', async (t) => {
  const app = groupFolder(t).spawn((_, start) => {
    const cluster = require('node:cluster');
    if (cluster.isWorker) return start();
    process
      .on('message', (id) =>
        cluster
          .fork({ exec_mode: 'cluster_mode', pm_id: id })
          .on('message', (message) => process.send(message)),
      )
      .channel.ref();
  });
  const start = (id: string) => (app.child.send(id), app.next());
  const [{ url, token }, old] = [await start('0'), await start('1')];
  const becomes = (states) =>
    eventually(async () => assert.equal(await statesAt(url, bearer(token)), states));
  // A reload starts the new process first, and a restart stops the old one first.
  const reloaded = await start('1');
  process.kill(old.pid, 'SIGKILL');
  await becomes('0=1 2=1');
  process.kill(reloaded.pid, 'SIGKILL');
  await becomes('0=1 2=0');
  await start('1');
  await becomes('0=1 1=1');
});

test('a preloaded process of a group still ends by itself', async (t) => {
  const group = groupFolder(t);
  const agent = await group.start();
  const app = group.spawn((_, start) => start(), { execArgv: PRELOAD });
  assert.equal((await app.next()).token, agent.token);
  assert.deepEqual(await app.closed, [0, null]);
  await eventually(async () => assert.deepEqual(await agent.mbeans.getAttribute(FLEET, 'Workers'), ['0']));
});
