import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { serviceOn, testService } from '../service';

function historyFiles(base) {
  const folder = join(base, 'data/mbean/history');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.includes('.jsonl'))
    .sort()
    .map((name) => join(folder, name));
}

const afters = (history) => history.map(({ diff }) => diff[0]?.after);

for (const [where, options] of Object.entries({ 'on disk': {}, 'in memory': { stateFolder: undefined } })) {
  test(`history ${where} keeps the last revisions, each with its true diff`, async (t) => {
    const { call, values } = await testService(t, { 'p.cfg': 'n=0\n' }, { historyKeep: 3, ...options });
    for (let n = 1; n <= 12; n++) {
      await call('setProperty', 'p', 'n', `${n}`);
      if (n < 3) continue;
      const diffs = (await call('getHistory', 'p')).map(({ diff }) => diff);
      assert.deepEqual(
        diffs,
        [n, n - 1, n - 2].map((m) => [{ key: 'n', before: `${m - 1}`, after: `${m}` }]),
      );
    }
    await call('rollback', 'p', (await call('getHistory', 'p'))[2].revision);
    assert.deepEqual(await values('p'), { n: '10' });
  });
}

test('history files are private, versioned and bounded, and clearHistory leaves no old value in them', async (t) => {
  const { call, base } = await testService(t, { 'p.cfg': 'n=0\n' }, { historyKeep: 3 });
  for (let n = 1; n <= 20; n++) await call('setProperty', 'p', 'n', `${n}`);
  const lines = () =>
    historyFiles(base).flatMap((path) =>
      readFileSync(path, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
  assert.ok(historyFiles(base).every((path) => (statSync(path).mode & 0o777) === 0o600));
  assert.ok(lines().length <= 8 && lines().every(({ version }) => version === 1));
  await call('clearHistory', 'p');
  assert.deepEqual(
    lines().map(({ base64 }) => atob(base64)),
    ['n=20\n'],
  );
});

test('a line that a crash cut short spoils no other', async (t) => {
  const first = await testService(t, { 'p.cfg': 'n=0\n' });
  const revision = await first.revision('p');
  const second = await first.restart(() =>
    appendFileSync(historyFiles(first.base)[0], '{"version":1,"n":2,"rev'),
  );
  assert.equal(await second.revision('p'), revision);
  await second.call('setProperty', 'p', 'n', '1');
  assert.deepEqual(afters(await second.call('getHistory', 'p')), ['1', '0']);
});

test('a file that was deleted while no agent ran can be brought back', async (t) => {
  const first = await testService(t, { 'db~x.cfg': 'n=0\n' });
  const { call, read } = await first.restart(() => rmSync(first.path('db~x.cfg')));
  const history = await call('getHistory', 'db-x');
  assert.deepEqual(afters(history), [null, '0']);
  await call('rollback', 'db-x', history[1].revision);
  assert.equal(read('db~x.cfg'), 'n=0\n');
  await call('rollback', 'db-x', history[0].revision);
  assert.equal(await call('exists', 'db-x'), false);
});

test('two agents record a hand edit once, under one revision', async (t) => {
  const a = await testService(t, { 'p.cfg': 'n=0\n' });
  const b = await serviceOn(t, a.base);
  a.save('p.cfg', 'n=1\n');
  assert.deepEqual(await a.events.next(), await b.events.next());
  assert.deepEqual(afters(await a.call('getHistory', 'p')), ['1', '0']);
});

test('agents with different folders keep apart in one data folder', async (t) => {
  const a = await testService(t, { 'p.cfg': 'n=0\n', 'two/p.cfg': 'n=1\n' });
  const b = await serviceOn(t, a.base, { etc: a.path('two') });
  assert.deepEqual(
    [afters(await a.call('getHistory', 'p')), afters(await b.call('getHistory', 'p'))],
    [['0'], ['1']],
  );
});

test('without a state folder a revision still survives a restart, and is no hash of the content', async (t) => {
  const options = { stateFolder: undefined };
  const first = await testService(t, { 'p.cfg': 'n=0\n' }, options);
  const twin = await testService(t, { 'p.cfg': 'n=0\n' }, options);
  assert.notEqual(await first.revision('p'), await twin.revision('p'));
  const { revision } = await first.call('apply', 'p', { set: { n: 1 } });
  assert.equal(await (await first.restart()).revision('p'), revision);
});
