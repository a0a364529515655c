import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text as readAll } from 'node:stream/consumers';
import { test } from 'node:test';
import { defineMBean } from '../../src/index';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { stopClock } from '../support/clock';
import { Inbox } from '../support/inbox';
import { bearer, http, openSocket, post, rpcCall } from '../support/rpc';
import { SAMPLE, Sample } from '../support/sample';

const MIB = 2 ** 20;

async function start(t, limits = {}, options = {}) {
  const text = Object.entries(limits)
    .map(([key, value]) => `limits.${key} = ${value as string}\n`)
    .join('');
  const started = await testAgent(t, { 'mbean.agent.cfg': text }, options);
  const { agent } = started;
  const sample = new Sample();
  agent.register(sample);
  const open = (options?) => openSocket(t, agent.url, bearer(agent.token), options);
  const isServing = async () => assert.equal(await (await open()).call('getAttribute', SAMPLE, 'Hits'), 7);
  return { ...started, sample, open, isServing };
}

const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`;

test('a message past 8 MiB gets close code 1009 or status 413', async (t) => {
  const { agent, open, isServing } = await start(t);
  const socket = await open();
  assert.equal((await socket.call('invoke', SAMPLE, 'echo', ['x'.repeat(7 * MIB)])).length, 7 * MIB);
  socket.ws.send('x'.repeat(8 * MIB + 1));
  assert.equal(await socket.closed, 1009);
  for (const framing of [{}, { 'transfer-encoding': 'chunked' }]) {
    const headers = { ...bearer(agent.token), connection: 'keep-alive', ...framing };
    const { status, json } = await post(agent.url, 'x'.repeat(8 * MIB + 1), headers);
    assert.deepEqual([status, json.error.code], [413, -32009]);
  }
  await isServing();
});

test('a message may have 16 KiB before login, and more after it', async (t) => {
  const { agent } = await start(t);
  const [stranger, user] = [await openSocket(t, agent.url), await openSocket(t, agent.url)];
  stranger.ws.send('x'.repeat(16 * 1024 + 1));
  assert.equal(await stranger.closed, 1009);
  await user.call('login', agent.token);
  assert.equal((await user.call('invoke', SAMPLE, 'echo', ['x'.repeat(MIB)])).length, MIB);
});

test('nesting past 64 fails that call alone, also a million deep', async (t) => {
  const { agent } = await start(t);
  // The request and the two arrays of its parameters are three levels.
  const echo = (id, depth) =>
    `{"jsonrpc":"2.0","method":"invoke","params":["${SAMPLE}","echo",[${nested(depth - 3)}]],"id":${id}}`;
  const { json } = await post(
    agent.url,
    `[${echo(1, 64)},${echo(2, 65)},${echo(3, 1e6)},${echo(4, 5)}]`,
    bearer(agent.token),
  );
  assert.deepEqual(
    json.map(({ id, error }) => [id, error?.code]),
    [
      [1, undefined],
      [2, -32009],
      [3, -32009],
      [4, undefined],
    ],
  );
  assert.match((await post(agent.url, echo(1, 65), bearer(agent.token))).json.error.message, /limits\.depth/);
  const inText = await post(
    agent.url,
    rpcCall('invoke', SAMPLE, 'echo', [`\\"${nested(99)}`]),
    bearer(agent.token),
  );
  assert.equal(inText.json.result, `\\"${nested(99)}`);
});

test('a filter past 64 deep is refused as a limit', async (t) => {
  const socket = await (await start(t)).open();
  const filter = `${'(!'.repeat(100)}(a=1)${')'.repeat(100)}`;
  await assert.rejects(socket.call('invoke', CONFIG, 'listConfigurations', [filter]), { code: -32009 });
});

test('a batch past 1,000 calls is refused whole', async (t) => {
  const { agent, sample } = await start(t);
  const batch = (length, size) =>
    post(
      agent.url,
      Array.from({ length }, () => rpcCall('setAttribute', SAMPLE, 'MaxSize', size)),
      bearer(agent.token),
    );
  assert.equal((await batch(1000, 2)).json.length, 1000);
  assert.match((await batch(1001, 3)).json.error.message, /limits\.batch/);
  assert.equal(sample.maxSize, 2);
});

test('a batch cannot build replies past the buffer limit', async (t) => {
  const { agent } = await start(t, { buffered: '1MiB' });
  const socket = await openSocket(t, agent.url, bearer(agent.token));
  socket.ws.send(
    JSON.stringify(Array.from({ length: 1000 }, () => rpcCall('invoke', SAMPLE, 'text', [400_000]))),
  );
  assert.deepEqual(
    JSON.parse(await socket.texts.next())
      .slice(0, 4)
      .map(({ error }) => error?.code),
    [undefined, undefined, undefined, -32009],
  );
});

test('with too many calls in flight the agent stops reading, and goes on as they end', async (t) => {
  const { agent, open, isServing } = await start(t, { inFlight: 2 });
  const started = new Inbox<() => void>();
  agent.register(
    defineMBean(
      { wait: () => new Promise<void>((resolve) => started.push(resolve)) },
      { name: 'a:k=v', operations: { wait: {} } },
    ),
  );
  const socket = await open();
  const calls = [1, 2, 3].map(() => socket.call('invoke', 'a:k=v', 'wait'));
  const [first, second] = [await started.next(), await started.next()];
  await isServing();
  assert.equal(started.all.length, 2);
  first();
  (await started.next())();
  second();
  assert.deepEqual(await Promise.all(calls), [null, null, null]);
});

