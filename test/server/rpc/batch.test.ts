import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startHost } from '../../support/host';
import { basic, post, rpcCall } from '../../support/rpc';

const NAME = 'a:k=v';
const invoke = (operation, ...args) => rpcCall('invoke', NAME, operation, args);
const exec = (operation, ...args) => ({ type: 'exec', mbean: NAME, operation, arguments: args });
const times = (length, make) => Array.from({ length }, make);

async function application(api, start) {
  const agent = await start();
  const megabyte = 'x'.repeat(2 ** 20);
  let [turns, calls] = [0, 0];
  const mbean = {
    /** Outlasts a slice, and tells how often the event loop has turned since the first call. */
    busy() {
      for (const end = performance.now() + 3; performance.now() < end;);
      setImmediate(() => turns++);
      calls++;
      return turns;
    },
    calls: () => calls,
    now: () => megabyte,
    later: async () => megabyte,
    fail: async () => Promise.reject(new Error(megabyte)),
  };
  const operations = Object.fromEntries(Object.keys(mbean).map((name) => [name, { impact: 'INFO' }]));
  agent.register(api.defineMBean(mbean, { name: 'a:k=v', operations }));
  for (let n = 0; n < 1000; n++)
    agent.register(api.defineMBean({ text: megabyte }, { name: `b:n=${n}`, attributes: { text: {} } }));
}

test("the host's event loop turns between the calls of a batch or a bulk, which keep their order", async (t) => {
  const host = await startHost(t, application);
  const vic = await host.open('vic');
  const rising = (turns) => turns.every((turn, at) => at === 0 || turn > turns[at - 1]);
  vic.ws.send(JSON.stringify(times(20, () => invoke('busy'))));
  assert.equal(await vic.call('invoke', NAME, 'calls'), 20);
  const batch = JSON.parse(await vic.texts.next((text) => text.startsWith('[')));
  assert.ok(rising(batch.map(({ result }) => result)));

  const posted = await post(
    host.url,
    times(20, () => invoke('busy')),
    basic('vic', 'vic'),
  );
  assert.ok(rising(posted.json.map(({ result }) => result)));
  const bulk = await post(
    `${host.origin}/jolokia`,
    times(20, () => exec('busy')),
    basic('vic', 'vic'),
  );
  assert.ok(rising(bulk.json.map(({ value }) => value)));
});

for (const operation of ['now', 'later', 'fail']) {
  test(`a batch of a gigabyte from '${operation}' gets its first answers, and refusals for the rest`, async (t) => {
    const host = await startHost(t, application, { 'etc/mbean.agent.cfg': 'limits.buffered = 8MiB' });
    const vic = await host.open('vic');
    vic.ws.send(JSON.stringify(times(operation === 'now' ? 1000 : 100, () => invoke(operation))));
    const answers = JSON.parse(await host.alive(vic.texts.next()));
    const refused = answers.filter(({ error }) => error?.code === -32009);
    assert.ok(answers.length - refused.length <= 9 && answers[0].error?.code !== -32009);
    assert.match(refused[0].error.message, /limits\.buffered/);
  });
}

test('a read of a gigabyte is refused on each route, and its room is given back', async (t) => {
  const host = await startHost(t, application);
  const vic = await host.open('vic');
  await assert.rejects(vic.call('read', 'b:*'), { code: -32009 });
  const read = await post(`${host.origin}/jolokia`, { type: 'read', mbean: 'b:*' }, basic('vic', 'vic'));
  assert.equal(read.json.status, 413);
  assert.equal(Object.keys(await vic.call('read', 'b:n=1?')).length, 10);
});
