import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { defer } from '../../support/cleanup';
import { FLEET, fleetOn, withEtcd } from '../../support/etcd';
import { saveFile } from '../../support/folder';
import { COUNTER, eventually, groupFolder, originOf } from '../../support/group';
import { Inbox } from '../../support/inbox';
import { basic, bearer, http, openSocket, post, rpcCall } from '../../support/rpc';

async function trio(t, options = {}) {
  const group = groupFolder(t);
  const agents = [await group.start(options), await group.start(options), await group.start(options)];
  const { url, token } = agents[0];
  const counts = () => Promise.all(agents.map(({ mbeans }) => mbeans.getAttribute(COUNTER, 'Count')));
  const at = (worker) => url.replace(/rpc$/, `workers/${worker}/rpc`);
  return { ...group, agents, url, token, origin: originOf(url), admin: bearer(token), counts, at };
}

test("/workers/<n>/ has that process's rpc, jolokia, metrics and console", async (t) => {
  const { origin, admin, counts, at } = await trio(t);
  assert.equal((await post(at(2), rpcCall('invoke', COUNTER, 'bump'), admin)).json.result, 1);
  const get = (path, headers = admin) => http(`${origin}/workers/${path}`, { headers });
  assert.equal((await get(`1/jolokia/exec/${COUNTER}/bump?mimeType=application/json`)).json.value, 1);
  assert.equal(
    (await post(`${origin}/workers/1/jolokia`, { type: 'exec', mbean: COUNTER, operation: 'bump' }, admin))
      .json.value,
    2,
  );
  assert.deepEqual(await counts(), [0, 2, 1]);
  assert.match((await get('1/metrics')).text, /^democounter_count_value 2$/m);
  const page = await get('2/', {} as any);
  assert.match(page.text, /console\.js/);
  assert.match(page.headers['content-security-policy'], /default-src 'none'/);
  assert.equal((await get('2')).headers.location, './2/');

  for (const path of ['7/metrics', '7/', '7/rpc', '7/anything', '01/jolokia/version']) {
    const { status, text } = await get(path);
    assert.equal(status, 404);
    assert.match(text, /There is no worker .*The group has 0, 1, 2/);
  }
  await assert.rejects(openSocket(t, at(7), admin), /404/);
  assert.equal((await get('1/workers/2/metrics')).status, 404);
  assert.equal((await get('1/rpc')).status, 405);
});

test('a passed-on call keeps its user, roles and address, is masked the same, and is audited once', async (t) => {
  const { url, origin, at, audit, counts } = await trio(t);
  const [mia, vic] = [basic('mia', 'mia'), basic('vic', 'vic')];
  const socket = await openSocket(t, at(1));
  await assert.rejects(socket.call('getAttribute', COUNTER, 'Count'), /Not logged in/);
  await socket.send('login', { user: 'vic', password: 'vic' });
  const plain = (await post(url, rpcCall('getAttribute', COUNTER, 'Password'), vic)).json.result;
  assert.doesNotMatch(plain, /hunter2/);
  assert.equal((await post(at(1), rpcCall('getAttribute', COUNTER, 'Password'), vic)).json.result, plain);
  assert.equal(await socket.call('getAttribute', COUNTER, 'Password'), plain);
  assert.deepEqual((await post(at(1), rpcCall('whoami'), mia)).json.result, {
    user: 'mia',
    roles: ['manager'],
  });

  const before = audit().length;
  await post(at(2), rpcCall('invoke', COUNTER, 'bump'), basic('ada', 'ada'));
  await post(at(2), rpcCall('invoke', COUNTER, 'bump'), vic);
  await assert.rejects(socket.call('invoke', COUNTER, 'bump'), /may not/);
  assert.equal((await post(at(2), rpcCall('invoke', COUNTER, 'bump'))).status, 401);
  assert.equal((await http(`${origin}/metrics`, { headers: vic })).status, 200);
  assert.deepEqual(
    audit()
      .slice(before)
      .map(({ event, user, address }) => `${event} ${user} ${address}`),
    ['login ada', 'change ada', 'login vic', 'denial vic', 'denial vic', 'denial null', 'login vic'].map(
      (start) => `${start} 127.0.0.1`,
    ),
  );
  assert.deepEqual(await counts(), [0, 0, 1]);
});

test('an audit entry names the worker that wrote it, and a refusal the route that was asked for', async (t) => {
  const group = await trio(t);
  const { mbean, origin, audit } = group;
  await mbean('invoke', '--all', COUNTER, 'bump');
  const changes = audit().filter(({ event }) => event === 'change');
  assert.deepEqual(changes.map(({ version, worker }) => `${version} ${worker}`).sort(), [
    '1 0',
    '1 1',
    '1 2',
  ]);

  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => server.close());
  const attached = originOf((await group.start({ server })).url);
  const before = audit().length;
  await http(`${origin}/workers/1/metrics?name=secret`);
  await http(`${attached}/workers/2/jolokia/exec/${COUNTER}/put/secret`);
  assert.deepEqual(
    audit()
      .slice(before)
      .map(({ worker, member }) => `${worker} ${member}`),
    ['0 /workers/1/metrics', '3 /mbean/workers/2/jolokia'],
  );
});

