import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from '../../src/client';
import { defineMBean } from '../../src/index';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';

async function clientOf(t, { url, token }) {
  const client = await connect(url, { token, reconnect: false });
  defer(t, () => client.close());
  return client;
}

test('a reply of over 100 MiB, which the agent allows, reaches the client', async (t) => {
  const { agent } = await testAgent(t);
  const size = 21 * 2 ** 20;
  agent.register(defineMBean({ big: () => 'x'.repeat(size) }, { operations: { big: {} } }), 'a:type=Big');
  const client = await clientOf(t, agent);
  const call = { method: 'invoke' as const, params: ['a:type=Big', 'big', []] };
  const replies: any[] = await client.batch(Array(5).fill(call));
  assert.deepEqual(
    replies.map(({ value }) => value.length),
    Array(5).fill(size),
  );
});

test('limits that lack their unit can be taken back, and a message past the limit names it', async (t) => {
  const { agent, read } = await testAgent(t, {
    'mbean.agent.cfg': 'limits.message = 1\nlimits.buffered = 1\n',
  });
  const refused = (await clientOf(t, agent)).invoke(CONFIG, 'getProperties', ['x'.repeat(2000)]);
  await assert.rejects(refused, /1009 .*limits\.message/);
  const client = await clientOf(t, agent);
  for (const key of ['limits.message', 'limits.buffered'])
    await client.invoke(CONFIG, 'deleteProperty', ['mbean.agent', key]);
  assert.equal(read('mbean.agent.cfg'), '');
});
