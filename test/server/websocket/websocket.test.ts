import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { WebSocket } from 'ws';
import { currentCaller, defineMBean } from '../../../src/index';
import { testAgent } from '../../support/agent';
import { stopClock } from '../../support/clock';
import { basic, bearer, openSocket, post, rpcCall } from '../../support/rpc';
import { SAMPLE, Sample } from '../../support/sample';

async function start(t) {
  const { agent } = await testAgent(t, { 'users.properties': 'vera = pw-vera,viewer\n' });
  const sample = new Sample();
  agent.register(sample);
  const open = () => openSocket(t, agent.url, bearer(agent.token));
  return { agent, sample, open, socket: await open() };
}

test('requests start in order, and a slow one holds up no other', async (t) => {
  const { socket, sample } = await start(t);
  const slow = socket.call('invoke', SAMPLE, 'hang');
  const replies = await Promise.all([
    socket.call('setAttribute', SAMPLE, 'MaxSize', 3),
    socket.call('getAttribute', SAMPLE, 'MaxSize'),
  ]);
  assert.deepEqual(replies, [null, 3]);
  sample.held[0]();
  assert.equal(await slow, null);
});

test('a binary frame gets an error, and the connection lives on', async (t) => {
  const { socket } = await start(t);
  socket.ws.send(Buffer.from(JSON.stringify(rpcCall('whoami'))));
  assert.deepEqual(JSON.parse(await socket.texts.next()).error.code, -32700);
  assert.equal(await socket.call('getAttribute', SAMPLE, 'Hits'), 7);
});

test('a frame that breaks the protocol costs that client alone', async (t) => {
  const { socket, open } = await start(t);
  socket.ws.send(Buffer.from([0xff, 0xfe]), { binary: false });
  assert.equal(await socket.closed, 1007);
  assert.equal(await (await open()).call('getAttribute', SAMPLE, 'Hits'), 7);
});

test('/ takes WebSockets too, and other paths do not', async (t) => {
  const { agent } = await start(t);
  const atRoot = await openSocket(t, agent.url.replace('/rpc', '/'), bearer(agent.token));
  assert.equal(await atRoot.call('getDefaultDomain'), 'DefaultDomain');
  await assert.rejects(openSocket(t, `${agent.url}x`, bearer(agent.token)), /404/);
});

test('a client that reconnects gets what it missed, after the reply, in order and once', async (t) => {
  const { socket, sample, open } = await start(t);
  await socket.call('addNotificationListener', SAMPLE, ['test.']);
  sample.tick(1);
  const { cursor, notification } = await socket.pushes.next();
  assert.deepEqual(Object.keys(notification), [
    'type',
    'source',
    'sequenceNumber',
    'timeStamp',
    'message',
    'userData',
  ]);
  socket.ws.terminate();
  sample.tick(2);
  sample.tick(3);

  const again = await open();
  const { listener, lost } = await again.call('addNotificationListener', SAMPLE, null, cursor);
  sample.tick(4);
  await again.pushes.next((push) => push.notification.userData === 4);
  assert.equal(lost, false);
  assert.match(again.texts.all[0], /"result"/);
  assert.deepEqual(
    again.pushes.all.map((push) => [push.listener, push.notification.userData]),
    [
      [listener, 2],
      [listener, 3],
      [listener, 4],
    ],
  );
});

test('a listener belongs to its connection, and HTTP can have none', async (t) => {
  const { agent, socket, sample, open } = await start(t);
  const { listener } = await socket.call('addNotificationListener', SAMPLE);
  await assert.rejects((await open()).call('removeNotificationListener', listener), { code: -32008 });
  await socket.call('removeNotificationListener', listener);
  sample.tick(1);
  await socket.call('whoami');
  assert.deepEqual(socket.pushes.all, []);
  await assert.rejects(socket.call('addNotificationListener', 'no:such=name'), { code: -32001 });
  const { json } = await post(agent.url, rpcCall('addNotificationListener', SAMPLE), bearer(agent.token));
  assert.match(json.error.message, /need a WebSocket/);
});

test('an MBean knows its caller until it awaits, and never takes a client for the local admin', async (t) => {
  const { agent } = await start(t);
  const both = async () => [currentCaller(), await Promise.resolve().then(currentCaller)];
  agent.register(defineMBean({ both }, { name: 'a:k=v', operations: { both: { impact: 'INFO' } } }));
  const viewer = await openSocket(t, agent.url, basic('vera', 'pw-vera'));
  assert.deepEqual(await viewer.call('invoke', 'a:k=v', 'both'), [
    { user: 'vera', roles: ['viewer'] },
    { user: 'unknown', roles: [] },
  ]);
});

