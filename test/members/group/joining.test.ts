import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs, {
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import net, { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { defer } from '../../support/cleanup';
import { FLEET } from '../../support/etcd';
import { COUNTER, eventually, groupFolder, originOf } from '../../support/group';
import { bearer, http, post, rpcCall } from '../../support/rpc';

const workerOf = (agent) => agent.mbeans.getAttribute(FLEET, 'Worker');
const workersOf = (agent) => agent.mbeans.getAttribute(FLEET, 'Workers');
const folderOf = ({ base }) => join(base, 'data/mbean/group');

function editRoster(group, change) {
  const path = join(
    folderOf(group),
    readdirSync(folderOf(group)).find((name) => name.startsWith('roster')),
  );
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

test('agents that start together have one address, one token and the lowest numbers', async (t) => {
  const group = groupFolder(t);
  const agents = await Promise.all(Array.from({ length: 6 }, () => group.start()));
  assert.equal(new Set(agents.map(({ url, token }) => `${url} ${token}`)).size, 1);
  const numbers = await Promise.all(agents.map(workerOf));
  assert.equal(numbers.toSorted((a, b) => a - b).join(''), '012345');
  await agents[numbers.indexOf('2')].close();
  await agents[numbers.indexOf('4')].close();
  assert.equal(await workerOf(await group.start()), '2');
  assert.equal(statSync(folderOf(group)).mode & 0o777, 0o700);
  assert.deepEqual(
    group.log.all.filter((line) => /^(warn|error)/.test(line)),
    [],
  );
});

test('the port and the token outlive their holder, and the token is renewed once all have gone', async (t) => {
  const group = groupFolder(t);
  const [first, second] = [await group.start(), await group.start()];
  const { url, token } = first;
  await first.close();
  const { json } = await eventually(() => post(url, rpcCall('getAttribute', FLEET, 'Worker'), bearer(token)));
  assert.equal(json.result, '1');
  assert.equal((await group.mbean('token', '--url', url)).out.trim(), token);
  await second.close();
  assert.deepEqual(
    readdirSync(folderOf(group)).filter((name) => !name.startsWith('roster')),
    [],
  );
  assert.notEqual((await group.start()).token, token);
});

test('processes that start together on the sockets of dead ones share a new token, and no number', async (t) => {
  const group = groupFolder(t);
  const old = group.spawn();
  const { token } = await old.next();
  await old.kill();
  const started = await Promise.all([0, 1, 2, 3].map(() => group.spawn().next()));
  assert.equal(new Set(started.map((each) => `${each.url} ${each.token}`)).size, 1);
  assert.notEqual(started[0].token, token);
  assert.deepEqual(JSON.parse((await group.mbean('get', '--json', FLEET, 'Workers')).out), [
    '0',
    '1',
    '2',
    '3',
  ]);
});

test('a process that differs is refused with the difference, and the group goes on', async (t) => {
  const group = groupFolder(t, { 'other/a.cfg': '' });
  const agent = await group.start();
  for (const [options, difference] of [
    [{ etc: join(group.base, 'other') }, /its etc folder is \S+other, and the group's is \S+etc\./],
    [{ store: 'etcd://127.0.0.1:1/app' }, /its store is etcd:\S+, and the group's is the etc folder/],
    [{ auth: false }, /its way of logging in is none \(no auth\), and the group's is a generated token/],
    [{ token: 'x'.repeat(20) }, /its way of logging in is a token that is set/],
    [{ authenticate: async () => null }, /is a generated token and authenticate/],
    [{ settings: { secretPattern: 'zzz' } }, /its secretPattern is \/zzz\/\w*, and the group's is not set/],
  ] as any)
    await assert.rejects(group.start(options), difference);
  symlinkSync(join(group.base, 'etc'), join(group.base, 'link'));
  await group.start({ etc: join(group.base, 'link') });
  assert.deepEqual(await workersOf(agent), ['0', '1']);

  const other = groupFolder(t);
  await other.start({ token: 'a'.repeat(20) });
  await assert.rejects(other.start({ token: 'b'.repeat(20) }), ({ message }) => {
    assert.match(message, /its token is not the group's/);
    return !/aaaa|bbbb/.test(message);
  });
});

test('those that share a port must agree on its host and protocol, whoever started the group', async (t) => {
  const group = groupFolder(t);
  const tls = { 'tls.cert': 'cert.pem', 'tls.key': 'key.pem' };
  const first = await group.start({ port: false, settings: tls });
  await group.start();
  await assert.rejects(
    group.start({ settings: tls }),
    /its protocol \(tls.cert\) is TLS, and the group's is plain HTTP/,
  );
  await assert.rejects(
    group.start({ host: 'localhost' }),
    /its host is localhost, and the group's is 127.0.0.1/,
  );
  await group.start({ port: false, host: 'localhost' });
  assert.deepEqual(await workersOf(first), ['0', '1', '2']);
});

test("a process is told if the group is another user's", { skip: !process.geteuid }, async (t) => {
  const group = groupFolder(t);
  const agent = await group.start();
  const statSync = fs.statSync;
  t.mock.method(fs, 'statSync', (path, options) => {
    const stats = statSync(path, options);
    return stats && Object.assign(stats, { uid: 1234 });
  });
  const user = t.mock.method(process as any, 'geteuid', () => 0);
  await assert.rejects(
    group.start(),
    /one user\. \S+group belongs to user 1234, and this process runs as user 0\./,
  );
  user.mock.mockImplementation(() => 99);
  t.mock.method(fs, 'accessSync', () => {
    throw Object.assign(new Error('permission denied'), { code: 'EACCES' });
  });
  await assert.rejects(
    group.start(),
    /one user\. \S+mbean belongs to user 1234, and this process runs as user 99\./,
  );
  t.mock.restoreAll();
  assert.deepEqual(await workersOf(agent), ['0']);
});

test("another program's port is an error", async (t) => {
  const stranger = createServer();
  await once(stranger.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => stranger.close());
  const { port } = stranger.address() as any;
  await assert.rejects(groupFolder(t).start({ port }), /the port is already in use/);
});

test('a data folder that cannot be shared is a clear error', async (t) => {
  const group = groupFolder(t, { file: '' });
  const cannot = /A group needs a data folder that its processes can write and that can hold sockets/;
  await assert.rejects(group.start({ data: join(group.base, 'file') }), cannot);
  assert.deepEqual(group.log.all, []);

  const listen = t.mock.method(net.Server.prototype, 'listen', function (this: any) {
    process.nextTick(() => this.emit('error', new Error('listen ENOTSUP')));
    return this;
  });
  await assert.rejects(group.start(), /can hold sockets.*ENOTSUP/);
  listen.mock.restore();

  const dead = group.spawn();
  await dead.next();
  await dead.kill();
  editRoster(group, (text) =>
    JSON.stringify({ ...JSON.parse(text), machine: { host: 'far', boot: 'other' } }),
  );
  const nfs = t.mock.method(fs, 'statfsSync', () => ({ type: 0x6969 }));
  await assert.rejects(group.start(), /cannot share its data folder with another machine, and far uses/);
  // A disk that has moved is no longer in use where it was.
  nfs.mock.restore();
  assert.equal(await workerOf(await group.start()), '0');
});

test("a dead group's roster does not hide an agent that has the same process id", async (t) => {
  const group = groupFolder(t);
  const dead = group.spawn();
  const { pid } = await dead.next();
  await dead.kill();
  editRoster(group, (text) => text.replace(`"pid":${pid}`, `"pid":${process.pid}`));
  await group.start({ settings: { group: false } });
  assert.equal((await group.mbean('get', COUNTER, 'Count')).out, '0\n');
});

test('a roster that a power cut tore is replaced, and one of a later version is not', async (t) => {
  const group = groupFolder(t);
  await (await group.start()).close();
  editRoster(group, (text) => text.slice(0, 20));
  await (await group.start()).close();
  editRoster(group, (text) => text.replace('"version":1', '"version":2'));
  await assert.rejects(group.start(), /has version 2, which a later mbean-agent wrote/);
});

test(
  "a data folder may be deeper than a socket's path can be",
  { skip: process.platform !== 'linux' },
  async (t) => {
    const group = groupFolder(t);
    const data = join(group.base, 'deep'.repeat(40));
    mkdirSync(data);
    const [{ url, token }] = [await group.start({ data }), await group.start({ data })];
    assert.equal((await http(`${originOf(url)}/workers/1/metrics`, { headers: bearer(token) })).status, 200);
    assert.equal((await group.mbean('get', '--data', data, '--worker', '1', COUNTER, 'Count')).out, '0\n');
    assert.deepEqual(readdirSync(group.base).sort(), ['deep'.repeat(40), 'etc']);
  },
);

test('a group whose state folder is removed comes back as it was', async (t) => {
  const group = groupFolder(t);
  const agents = [await group.start(), await group.start(), await group.start()];
  await agents[1].close();
  rmSync(join(group.base, 'data'), { recursive: true });
  await eventually(async () =>
    assert.equal((await group.mbean('get', '--all', FLEET, 'Worker')).out.match(/ \d$/gm).join(''), ' 0 2'),
  );
  const late = await group.start();
  assert.deepEqual([late.url, late.token, await workerOf(late)], [agents[0].url, agents[0].token, '1']);
});

test('without the setting, no code of a group is loaded', async (t) => {
  const app = groupFolder(t).spawn(
    (_, start) =>
      start().then(() =>
        process.send(
          Object.keys(require.cache).filter((path) => /src.*group/.test(path.split('dist')[1] ?? '')),
        ),
      ),
    { more: { MBEAN_AGENT_GROUP: '' } },
  );
  await app.next();
  assert.deepEqual(await app.next(), []);
});
