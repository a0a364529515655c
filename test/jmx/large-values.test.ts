import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startHost } from '../support/host';
import { basic } from '../support/rpc';

const TOO_LARGE = ['Shared', 'Sparse', 'Repeated', 'Bytes', 'Escapes', 'Deep', 'Endless'];

async function application(api, start) {
  const agent = await start();
  const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 1);
  const megabyte = 'x'.repeat(2 ** 20);
  const endless = () => ({ toJSON: endless });
  const values = {
    shared: () => nested(40, (inner) => ({ a: inner, b: inner })),
    sparse: () => Object.assign([], { length: 1e9 }),
    repeated: () => Array(10_000).fill(megabyte),
    bytes: () => Buffer.alloc(300 * 2 ** 20),
    escapes: () => Array(30).fill('\0'.repeat(2 ** 20)),
    deep: () => nested(100_000, (inner) => [inner]),
    endless,
    small: () => 1,
  };
  const register = (name, mbean) => {
    const attributes = Object.fromEntries(Object.keys(mbean).map((key) => [key, {}]));
    agent.register(api.defineMBean(mbean, { name, attributes }));
  };
  register('a:type=Huge', values);
  register('b:type=Large', { text: () => megabyte.repeat(20), list: () => Array(500_000).fill(1) });
  register(
    'c:type=Many',
    Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`a${n}`, () => megabyte])),
  );
}

test('a value that is too wide, deep or repetitive is refused, and spoils no other', async (t) => {
  const vic = await (await startHost(t, application)).open('vic');
  const { values, errors } = await vic.call('getAttributes', 'a:type=Huge');
  assert.deepEqual(values, { Small: 1 });
  assert.deepEqual(
    Object.entries<any>(errors).map(([name, { code }]) => [name, code]),
    TOO_LARGE.map((name) => [name, -32009]),
  );
  assert.match(errors.Shared.message, /^Shared of a:type=Huge .* larger than 32 MiB/);

  const large = await vic.call('getAttributes', 'b:type=Large');
  assert.deepEqual([large.values.Text.length, large.values.List.length], [20 * 2 ** 20, 500_000]);
  const many = await vic.call('getAttributes', 'c:type=Many');
  assert.deepEqual([Object.keys(many.values).length, many.errors.A499.code], [31, -32009]);
});

test('results that wait for a slow attribute share one limit, and a scrape has one too', async (t) => {
  const host = await startHost(t, async (api, start) => {
    const agent = await start();
    let release;
    const released = new Promise((resolve) => (release = resolve));
    const mbean = { list: () => Array(500_000).fill(1), slow: () => released, release: () => release(1) };
    const operations = { release: { impact: 'INFO' } };
    agent.register(api.defineMBean(mbean, { name: 'a:k=v', attributes: { list: {}, slow: {} }, operations }));
  });
  const vic = await host.open('vic');
  const reads = Array.from({ length: 20 }, () => vic.call('getAttributes', 'a:k=v'));
  await vic.call('invoke', 'a:k=v', 'release');
  const results = await Promise.all(reads);
  assert.equal(results[0].values.List.length, 500_000);
  assert.match(results[19].errors.List.message, /too many large results/);
  assert.equal(results[19].values.Slow, 1);

  const scrape = await host.alive(fetch(`${host.origin}/metrics`, { headers: basic('vic', 'vic') }));
  assert.equal(scrape.status, 503);
  assert.match(await scrape.text(), /larger than 32 MiB/);
  assert.deepEqual((await vic.call('getAttributes', 'a:k=v')).errors, {});
});

test('notifications of many small objects are held by their size in memory, not by their JSON', async (t) => {
  const host = await startHost(t, async (api, start) => {
    const source = {
      emit: (count) => api.emitNotification(source, 'rows', { userData: Array(count).fill({}) }),
    };
    const operations = { emit: { impact: 'INFO', params: [{ name: 'count', type: Number }] } };
    const notifications = [{ name: 'rows', types: ['rows'] }];
    (await start()).register(api.defineMBean(source, { name: 'a:type=Source', operations, notifications }));
  });
  const vic = await host.open('vic');
  const listen = (after = null) => vic.call('addNotificationListener', 'a:type=Source', ['none'], after);
  const { cursor } = await listen();
  // Each is 180 KB of JSON, and counts as 2.4 MB.
  await vic.call('invoke', 'a:type=Source', 'emit', [60_000]);
  assert.equal((await listen(cursor)).lost, false);
  await vic.call('invoke', 'a:type=Source', 'emit', [60_000]);
  assert.equal((await listen(cursor)).lost, true);
});
