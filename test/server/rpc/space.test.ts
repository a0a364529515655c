import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startHost } from '../../support/host';
import { basic, post } from '../../support/rpc';

const NAME = 'a:k=v';

async function application(api, start) {
  const agent = await start();
  const held: any[] = [];
  const mbean = {
    hold: (value) => new Promise((resolve) => held.push(() => resolve(value.length))),
    release: () => held.splice(0).forEach((resolve) => resolve()),
    count: (list) => list.length,
  };
  const takes = (type) => ({ impact: 'INFO', params: [{ name: 'value', type }] });
  const operations = { hold: takes(String), release: { impact: 'INFO' }, count: takes([Object]) };
  agent.register(api.defineMBean(mbean, { name: 'a:k=v', operations }));
}

test('a message that would fill the heap once it is parsed is refused, on each route', async (t) => {
  const host = await startHost(t, application);
  const vic = await host.open('vic');
  const objects = Array(2_000_000).fill({});
  await assert.rejects(vic.call('invoke', NAME, 'count', [objects]), {
    code: -32009,
    message: /64 MiB .* send less/,
  });
  for (const list of [objects, JSON.stringify(objects), '1,'.repeat(2_000_000)]) {
    const request = { type: 'exec', mbean: NAME, operation: 'count', arguments: [list] };
    assert.equal((await post(`${host.origin}/jolokia`, request, basic('vic', 'vic'))).json.status, 413);
  }
  assert.equal(await vic.call('invoke', NAME, 'count', [objects.slice(-50_000)]), 50_000);
});

test('large messages that are not yet answered share a part of the heap, and small ones still pass', async (t) => {
  const vic = await (await startHost(t, application)).open('vic');
  const text = 'x'.repeat(7 * 2 ** 20);
  const hold = () => vic.call('invoke', NAME, 'hold', [text]);
  const held = [hold(), hold(), hold(), hold()];
  await assert.rejects(hold(), { code: -32009, message: /wait for their replies/ });
  await vic.call('invoke', NAME, 'release');
  assert.deepEqual(await Promise.all(held), Array(4).fill(text.length));
  assert.deepEqual(await Promise.all([hold(), vic.call('invoke', NAME, 'release')]), [text.length, null]);
});