test('HTTP requests that are pipelined past that limit get 503', async (t) => {
  const { agent, sample } = await start(t, { inFlight: 2, callTimeout: 200 });
  const body = JSON.stringify(rpcCall('invoke', SAMPLE, 'hang'));
  const head = `POST /rpc HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer ${agent.token}\r\ncontent-type: application/json`;
  const request = (more = '') => `${head}${more}\r\ncontent-length: ${body.length}\r\n\r\n${body}`;
  const socket = connect(Number(new URL(agent.url).port), '127.0.0.1');
  socket.write(request().repeat(3) + request('\r\nconnection: close'));
  assert.deepEqual((await readAll(socket)).match(/(?<=HTTP\/1.1 )\d+/g), ['200', '200', '503', '503']);
  assert.equal(sample.held.length, 2);
});

test('a client that does not read stops being served, and then loses no reply', async (t) => {
  const { agent, open, isServing } = await start(t, { unsent: '1MiB' });
  const served = new Inbox();
  agent.register(
    defineMBean(
      { big: () => (served.push(1), 'x'.repeat(MIB)) },
      { name: 'a:k=v', operations: { big: { impact: 'INFO' } } },
    ),
  );
  const socket = await open();
  socket.ws.pause();
  const calls = Array.from({ length: 60 }, () => socket.call('invoke', 'a:k=v', 'big'));
  await served.next();
  for (let round = 0; round < 20; round++) await isServing();
  assert.ok(served.all.length < 30, `${served.all.length} replies were made`);
  socket.ws.resume();
  assert.equal((await Promise.all(calls)).length, 60);
});

test('a listener that cannot keep up is closed with 1013, and can resume', async (t) => {
  // On a server of our own, to see when the kernel takes no more.
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  defer(t, () => server.close());
  const { open, sample } = await start(t, { unsent: '1MiB' }, { server });
  const [[backlog], slow] = await Promise.all([once(server, 'connection'), open()]);
  await slow.call('addNotificationListener', SAMPLE);
  slow.ws.pause();
  let last = 0;
  const tick = () => sample.tick([++last, 'x'.repeat(10_000)]);
  while (backlog.writableLength <= MIB) tick();
  for (let more = 0; more < 10; more++) tick();
  slow.ws.resume();
  assert.equal(await slow.closed, 1013);

  const again = await open();
  const { lost } = await again.call('addNotificationListener', SAMPLE, null, slow.pushes.all.at(-1).cursor);
  await again.pushes.next((push) => push.notification.userData[0] === last);
  const heard = [...slow.pushes.all, ...again.pushes.all].map((push) => push.notification.userData[0]);
  assert.deepEqual([lost, heard], [false, Array.from({ length: last }, (_, index) => index + 1)]);
});

test('past the limit for all connections, the largest holder is closed with 1013', async (t) => {
  const { open } = await start(t, { buffered: '1MiB' });
  const [small, large] = [await open(), await open()];
  const text = JSON.stringify(rpcCall('invoke', SAMPLE, 'echo', ['x'.repeat(100_000)]));
  small.ws.send(text.slice(0, -1), { fin: false });
  large.ws.send('x'.repeat(2 * MIB), { fin: false });
  assert.equal(await large.closed, 1013);
  small.ws.send('}');
  assert.equal(JSON.parse(await small.texts.next()).result.length, 100_000);
});

test('a connection too many gets 503, until one goes', async (t) => {
  const { agent, origin, open } = await start(t, { connections: 2 });
  const [first] = [await open(), await open()];
  await assert.rejects(open(), /503/);
  assert.equal((await http(`${origin}/rpc`)).status, 503);
  first.ws.close();
  await first.closed;
  let status = 503;
  while (status === 503) ({ status } = await post(agent.url, rpcCall('whoami'), bearer(agent.token)));
  assert.equal(status, 200);
});

test('a listener too many is refused, and the limit follows its file', async (t) => {
  const { open } = await start(t, { listeners: 1 });
  const socket = await open();
  await socket.call('addNotificationListener', SAMPLE);
  await assert.rejects(socket.call('addNotificationListener', SAMPLE), {
    code: -32009,
    message: /limits\.listeners/,
  });
  await socket.call('invoke', CONFIG, 'setProperty', ['mbean.agent', 'limits.listeners', '2']);
  assert.equal((await socket.call('addNotificationListener', SAMPLE)).lost, false);
});

test('an attribute that hangs times out alone', async (t) => {
  const { agent, open } = await start(t, { callTimeout: '20ms' });
  agent.register(
    defineMBean({ a: () => new Promise(() => {}), b: 1 }, { name: 'a:k=v', attributes: { a: {}, b: {} } }),
  );
  const { values, errors } = await (await open()).call('getAttributes', 'a:k=v');
  assert.deepEqual([values, errors.A.code, errors.A.data.type], [{ B: 1 }, -32010, 'TimeoutException']);
});

test('a client that is silent after a ping is dropped, and one that answers stays', async (t) => {
  const { open } = await start(t, { idleTimeout: 600 });
  const clock = stopClock(t);
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const [lively, silent] = [await open(), await open({ autoPong: false })];
  // The first beat pings, and the fourth comes 600 ms later.
  for (let beat = 1; beat <= 4; beat++) {
    assert.equal(silent.ws.readyState, silent.ws.OPEN);
    clock.advance(200);
    t.mock.timers.tick(200);
    await once(lively.ws, 'ping');
    assert.equal(await lively.call('getAttribute', SAMPLE, 'Hits'), 7);
  }
  t.mock.timers.reset();
  await silent.closed;
  assert.equal(await lively.call('getAttribute', SAMPLE, 'Hits'), 7);
});