test('a metric whose type differs between processes is warned of once', async (t) => {
  const { origin, admin, agents, log } = await trio(t);
  for (const [index, type] of ['gauge', 'counter', 'gauge'].entries()) {
    agents[index].addMetrics({
      metrics: async () => `# HELP jobs By ${index}\n# TYPE jobs ${type}\njobs 1\n`,
      contentType: 'text/plain; version=0.0.4; charset=utf-8',
    });
  }
  for (const _ of [0, 1]) {
    const { text } = await http(`${origin}/metrics`, { headers: admin });
    assert.deepEqual(text.match(/^# TYPE jobs.*/gm), ['# TYPE jobs gauge']);
  }
  const warnings = log.all.filter((line) => line.startsWith('warn'));
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /'jobs' has the type 'gauge' in one process and 'counter' in another/);
});

test('the commands warn of a worker that has gone, until it is replaced', async (t) => {
  const group = await trio(t);
  const { mbean, agents } = group;
  await agents[1].close();
  for (const args of [['fleet'], ['invoke', '--all', COUNTER, 'bump']]) {
    const { status, err } = await mbean(...args);
    assert.deepEqual([status, err], [0, 'warning: worker 1 has gone, and no process has replaced it\n']);
  }
  await group.start();
  assert.equal((await mbean('fleet')).err, '');
});

test('the checks of host and origin hold for a worker too', async (t) => {
  const { origin, at, admin } = await trio(t);
  for (const foreign of [{ origin: 'https://other.test' }, { host: 'other.test' }]) {
    assert.equal((await post(at(1), rpcCall('whoami'), { ...admin, ...foreign })).status, 403);
    await assert.rejects(openSocket(t, at(1), { ...admin, ...foreign }), /403/);
  }
  assert.equal((await (await openSocket(t, at(1), { ...admin, origin })).call('whoami')).user, 'karaf');
});

test("a worker's WebSocket brings its notifications, until the login is revoked", async (t) => {
  const { agents, at, base } = await trio(t);
  const socket = await openSocket(t, at(2), basic('vic', 'vic'));
  await socket.call('addNotificationListener', COUNTER);
  await agents[2].mbeans.invoke(COUNTER, 'bump');
  assert.equal((await socket.pushes.next()).notification.type, 'demo.bumped');
  saveFile(join(base, 'etc/users.properties'), 'ada = ada,admin\n');
  assert.equal(await socket.closed, 1008);
});

test('a guesser gets no more tries from three processes than from one', async (t) => {
  const checks = new Inbox<() => void>();
  const authenticate = () => new Promise((resolve) => checks.push(() => resolve(null)));
  const { at } = await trio(t, { authenticate });
  const sockets = await Promise.all(Array.from({ length: 21 }, (_, n) => openSocket(t, at(n % 3))));
  const guess = (socket) => socket.send('login', { user: 'eve', password: 'guess' });
  for (const socket of sockets.slice(0, 5)) {
    const refused = guess(socket);
    (await checks.next())();
    await refused;
  }
  // Once a name is slowed, one attempt runs and eight wait. Each process alone would still take all of its share.
  const refusals = new Inbox();
  for (const socket of sockets.slice(5))
    void guess(socket).then(({ error }) => refusals.push(error.data.code));
  for (let n = 0; n < 7; n++) assert.equal(await refusals.next(), 'THROTTLED');
  await checks.next();
  assert.equal(checks.all.length, 6);
  checks.all[5]();
});

test("a process's socket tells nothing to a caller without the roster's key", async (t) => {
  const { base } = await trio(t);
  const folder = join(base, 'data/mbean/group');
  const socket = connect(
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.sock')),
    ),
  );
  socket.write('"no key"\n{"topic":"report"}\n');
  assert.deepEqual(await socket.toArray(), []);
});