test('names with quotes and braces are readable, and NaN travels as text', async (t) => {
  const { agent, socket } = await start(t);
  const names = ['app:name="jdbc/main",type=Pool', 'app:name="{urn:a:b}C"'];
  for (const name of names)
    agent.register(defineMBean({ a: NaN, b: 1 }, { name, attributes: { a: {}, b: {} } }));
  const read = { values: { A: 'NaN', B: 1 }, errors: {} };
  assert.deepEqual(await socket.call('read', 'app:*'), { [names[0]]: read, [names[1]]: read });
  assert.deepEqual(await socket.call('getAttributes', names[1]), read);
});

test('a large read arrives whole, alone and in a batch, on both transports', async (t) => {
  const { agent, socket } = await start(t);
  for (let n = 0; n < 3000; n++) agent.register(new Sample(), `日本:n=${n}`);
  const expected = await agent.mbeans.read('日本:*');
  const batch = [rpcCall('getDefaultDomain'), rpcCall('read', '日本:*'), rpcCall('read', 'none:*')];
  socket.ws.send(JSON.stringify(batch));
  for (const replies of [
    JSON.parse(await socket.texts.next()),
    (await post(agent.url, batch, bearer(agent.token))).json,
  ]) {
    assert.deepEqual(
      replies.map(({ result }) => result),
      ['DefaultDomain', expected, {}],
    );
  }
  assert.deepEqual(await socket.call('read', '日本:*'), expected);
});

test('a body that is not UTF-8 is refused, and a byte-order mark is not', async (t) => {
  const { agent } = await start(t);
  const text = JSON.stringify(rpcCall('invoke', SAMPLE, 'echo', ['é']));
  assert.equal(
    (await post(agent.url, Buffer.from(text, 'latin1'), bearer(agent.token))).json.error.code,
    -32700,
  );
  assert.equal((await post(agent.url, `\ufeff${text}`, bearer(agent.token))).json.result, 'é');
});

test('an agent that stops says goodbye, and pings while it runs', async (t) => {
  const { agent } = await testAgent(t, {}, { settings: { 'limits.idleTimeout': 300 } });
  stopClock(t);
  const socket = await openSocket(t, agent.url, bearer(agent.token));
  await once(socket.ws, 'ping');
  await agent.close();
  assert.equal(await socket.closed, 1001);
});

test('replies of every frame size arrive whole, in any script', async (t) => {
  const { socket } = await start(t);
  const around = (size) => Array.from({ length: 60 }, (_, less) => size - less);
  const texts = [...around(130), ...around(65_540), 200_000].flatMap((size) => [
    'x'.repeat(size),
    `${'x'.repeat(size - 9)}é日😀`,
  ]);
  assert.deepEqual(
    await Promise.all(texts.map((text) => socket.call('invoke', SAMPLE, 'echo', [text]))),
    texts,
  );
});

test('short replies that leave together arrive whole, also beside one that is not ASCII', async (t) => {
  const { socket } = await start(t);
  for (const odd of ['plain', 'é日😀']) {
    const texts = ['', 'one', odd, 'x'.repeat(300), 'last'];
    assert.deepEqual(
      await Promise.all(texts.map((text) => socket.call('invoke', SAMPLE, 'echo', [text]))),
      texts,
    );
  }
});

test('a call that comes in one packet with the close frame is still answered', async (t) => {
  const { socket } = await start(t);
  (socket.ws as any)._socket.cork();
  const reply = socket.call('getAttribute', SAMPLE, 'Hits');
  socket.ws.close();
  (socket.ws as any)._socket.uncork();
  assert.equal(await reply, 7);
});

test('where ws cannot pause, as in an old Bun, a WebSocket is refused in words and HTTP still works', async (t) => {
  const { agent } = await testAgent(t);
  const pause = Object.getOwnPropertyDescriptor(WebSocket.prototype, 'pause')!;
  Reflect.deleteProperty(WebSocket.prototype, 'pause');
  t.after(() => Object.defineProperty(WebSocket.prototype, 'pause', pause));

  const [code, reason] = await once(new WebSocket(agent.url!), 'close');
  assert.equal(code, 1011);
  assert.match(String(reason), /use HTTP POST/);
  assert.ok((await post(agent.url, rpcCall('getMBeanCount'), bearer(agent.token))).json.result > 0);
});

test('a client is not dropped as silent while the agent works through its queued calls', async (t) => {
  const { agent } = await testAgent(t, {}, { settings: { 'limits.idleTimeout': 600 } });
  const work = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  agent.register(defineMBean({ work }, { name: 'a:k=v', operations: { work: {} } }));
  const socket = await openSocket(t, agent.url, bearer(agent.token));
  const replies = Promise.all(Array.from({ length: 100 }, () => socket.call('invoke', 'a:k=v', 'work')));
  assert.equal(await Promise.race([socket.closed, replies.then(({ length }) => length)]), 100);
});
