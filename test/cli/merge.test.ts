import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { testAgent } from '../support/agent';
import { openShell, withAgent } from './run';

async function twoEditors(t, pid = 'app') {
  const fixture = await withAgent(t, { 'app.cfg': 'a=1\nb=1\n' });
  const shells = [openShell(t, fixture.env), openShell(t, fixture.env)];
  for (const shell of shells) await shell.send(`config:edit ${pid}`);
  return { ...fixture, ada: shells[0], bob: shells[1] };
}

test("two shells do not see each other's pending changes, and different keys merge", async (t) => {
  const { ada, bob, read } = await twoEditors(t);
  await ada.send('property-set a 2');
  assert.deepEqual(await bob.send('property-set b 3; property-get a; property-get -p app a'), ['1', '1']);
  await Promise.all([ada.send('update'), bob.send('update')]);
  assert.equal(read('app.cfg'), 'a=2\nb=3\n');
});

test('twenty scripts that edit different keys at once lose none', async (t) => {
  const { script, read } = await withAgent(t);
  const keys = Array.from({ length: 20 }, (_, at) => `k${at}`);
  await Promise.all(keys.map((key) => script(`edit app; property-set ${key} 1; update`)));
  assert.deepEqual(read('app.cfg').match(/^k\d+/gm).sort(), keys.sort());
});

test('the same key conflicts: both values are shown, and nothing is written', async (t) => {
  const { ada, bob, read } = await twoEditors(t);
  await ada.send('property-set a ada; update');
  const { status, err } = await bob.finish('property-set a bob; property-set b bob; update');
  assert.equal(status, 1);
  assert.match(err, /changed meanwhile.*--force.*\n {3}a: theirs is 'ada', yours is 'bob'\n/);
  assert.equal(read('app.cfg'), 'a=ada\nb=1\n');
});

test('--force writes over the same key, and still keeps the others', async (t) => {
  const { ada, bob, read } = await twoEditors(t);
  await ada.send('property-set a ada; property-set b ada; update');
  await bob.send('property-set a bob; update --force');
  assert.equal(read('app.cfg'), 'a=bob\nb=ada\n');
});

test('setting the same value is no conflict, but making the same append is', async (t) => {
  const { ada, bob } = await twoEditors(t);
  await ada.send('property-set a 2; update');
  await bob.send('property-set a 2; update; edit app');
  await ada.send('edit app; property-append b 0; update');
  assert.equal((await bob.finish('property-append b 0; update')).status, 1);
});

test('a configuration that was deleted meanwhile is not brought back unasked', async (t) => {
  const { ada, bob, agent } = await twoEditors(t);
  await ada.send('delete --force app');
  assert.match((await bob.finish('property-set a 2; update')).err, /was deleted meanwhile/);
  assert.equal(agent.config.get('app'), undefined);
});

test('of two shells that create one configuration at once with the same key, one is refused', async (t) => {
  const { ada, bob, agent } = await twoEditors(t, 'fresh');
  const results = await Promise.all([
    ada.finish('property-set a ada; update'),
    bob.finish('property-set a bob; update'),
  ]);
  const winner = results[0].status === 0 ? 'ada' : 'bob';
  assert.deepEqual(
    results.map(({ status }) => status).sort((a, b) => a - b),
    [0, 1],
  );
  assert.equal(agent.config.get('fresh').properties.a, winner);
});

test('a hand edit just before the commit conflicts too', async (t) => {
  const { ada, etc, read } = await twoEditors(t);
  await ada.send('property-set a ada');
  writeFileSync(join(etc, 'app.cfg'), 'a=hand\nb=1\n');
  assert.match((await ada.finish('update')).err, /theirs is 'hand'/);
  assert.equal(read('app.cfg'), 'a=hand\nb=1\n');
});

test('the shell finds a restarted agent, with its new port and token, and keeps the edit', async (t) => {
  const { ada, agent, base, read } = await twoEditors(t);
  await ada.send('property-set a 2');
  await agent.close();
  const committed = ada.send('update');
  await testAgent(t, {}, { base });
  await committed;
  assert.equal(read('app.cfg'), 'a=2\nb=1\n');
});