test('/metrics has every process, and 0 for one that has gone', async (t) => {
  const { origin, admin, agents } = await trio(t);
  await agents[2].mbeans.invoke(COUNTER, 'bump');
  await agents[1].close();
  const { text } = await http(`${origin}/metrics`, { headers: admin });
  assert.deepEqual(
    text
      .match(/^(democounter_count_value|mbean_agent_worker_up)\{.*/gm)
      .map((line) => line.replace(/^\w+/, '')),
    ['{worker="0"} 0', '{worker="2"} 1', '{worker="0"} 1', '{worker="1"} 0', '{worker="2"} 1'],
  );
  assert.deepEqual(
    text.split('\n').filter((line) => /^\w/.test(line) && !line.includes('{worker="')),
    [],
  );
});

test('a scrape that would fill the heap of the process that answers is refused', async (t) => {
  const group = groupFolder(t);
  const { url, token } = await group.spawn(undefined, { execArgv: ['--max-old-space-size=64'] }).next();
  const { defineMBean } = require('../../../src/index');
  const wide = defineMBean({ all: Array(2000).fill(1) }, { attributes: { all: { type: [Number] } } });
  (await group.start()).register(wide, `demo:type=Wide,name=${'n'.repeat(10_000)}`);
  const { status, text } = await http(`${originOf(url)}/metrics`, {
    headers: { ...bearer(token), 'x-prometheus-scrape-timeout-seconds': '60' },
  });
  assert.equal(status, 503);
  assert.match(text, /The scrape is refused: the result is larger than/);
});

test('on a server of the application, whichever gets the request answers for all', async (t) => {
  const group = groupFolder(t);
  const servers = [createServer(), createServer()];
  const agents = [await group.start({ server: servers[0] }), await group.start({ server: servers[1] })];
  for (const server of servers) {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    defer(t, () => server.close());
  }
  for (const { url } of agents) {
    const { text } = await http(`${originOf(url)}/metrics`, { headers: bearer(agents[0].token) });
    assert.deepEqual(text.match(/^mbean_agent_worker_up.* 1$/gm).length, 2);
  }
  const socket = await openSocket(t, agents[0].url.replace(/rpc$/, 'workers/1/rpc'), bearer(agents[0].token));
  assert.equal(await socket.call('getAttribute', FLEET, 'Worker'), '1');
  // A WebSocket that is passed on does not keep the application's server from closing.
  await new Promise((resolve) => servers[0].close(resolve));
  await socket.closed;
});

test('the commands list the processes, and reach one or all', async (t) => {
  const { mbean, url, token, at, counts, agents } = await trio(t);
  const out = async (...args) => {
    const { status, out, err } = await mbean(...args);
    assert.deepEqual([status, err], [0, '']);
    return out;
  };
  assert.match(
    await out('fleet'),
    /^NAME +WORKER +ID.*\n(root +\d +\w{12} +ws:\S+\/workers\/\d\/rpc +up to date\n){3}$/,
  );
  assert.equal(
    await out('set', '--all', COUNTER, 'Count', '5'),
    [0, 1, 2].map((n) => `root  ${at(n)}  done\n`).join(''),
  );
  await out('invoke', '--worker', '1', COUNTER, 'bump');
  await out('invoke', '--worker', '2', '--url', url, '--token', token, COUNTER, 'bump');
  await out('invoke', '--url', at(2), COUNTER, 'bump');
  assert.deepEqual(await counts(), [5, 6, 7]);
  const answers = JSON.parse(await out('invoke', '--all', '--json', '--url', at(1), COUNTER, 'bump'));
  assert.deepEqual(
    answers.map(({ worker, value }) => `${worker}=${value}`),
    ['0=6', '1=7', '2=8'],
  );

  agents[1].register(
    require('../../../src/index').defineMBean({ go() {} }, { operations: { go: {} } }),
    'only:type=One',
  );
  const partly = await mbean('invoke', '--all', 'only:type=One', 'go');
  assert.deepEqual(
    [partly.status, partly.out, partly.err.match(/^error: root \(ws/gm).length],
    [1, `root  ${at(1)}  done\n`, 2],
  );
  for (const where of [[], ['--url', url]]) {
    const { status, err } = await mbean('get', ...where, '--worker', '9', COUNTER);
    assert.deepEqual([status, err], [3, 'error: There is no worker 9. The group has 0, 1, 2\n']);
  }
  assert.equal((await mbean('get', '--worker', '../x', COUNTER)).status, 2);
  const both = await mbean('invoke', '--all', '--worker', '1', COUNTER, 'bump');
  assert.deepEqual([both.status, await counts()], [2, [6, 7, 8]]);
});

test('invoke --all waits for an operation that outlasts the wait for a connection', async (t) => {
  const { mbean, agents } = await trio(t);
  const { defineMBean } = require('../../../src/index');
  for (const agent of agents)
    agent.register(defineMBean({ go: () => delay(5500) }, { operations: { go: {} } }), 'demo:type=Slow');
  const { status, out } = await mbean('invoke', '--all', 'demo:type=Slow', 'go');
  assert.deepEqual([status, out.match(/done$/gm).length], [0, 3]);
});

withEtcd((shared) => {
  test('the processes of a group are members of a fleet', async (t) => {
    const fleet = await fleetOn(t, await shared());
    const token = 't'.repeat(20);
    const { mbean, at, counts } = await trio(t, { store: fleet.url, token, name: 'web' });
    const lone = await fleet.start({ name: 'lone', port: 0, token });
    await eventually(async () =>
      assert.deepEqual(
        (await lone.fleet('Members')).map(({ url, worker }) => [url, worker]),
        [[lone.agent.url, undefined], ...['0', '1', '2'].map((n) => [at(n), n])],
      ),
    );
    const fromOutside = await mbean(
      'invoke',
      '--all',
      '--url',
      lone.agent.url,
      '--token',
      token,
      COUNTER,
      'bump',
    );
    assert.match(fromOutside.err, /^error: lone .*\n$/);
    assert.deepEqual(await counts(), [1, 1, 1]);
    assert.equal(
      (await mbean('get', '--all', '--token', token, FLEET, 'Id')).out.trim().split('\n').length,
      4,
    );
  });
});
