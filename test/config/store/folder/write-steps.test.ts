// The steps of a write, in the order that docs/configuration.md gives them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync, linkSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { realDisk } from '../../../../src/config/store/folder/disk';
import { tempFolder } from '../../../support/folder';
import { failure, testService } from '../../service';

const QUIET = { poll: 600_000 };

/** A service whose `steps` tell what it syncs, renames and announces. */
async function tracedService(t, base = {}) {
  const steps: string[] = [];
  const paths = new Map();
  const nameOf = (path) =>
    (path.includes('/data/') ? 'data/' : '') + basename(path).replace(/^\.mbean-.*\./, 'hidden.');
  const disk = {
    ...realDisk,
    ...base,
    open(path, ...rest) {
      const fd = realDisk.open(path, ...rest);
      paths.set(fd, nameOf(path));
      return fd;
    },
    fsync: (fd) => realDisk.fsync(fd).then(() => void steps.push(`sync ${paths.get(fd)}`)),
    fsyncNow: (fd) => (realDisk.fsyncNow(fd), steps.push(`sync ${paths.get(fd)}`)),
    rename(from, to) {
      realDisk.rename(from, to);
      if (to.endsWith('.cfg')) steps.push(`rename to ${nameOf(to)}`);
    },
  };
  const service = await testService(t, { 'p.cfg': 'a=1\n' }, { disk, install: QUIET });
  service.config.onChange(() => steps.push(`tell of ${String(service.config.get('p').properties.a)}`));
  return { ...service, steps };
}

test('a write is synced, renamed and synced again before anybody is told', async (t) => {
  const { call, steps } = await tracedService(t);
  await call('setProperty', 'p', 'a', '2');
  assert.deepEqual(steps, ['sync hidden.tmp', 'rename to p.cfg', 'sync etc', 'tell of 2']);
});

test('a write in place begins only once its backup is durable', async (t) => {
  const { call, steps, path, base } = await tracedService(t);
  linkSync(path('p.cfg'), join(base, 'twin'));
  await call('setProperty', 'p', 'a', '2');
  assert.deepEqual(steps, ['sync hidden.bak', 'sync etc', 'sync p.cfg', 'tell of 2']);
});

test('the backup for a read-only folder goes to the data folder', async (t) => {
  const access = (path, mode) => {
    if (path.endsWith('etc')) throw Object.assign(new Error('EROFS'), { code: 'EROFS' });
    realDisk.access(path, mode);
  };
  const { call, steps } = await tracedService(t, { access });
  await call('setProperty', 'p', 'a', '2');
  assert.equal(steps[0], 'sync data/hidden.bak');
});

test('calls that share a write keep their order, and each has a revision, an entry and a notification', async (t) => {
  const { call, read, events, steps } = await tracedService(t);
  await Promise.all([2, 3, 4, 5, 6].map((n) => call('appendProperty', 'p', 'a', String(n))));
  const history = await call('getHistory', 'p');
  assert.equal(read('p.cfg'), 'a=123456\n');
  assert.ok(steps.filter((step) => step.startsWith('rename')).length < 5);
  assert.deepEqual([new Set(history.map(({ revision }) => revision)).size, events.all.length], [6, 5]);
});

test('a write gives up on a file that stays half written for 15 s', async (t) => {
  let [writing, skipped] = [false, 0];
  // Each read finds the file longer. Time passes with the timers, since file events cause any number of reads.
  const open = (path, ...rest) => {
    if (writing && path.endsWith('p.cfg')) appendFileSync(path, '1');
    return realDisk.open(path, ...rest);
  };
  const options = { disk: { ...realDisk, open }, install: QUIET };
  const { call, path, read } = await testService(t, { 'p.cfg': 'a=1\nb=1\n' }, options);
  const started = performance.now();
  t.mock.method(performance, 'now', () => started + skipped);
  writeFileSync(path('p.cfg'), 'a=');
  writing = true;
  const ticking = setInterval(() => (skipped += 200), 10);
  t.after(() => clearInterval(ticking));
  await assert.rejects(call('setProperty', 'p', 'c', '1'), failure('STORAGE_FAILED', /keeps writing/));
  writing = false;
  assert.ok(skipped >= 15_000 && skipped < 17_000, `${skipped} ms`);
  assert.match(read('p.cfg'), /^a=1+$/);
});

for (const [part, waits] of [
  ['a=2\nb=2\n', false],
  ['a=2\nb=2', true],
  ['a=2\n', true],
] as const) {
  const when = waits ? 'once it has been still for 250 ms' : 'at once';
  test(`the part ${JSON.stringify(part)} of a file with two keys passes for all of it ${when}`, async (t) => {
    const { call, path, config } = await testService(t, { 'p.cfg': 'a=1\nb=1\n' }, { install: QUIET });
    // Where no wait is due the clock stands still, so a write that waited would never end.
    let waited = 0;
    const started = performance.now();
    t.mock.method(performance, 'now', () => started + waited);
    const clock = waits ? setInterval(() => (waited += 10), 5) : undefined;
    writeFileSync(path('p.cfg'), part);
    await call('setProperty', 'p', 'c', '1').finally(() => clearInterval(clock));
    assert.deepEqual([config.get('p').properties.a, waited >= 250], ['2', waits]);
  });
}

test("history has the agent's change that an editor's stale buffer overwrote", async (t) => {
  const { call, save, events, revision, read } = await testService(t, { 'p.cfg': 'a=1\n' });
  await call('setProperty', 'p', 'a', '2');
  const overwritten = await revision('p');
  save('p.cfg', 'a=1\nb=1\n');
  await events.next(({ origin }) => origin === 'file');
  await call('rollback', 'p', overwritten);
  assert.equal(read('p.cfg'), 'a=2\n');
});

test('mbean init on a full disk leaves no part of a file for the next run to keep', (t) => {
  const etc = tempFolder(t);
  const init = [process.execPath, require.resolve('../../../../src/cli/main'), 'init', '--etc', etc];
  assert.equal(spawnSync('sh', ['-c', 'ulimit -f 0; exec "$@"', 'sh', ...init]).status, 1);
  assert.deepEqual(readdirSync(etc), []);
});
