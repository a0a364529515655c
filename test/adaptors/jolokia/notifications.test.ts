import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { emitNotification } from '../../../src/index';
import { CONFIG, testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { COUNTER, eventually, groupFolder, originOf } from '../../support/group';
import { Inbox } from '../../support/inbox';
import { basic, bearer } from '../../support/rpc';
import { SAMPLE, Sample } from '../../support/sample';
import { ADA, MAX, NOBODY, openStream, requestsTo, served, USERS, VERA } from './served';
import { POOL } from './twins';

const Jolokia = require('jolokia.js');

/** Registers a client. `pull` gives the reply's value. */
async function register(t, url, login) {
  const { post } = requestsTo(url, login);
  const { id, backend } = (await post({ type: 'notification', command: 'register' })).value;
  const send = (command, rest = {}, as = login) =>
    post({ type: 'notification', command, client: id, ...rest }, as);
  const exec = (handle, as = login) =>
    post({ type: 'exec', mbean: backend.pull.store, operation: 'pull', arguments: [id, handle] }, as);
  return {
    id,
    send,
    exec,
    add: async (mode, mbean, rest = {}) => (await send('add', { mode, mbean, ...rest })).value,
    pull: async (handle) => (await exec(handle)).value,
    open: (as = login) => openStream(t, `${url}/notification/open/${id}/sse`, as),
  };
}

async function withSample(t, files = {}, options = {}) {
  const started = await served(t, files, options);
  const sample = new Sample();
  started.agent.register(sample);
  return { ...started, sample };
}

const dataOf = ({ notifications }) => notifications.map(({ userData }) => userData);

/** Node has no EventSource yet. A browser's would send the login that its user has typed. */
function provideEventSource(t, headers) {
  class EventSource {
    readonly #stream;
    constructor(url) {
      this.#stream = openStream(t, url, headers);
    }
    async addEventListener(_, listener) {
      listener({ data: await (await this.#stream).data.next() });
    }
    async close() {
      (await this.#stream).response.destroy();
    }
  }
  Object.assign(globalThis, { EventSource });
  defer(t, () => Reflect.deleteProperty(globalThis, 'EventSource'));
}

async function receiveWithJolokiaJs(t, url, headers, options, cause) {
  provideEventSource(t, headers);
  const client = new Jolokia({ url, headers });
  const results = new Inbox();
  const handle = await client.addNotificationListener({ ...options, callback: results.push });
  client.start(20);
  defer(t, () => client.stop());
  await cause();
  const result = await results.next();
  client.stop();
  assert.equal(result.handle, handle.id);
  assert.equal(await client.removeNotificationListener(handle), true);
  assert.equal(await client.unregisterNotificationClient(), true);
  return result;
}

for (const mode of ['pull', 'sse']) {
  test(`jolokia.js receives notifications by ${mode}`, async (t) => {
    const { url, sample } = await withSample(t);
    const options = { mode, mbean: SAMPLE, filter: ['test.'], handback: { id: 7 } };
    const { notifications, handback, dropped } = await receiveWithJolokiaJs(t, url, VERA, options, () => {
      emitNotification(sample, 'other.tick');
      sample.tick({ n: 1 });
    });
    const [{ sequenceNumber, timeStamp, ...rest }, ...others] = notifications;
    assert.deepEqual(rest, {
      type: 'test.tick',
      source: { objectName: SAMPLE },
      message: 'tick',
      userData: { n: 1 },
    });
    assert.deepEqual(
      [typeof sequenceNumber, typeof timeStamp, others, handback, dropped],
      ['number', 'number', [], { id: 7 }, 0],
    );
  });

  test(`jolokia.js receives a worker's notifications by ${mode}`, async (t) => {
    const group = groupFolder(t);
    const [first, second] = [await group.start(), await group.start()];
    const url = `${originOf(first.url)}/workers/1/jolokia`;
    const options = { mode, mbean: 'JMImplementation:type=MBeanServerDelegate' };
    const { notifications } = await receiveWithJolokiaJs(t, url, basic('vic', 'vic'), options, () => {
      first.register(new Sample(), 'a:in=first');
      second.register(new Sample(), 'a:in=second');
    });
    assert.deepEqual(
      notifications.map(({ mBeanName }) => mBeanName),
      [{ objectName: 'a:in=second' }],
    );
  });
}

test("a worker's stream ends with the worker", async (t) => {
  const group = groupFolder(t);
  const [first, second] = [await group.start(), await group.start()];
  const client = await register(t, `${originOf(first.url)}/workers/1/jolokia`, bearer(first.token));
  await client.add('sse', COUNTER);
  const stream = await client.open();
  assert.equal(await stream.lines.next(), ':');
  await second.close();
  await stream.closed;
});

test('every command has a URL', async (t) => {
  const { get } = await served(t);
  const { id, backend } = (await get('/notification/register')).value;
  const run = async (path) => (await get(`/notification/${path}`)).value;
  assert.equal(await run(`add/${id}/pull/${POOL}/%20`), '1');
  assert.equal(await run(`add/${id}/pull/twin:*/jmx.,other./%7B%22a%22:1%7D/mine`), '2');
  assert.deepEqual(await run(`list/${id}`), {
    1: { mbean: POOL },
    2: { mbean: 'twin:*', filter: ['jmx.', 'other.'], config: { a: 1 }, handback: 'mine' },
  });
  await get(`/write/${POOL}/Size/11`);
  const pull = `/exec/${backend.pull.store}/pull(java.lang.String,java.lang.String)/${id}/2`;
  const [{ attributeName, attributeType, oldValue, newValue }] = (await get(pull)).value.notifications;
  assert.deepEqual([attributeName, attributeType, oldValue, newValue], ['Size', 'long', 10, 11]);
  assert.deepEqual((await get(pull)).value, { handle: '2', handback: 'mine', dropped: 0, notifications: [] });
  assert.deepEqual([await run(`ping/${id}`), await run(`remove/${id}/2`)], [null, null]);
  assert.match((await get(pull)).error, /no listener '2'/);
  assert.equal(await run(`unregister/${id}`), null);
  assert.match((await get(`/notification/list/${id}`)).error, /no notification client/);
});

test('a bad command gets an error that names the cause', async (t) => {
  const { url, admin, post } = await served(t);
  const { id, send } = await register(t, url, admin);
  const add = (rest) => send('add', { mode: 'pull', mbean: POOL, ...rest });
  const open = { type: 'notification', command: 'open', client: id, mode: 'sse' };
  const cases = [
    [send('regster'), 400, /did you mean 'register'/],
    [send('ping', { client: undefined }), 400, /has no client/],
    [add({ mode: 'push' }), 400, /pull or sse/],
    [add({ mbean: 'no:such=one' }), 404, /No MBean/],
    [add({ filter: [1] }), 400, /array of strings/],
    [add({ config: '{' }), 400, /JSON object/],
    [add({ handback: 'x'.repeat(5000) }), 413, /4096 characters/],
    [send('open', { mode: 'pull' }), 400, /Only the mode sse/],
    [post([open]).then(([reply]) => reply), 400, /request of its own/],
  ];
  for (const [reply, status, message] of cases) {
    assert.match((await reply).error, message);
    assert.equal((await reply).status, status);
  }
});

test('a client belongs to its user, who needs the viewer role', async (t) => {
  const { url, post, sample } = await withSample(t);
  const client = await register(t, url, VERA);
  const handle = await client.add('pull', SAMPLE);
  sample.tick(1);
  for (const other of [MAX, ADA]) {
    for (const command of ['ping', 'list', 'add', 'remove', 'open', 'unregister']) {
      const { error } = await client.send(command, { mode: 'sse', mbean: SAMPLE, handle }, other);
      assert.match(error, /no notification client/);
    }
    assert.match((await client.exec(handle, other)).error, /no notification client/);
  }
  assert.equal((await post({ type: 'notification', command: 'register' }, NOBODY)).status, 403);
  assert.equal((await client.exec(handle, NOBODY)).status, 403);
  assert.equal((await client.open({})).response.statusCode, 401);
  assert.deepEqual(dataOf(await client.pull(handle)), [1]);
});

test('notifications are masked, and follow the rules, in both modes', async (t) => {
  const rules = { 'jmx.acl.cfg': '* = admin\n', 'jmx.acl.test.cfg': '* = viewer\n' };
  const { url, get, sample } = await withSample(t, rules);
  const client = await register(t, url, VERA);
  const [pulled] = [await client.add('pull', '*:*'), await client.add('sse', '*:*')];
  const stream = await client.open();
  await get(`/write/${POOL}/Size/11`);
  sample.tick({ password: 'hunter2' });
  assert.deepEqual(dataOf(await client.pull(pulled)), [{ password: '********' }]);
  assert.deepEqual(dataOf(await stream.next()), [{ password: '********' }]);
});

test('what waited for an admin is masked and filtered for the viewer that she has become', async (t) => {
  const { url, get, save, sample } = await withSample(t, { 'jmx.acl.twin.cfg': '* = admin\n' });
  const client = await register(t, url, ADA);
  const handle = await client.add('pull', 't*:*');
  await get(`/write/${POOL}/Size/11`);
  sample.tick({ password: 'hunter2' });
  save('users.properties', USERS.replace('pw,admin', 'pw,viewer'));
  await eventually(async () => assert.equal((await get(`/read/${POOL}/Size`, ADA)).status, 403));
  assert.deepEqual(dataOf(await client.pull(handle)), [{ password: '********' }]);
});

test('a change to a configuration reaches a listener', async (t) => {
  const { url, get } = await served(t);
  const client = await register(t, url, VERA);
  await client.add('sse', CONFIG);
  const stream = await client.open();
  await get(`/exec/${CONFIG}/setProperty/db/password/hunter2`);
  const event = await stream.data.next();
  assert.equal(dataOf(JSON.parse(event))[0].pid, 'db');
  assert.doesNotMatch(event, /hunter2/);
});

test('a new password ends the stream and the client', async (t) => {
  const { url, save } = await served(t);
  const client = await register(t, url, VERA);
  const stream = await client.open();
  save('users.properties', USERS.replace('vera = pw', 'vera = new'));
  await stream.closed;
  assert.match((await client.send('ping', {}, basic('vera', 'new'))).error, /no notification client/);
});

test('a client does not come back with its user or its password', async (t) => {
  const { url, save, get } = await served(t);
  const saveUntil = async (users, status) => {
    save('users.properties', users);
    // Max's login tells when the file has been read. Vera's own would let the agent notice.
    await eventually(async () => assert.equal((await get('/search/twin:*', MAX)).status, status));
  };
  const withoutRole = USERS.replace('pw,manager', 'pw,other');
  for (const entry of ['gone = pw', 'vera = new']) {
    const [ended, kept] = [await register(t, url, VERA), await register(t, url, ADA)];
    await saveUntil(withoutRole.replace('vera = pw', entry), 403);
    await saveUntil(USERS, 200);
    assert.match((await ended.send('ping')).error, /no notification client/);
    assert.equal((await kept.send('ping')).status, 200);
  }
});

test('a stream begins with what has waited, and takes the place of the one before it', async (t) => {
  const { url, sample } = await withSample(t);
  const client = await register(t, url, VERA);
  await client.add('sse', SAMPLE);
  sample.tick(1);
  sample.tick('two\nlines');
  const first = await client.open();
  assert.match(first.response.headers['content-type'], /^text\/event-stream/);
  const waited = await first.next();
  assert.deepEqual(dataOf(waited), [1, 'two\nlines']);
  assert.ok(first.lines.all.includes(`id: ${waited.notifications[1].sequenceNumber}`));
  const second = await client.open();
  await first.closed;
  sample.tick(3);
  assert.deepEqual(dataOf(await second.next()), [3]);
  await client.send('unregister');
  await second.closed;
});

test('the oldest notifications give way, by number and by size, and are counted', async (t) => {
  const { url, sample } = await withSample(t);
  const client = await register(t, url, VERA);
  const handle = await client.add('pull', SAMPLE);
  for (let n = 0; n < 130; n++) sample.tick(n);
  const many = await client.pull(handle);
  assert.deepEqual([many.dropped, dataOf(many).length, dataOf(many)[0]], [30, 100, 30]);
  for (const letter of 'abcde') sample.tick(letter.repeat(1_100_000));
  const large = await client.pull(handle);
  assert.deepEqual([large.dropped, dataOf(large).map(([letter]) => letter)], [2, ['c', 'd', 'e']]);
  // Small as JSON, and large in memory.
  for (const letter of 'ab') sample.tick([letter, ...Array(60_000).fill({})]);
  const dense = await client.pull(handle);
  assert.deepEqual([dense.dropped, dataOf(dense).map(([letter]) => letter)], [1, ['b']]);
});

test("one user's clients and listeners are bounded, and cost no other user", async (t) => {
  const { url, post } = await served(t, {}, { settings: { 'limits.listeners': 2 } });
  const [one, two] = [await register(t, url, VERA), await register(t, url, VERA)];
  const handle = await one.add('pull', POOL);
  await two.add('pull', POOL);
  assert.match((await two.send('add', { mode: 'pull', mbean: POOL })).error, /limits\.listeners/);
  await one.send('remove', { handle });
  assert.ok(await two.add('pull', POOL));

  const registering = { type: 'notification', command: 'register' };
  const replies = await post(Array(99).fill(registering), VERA);
  assert.deepEqual(
    replies.slice(-2).map(({ status }) => status),
    [200, 413],
  );
  assert.ok(await (await register(t, url, MAX)).add('pull', POOL));
  await one.send('unregister');
  assert.equal((await post(registering, VERA)).status, 200);
});

test('a client that is not used expires, unless its stream is open', async (t) => {
  const { url } = await served(t);
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const [idle, pinging, streaming] = [
    await register(t, url, VERA),
    await register(t, url, VERA),
    await register(t, url, VERA),
  ];
  await streaming.open();
  t.mock.timers.tick(6 * 60_000);
  await pinging.send('ping');
  t.mock.timers.tick(6 * 60_000);
  const replies = await Promise.all([idle, pinging, streaming].map(({ send }) => send('ping')));
  t.mock.timers.reset();
  assert.deepEqual(
    replies.map(({ status }) => status),
    [400, 200, 200],
  );
});

test('a quiet stream gets comments, and one that is not read is cut off', async (t) => {
  const settings = { 'limits.unsent': 100_000, 'limits.idleTimeout': 4000 };
  const { url, sample } = await withSample(t, {}, { settings });
  const client = await register(t, url, ADA);
  await client.add('sse', SAMPLE);
  const stream = await client.open();
  for (let beats = 0; beats < 2; beats++) await stream.lines.next((line) => line === ':');
  // Nothing can be read while this loop holds the process.
  for (let n = 0; n < 200; n++) sample.tick('x'.repeat(100_000));
  await stream.closed;
  assert.ok(stream.data.all.length < 200);
});

for (const closing of ['agent', 'server']) {
  test(`a stream on the application's server ends when the ${closing} closes`, async (t) => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    defer(t, () => server.close().closeAllConnections());
    const { agent, origin } = await testAgent(t, {}, { server, port: undefined });
    const stream = await (await register(t, `${origin}/jolokia`, bearer(agent.token))).open();
    await (closing === 'agent' ? agent.close() : once(server.close(), 'close'));
    await stream.closed;
  });
}
