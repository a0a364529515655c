import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONFIG } from '../../support/agent';
import { startHost } from '../../support/host';

test('writes cannot fill the heap, and a deletion makes room again', async (t) => {
  const mia = await (await startHost(t)).open('mia');
  const call = (operation, ...args) => mia.call('invoke', CONFIG, operation, args);
  // A kilobyte that becomes three megabytes.
  const properties = { a: 'x'.repeat(1000), b: '${a}'.repeat(50), c: '${b}'.repeat(60) };
  let made = 0;
  await assert.rejects(
    async () => {
      for (; made < 200; made++) await call('update', `p${made}`, properties);
    },
    { code: -32009, message: /all configurations together may take 102 MiB/ },
  );
  assert.ok(made > 30);
  assert.equal(await call('exists', `p${made}`), false);
  await call('setProperty', 'p0', 'a', 'y'.repeat(1000));
  await call('delete', 'p1');
  await call('update', `p${made}`, properties);
});

test('one write needs room for twice what it adds, and two smaller ones can add the same', async (t) => {
  const mia = await (await startHost(t)).open('mia');
  const call = (operation, ...args) => mia.call('invoke', CONFIG, operation, args);
  const megabytes = (count) => ({ a: 'x'.repeat(1000), b: '${a}'.repeat(50), c: '${b}'.repeat(20 * count) });
  for (let n = 0; n < 33; n++) await call('update', `p${n}`, megabytes(3));
  // A little over 6 MB are left.
  await assert.rejects(call('update', 'whole', megabytes(4)), { code: -32009, message: /together/ });
  for (const pid of ['half', 'rest']) await call('update', pid, megabytes(2));
});

test('trials of large files cannot fill the heap, and an ended one makes room again', async (t) => {
  const pids = ['a', 'b', 'c', 'd'];
  const files = Object.fromEntries(pids.map((pid) => [`etc/${pid}.cfg`, `big = ${'x'.repeat(800_000)}\n`]));
  const mia = await (await startHost(t, undefined, files)).open('mia');
  const start = (pid) => mia.call('invoke', CONFIG, 'startTrial', [pid, { set: { n: '1' } }, { for: '1h' }]);
  for (const pid of pids.slice(0, 3)) await start(pid);
  await assert.rejects(start('d'), { code: -32009, message: /running trials may take 16 MiB/ });
  await mia.call('invoke', CONFIG, 'abortTrial', ['a']);
  assert.equal((await start('d')).state, 'running');
});

test('a manager can abort a trial while the configurations have no room left', async (t) => {
  const mia = await (await startHost(t)).open('mia');
  const call = (operation, ...args) => mia.call('invoke', CONFIG, operation, args);
  await call('startTrial', 'tried', { set: { n: 'x'.repeat(60_000) } }, { for: '1h' });
  let made = 0;
  for (const count of [60, 10, 1]) {
    const properties = {
      a: 'x'.repeat(1000),
      b: '${a}'.repeat(count > 1 ? 50 : 10),
      c: '${b}'.repeat(count),
    };
    await assert.rejects(
      async () => {
        while (made < 500) await call('update', `p${made++}`, properties);
      },
      { code: -32009 },
    );
  }
  assert.equal((await call('abortTrial', 'tried')).state, 'aborted');
});
