import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect, ConnectionError, JmxError } from '../../src/client';
import { METHODS } from '../../src/protocol/methods';
import { CONFIG } from '../support/agent';
import { connected, TOKEN } from './connected';
import { GADGET } from './gadget';

test('the client has every method of the protocol', async (t) => {
  const { client } = await connected(t);
  for (const method of Object.keys(METHODS)) assert.equal(typeof client[method], 'function', method);
  assert.deepEqual((await client.whoami()).roles.includes('admin'), true);
  assert.deepEqual(await client.queryNames('test:*'), [GADGET]);
  await client.setAttribute(GADGET, 'Size', 6);
  assert.deepEqual(await client.read('test:*', ['Size']), { [GADGET]: { values: { Size: 6 }, errors: {} } });
  assert.equal(await client.invoke(GADGET, 'add', { b: 2, a: 1 }), 3);
  assert.ok((await client['rpc.discover']()).openrpc);
});

test('a refusal is a JmxError with its code, type and data', async (t) => {
  const { client } = await connected(t);
  await assert.rejects(client.getAttribute('test:type=None', 'Size'), JmxError);
  await assert.rejects(client.getAttribute(GADGET, 'Sise'), {
    code: -32002,
    type: 'AttributeNotFoundException',
  });
  await assert.rejects(client.invoke(GADGET, 'fail'), (error: any) => error.data.code === 'BROKEN');
});

test('values that plain JSON would garble travel as the agent sends them', async (t) => {
  const { client } = await connected(t);
  const sent = [
    new Map([['a', new Set([1])]]),
    Buffer.from('hi'),
    new Uint8Array([255]),
    2n ** 60n,
    2n,
    NaN,
    new Date(0),
  ];
  assert.deepEqual(await client.invoke(GADGET, 'echo', [sent]), [
    { a: [1] },
    'aGk=',
    '/w==',
    '1152921504606846976',
    2,
    'NaN',
    '1970-01-01T00:00:00.000Z',
  ]);
  const cycle: any = {};
  cycle.self = cycle;
  await assert.rejects(client.invoke(GADGET, 'echo', [cycle]), TypeError);
});

test('a call ends by its timeout or its signal, and the client carries on', async (t) => {
  const { client, mbean } = await connected(t);
  await assert.rejects(client.invoke(GADGET, 'hang', [], undefined, { timeout: 20 }), {
    code: 'TIMEOUT',
    outcomeUnknown: true,
  });
  const stop = new AbortController();
  const call = client.invoke(GADGET, 'hang', [], undefined, { signal: stop.signal });
  stop.abort();
  await assert.rejects(call, { name: 'AbortError' });
  await assert.rejects(client.invoke(GADGET, 'bump', [], undefined, { signal: stop.signal }), {
    name: 'AbortError',
  });
  assert.equal(await client.getAttribute(GADGET, 'Size'), 5);
  assert.equal(mbean.bumps, 0);
});

test('each call of a batch has its own outcome, in the order of the calls', async (t) => {
  const { client } = await connected(t);
  const [sum, missing, count] = await client.batch([
    { method: 'invoke', params: [GADGET, 'add', [1, 2]] },
    { method: 'getAttribute', params: [GADGET, 'None'] },
    { method: 'getMBeanCount' },
  ]);
  assert.deepEqual(sum, { status: 'fulfilled', value: 3 });
  assert.equal(missing.reason.type, 'AttributeNotFoundException');
  assert.equal(count.value, await client.getMBeanCount());
  assert.deepEqual(await client.batch([]), []);
});

test('a message that the agent refuses without an id fails alone', async (t) => {
  const { client } = await connected(t);
  const [before, batch, after] = await Promise.allSettled([
    client.invoke(CONFIG, 'setProperty', ['app', 'size', '1']),
    client.batch(Array(1001).fill({ method: 'getMBeanCount' })),
    client.getAttribute(GADGET, 'Size'),
  ]);
  assert.deepEqual(
    [before.status, batch.reason.type, after.value],
    ['fulfilled', 'LimitExceededException', 5],
  );
});

test('a proxy tells attributes from operations by introspection', async (t) => {
  const { client, read } = await connected(t);
  const config = await Promise.resolve(client.proxy(CONFIG));
  await config.setProperty('app', 'size', '1000');
  assert.equal(read('app.cfg'), 'size = 1000\n');
  assert.deepEqual(await config.getConfigs(), ['app']);
  assert.equal(await config.getProperty('app', 'size'), '1000');
  assert.equal((await config.listConfigurations(undefined)).length, 1);
  const proxy = client.proxy(GADGET);
  await proxy.setSize(8);
  assert.deepEqual([await proxy.getSize(), await proxy.isOn(), await proxy.kind(1)], [8, true, 'number 1']);
  await assert.rejects(proxy.bumb(), /did you mean 'bump'/);
  assert.throws(() => (proxy.size = 1), TypeError);
});

test("the console's link serves as the URL, and a URL with a password is refused unrepeated", async (t) => {
  const { origin } = await connected(t);
  const client = await connect(`${origin}/#token=x`, { token: TOKEN });
  assert.ok(await client.isRegistered(GADGET));
  await client.close();
  for (const url of ['ws://ada:hunter2@127.0.0.1:1/', 'ftp://ada:hunter2@127.0.0.1', 'nonsense']) {
    await assert.rejects(
      connect(url),
      (error: any) => error instanceof TypeError && !error.message.includes('hunter2'),
    );
  }
});

test('connecting fails clearly for a wrong token, an agent that is gone, and an aborted signal', async (t) => {
  const { agent, relay } = await connected(t, { reconnect: false });
  const { url } = agent;
  await assert.rejects(connect(url, { token: 'wrong' }), { type: 'SecurityException' });
  await assert.rejects(connect(url, { token: TOKEN, user: 'ada', password: 'x' }), TypeError);
  await assert.rejects(connect(url, { signal: AbortSignal.abort() }), { name: 'AbortError' });
  relay.blocked = true;
  await assert.rejects(connect(relay.url), (error: any) => {
    assert.ok(error instanceof ConnectionError);
    assert.deepEqual([error.code, error.outcomeUnknown], ['UNREACHABLE', false]);
    return error.message.includes(relay.url);
  });
});

test('closing fails the calls under way and all later ones, and can be repeated', async (t) => {
  const { client, states } = await connected(t);
  const failed = assert.rejects(client.invoke(GADGET, 'hang'), { code: 'CLOSED', outcomeUnknown: true });
  await client.close();
  await client.close();
  await failed;
  await assert.rejects(client.whoami(), { code: 'CLOSED', outcomeUnknown: false });
  assert.deepEqual(states.all, [{ state: 'closed', cause: undefined }]);
});
