import assert from 'node:assert/strict';
import {
  appendFileSync,
  cpSync,
  linkSync,
  mkdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { realDisk } from '../../../../src/config/store/folder/disk';
import { stopClock } from '../../../support/clock';
import { saveFile, tempFolder } from '../../../support/folder';
import { eventsSoFar, observedDisk } from '../../progress';
import { failure, serviceOn, testService, until } from '../../service';

const EVENTS_ONLY = { install: { poll: 600_000 } };
const POLLING = { install: { poll: 20 } };

/** Truncates a file and fills it over 100 ms of the service's clock. The service sees each stage begin and end. */
async function writeSlowly(t, uses, path, lines) {
  const clock = stopClock(t);
  const stamp = () => utimesSync(path, Date.now() / 1000, Date.now() / 1000);
  writeFileSync(path, '');
  for (const line of lines) {
    stamp();
    await uses(path);
    clock.advance(100 / lines.length);
    await uses(path);
    appendFileSync(path, line);
  }
  stamp();
  await uses(path);
  clock.resume();
}

describe('a slow hand edit', () => {
  test('a writer that truncates and fills a file slowly causes one update, with all of it', async (t) => {
    const { disk, uses } = observedDisk();
    const service = await testService(t, { 'p.cfg': 'a=0\nb=0\n' }, { ...POLLING, disk });
    await writeSlowly(t, uses, service.path('p.cfg'), ['a=1\n', 'b=1\n', 'c=', '1\n', 'd=1\n']);
    await service.events.next();
    assert.deepEqual(await eventsSoFar(service), [['config.updated', 'p', ['a', 'b', 'c', 'd']]]);
  });

  test('a call waits for a hand edit that is still being written', async (t) => {
    const { disk, uses } = observedDisk();
    const { call, path, read } = await testService(t, { 'p.cfg': 'a=0\nb=0\n' }, { disk });
    await Promise.all([
      // The call looks more often at each stage than a write that went ahead would.
      writeSlowly(t, (file) => uses(file, 10), path('p.cfg'), ['a=1\n', 'b=1\n', 'c=1\n']),
      call('setProperty', 'p', 'd', '1'),
    ]);
    assert.equal(read('p.cfg'), 'a=1\nb=1\nc=1\nd=1\n');
  });

  test('a start waits for a known file that is still being written', async (t) => {
    const { disk, uses } = observedDisk();
    const first = await testService(t, { 'p.cfg': 'a=0\nb=0\n' }, { disk });
    let writing: Promise<void>;
    const second = await first.restart(
      () => (writing = writeSlowly(t, uses, first.path('p.cfg'), ['a=1\n', 'b=1\n'])),
    );
    assert.deepEqual(await second.values('p'), { a: '1', b: '1' });
    await writing;
  });

  test('deleting and recreating a file is one update', async (t) => {
    const { disk, uses } = observedDisk();
    const service = await testService(t, { 'p.cfg': 'a=0\n' }, { ...POLLING, disk });
    const clock = stopClock(t);
    rmSync(service.path('p.cfg'));
    await uses(service.path('p.cfg'), 2);
    clock.advance(30);
    await uses(service.path('p.cfg'));
    writeFileSync(service.path('p.cfg'), 'a=1\n');
    clock.resume();
    await service.events.next();
    assert.deepEqual(await eventsSoFar(service), [['config.updated', 'p', ['a']]]);
  });
});

describe('live reload', { concurrency: 4 }, () => {
  test('a commented-out key is gone, whether the agent ran or not, and a binding falls back', async (t) => {
    class Settings {
      b: number = 9;
    }
    const first = await testService(t, { 'p.cfg': 'a=1\nb=2\n', 'q.cfg': 'a=1\nb=2\n' }, EVENTS_ONLY);
    const binding = first.config.bind('p', Settings);
    writeFileSync(first.path('p.cfg'), 'a=1\n#b=2\n');
    assert.deepEqual((await first.events.next()).keys, ['b']);
    assert.deepEqual([await first.values('p'), binding.current.b], [{ a: '1' }, 9]);
    const second = await first.restart(() => first.save('q.cfg', 'a=1\n#b=2\n'));
    assert.deepEqual(
      [await second.values('q'), second.config.bind('q', Settings).current.b],
      [{ a: '1' }, 9],
    );
  });

  test('a touch or a save of the same bytes is no change, also across a restart', async (t) => {
    const service = await testService(t, { 'p.cfg': 'a=0\n' }, POLLING);
    const revision = await service.revision('p');
    utimesSync(service.path('p.cfg'), 1, 1);
    service.save('p.cfg', 'a=0\n');
    assert.deepEqual(await eventsSoFar(service), []);
    assert.equal(await (await service.restart()).revision('p'), revision);
  });

  test('an edit that keeps the size and the time is noticed', async (t) => {
    const { path, events, values } = await testService(t, { 'p.cfg': 'a=0\n' }, EVENTS_ONLY);
    for (const value of ['1', '2']) {
      writeFileSync(path('p.cfg'), `a=${value}\n`, { flag: 'r+' });
      utimesSync(path('p.cfg'), 1, 1);
      await events.next();
      assert.deepEqual(await values('p'), { a: value });
    }
  });

  test("each swap of a ConfigMap's link is one update, and its hidden folders give no PID", async (t) => {
    const etc = join(tempFolder(t), 'etc');
    const publish = (n) => {
      saveFile(join(etc, `..v${n}/a.cfg`), `n=${n}\n`);
      symlinkSync(`..v${n}`, join(etc, '..data_tmp'));
      renameSync(join(etc, '..data_tmp'), join(etc, '..data'));
      rmSync(join(etc, `..v${n - 1}`), { recursive: true, force: true });
    };
    publish(0);
    symlinkSync('..data/a.cfg', join(etc, 'a.cfg'));
    const service = await serviceOn(t, join(etc, '..'), EVENTS_ONLY);
    for (const n of [1, 2]) {
      publish(n);
      await service.events.next();
      assert.deepEqual([await service.pids(), await service.values('a')], [['a'], { n: `${n}` }]);
    }
    assert.equal((await eventsSoFar(service)).length, 2);
  });

  // These edit twice, since the scan that follows the start of the watch may find the first edit.
  test('polling finds an edit that gives no event, also among many files', async (t) => {
    const files = Array.from({ length: 1100 }, (_, n) => [`etc/f${n}.cfg`, 'a=1\n']);
    const base = tempFolder(t, { ...Object.fromEntries(files), real: 'a=1\n' });
    symlinkSync('../real', join(base, 'etc/p.cfg'));
    const { events, values } = await serviceOn(t, base, POLLING);
    for (const a of ['2', '3']) {
      saveFile(join(base, 'real'), `a=${a}\n`);
      await events.next();
      assert.deepEqual(await values('p'), { a });
    }
  });

  test('a rescan finds an edit through a hard link that was made later, which gives no event', async (t) => {
    const files = Array.from({ length: 1100 }, (_, n) => [`f${n}.cfg`, 'a=1\n']);
    const { base, path, events } = await testService(t, Object.fromEntries(files), POLLING);
    for (const name of ['f598.cfg', 'f599.cfg']) {
      linkSync(path(name), join(base, name));
      appendFileSync(join(base, name), 'b=2\n');
      assert.deepEqual((await events.next()).keys, ['b']);
    }
  });

  test('a folder that vanishes leaves the last state in force, and is followed when it returns', async (t) => {
    const { call, etc, base, problems, values, events, save } = await testService(
      t,
      { 'p.cfg': 'a=1\n' },
      POLLING,
    );
    rmSync(etc, { recursive: true });
    await until(async () => (await problems()).length > 0);
    assert.match((await problems())[0].message, /has vanished/);
    await assert.rejects(call('setProperty', 'p', 'a', '2'), failure('STORAGE_FAILED', /has vanished/));
    await assert.rejects(call('create', 'q'), failure('STORAGE_FAILED'));
    // A deletion would be announced before that of a later one in another folder.
    await eventsSoFar(await testService(t, { 'p.cfg': '' }));
    assert.deepEqual([await values('p'), events.all], [{ a: '1' }, []]);

    saveFile(join(base, 'new/p.cfg'), 'a=3\n');
    renameSync(join(base, 'new'), etc);
    await events.next();
    assert.deepEqual([await values('p'), await problems()], [{ a: '3' }, []]);
    save('p.cfg', 'a=4\n');
    await call('appendProperty', 'p', 'a', '5');
    assert.deepEqual(await values('p'), { a: '45' });
  });

  test('a folder that cannot be listed stops a start, but not a running agent', async (t) => {
    let denied = false;
    const readdir = (path) =>
      denied && path.endsWith('etc')
        ? Promise.reject(Object.assign(new Error('no'), { code: 'EACCES' }))
        : realDisk.readdir(path);
    const options = { ...POLLING, disk: { ...realDisk, readdir } };
    const { base, problems, pids, call } = await testService(t, { 'p.cfg': 'a=1\n' }, options);
    denied = true;
    await assert.rejects(
      serviceOn(t, base, options),
      /^Error: The configuration folder .*etc cannot be listed \(EACCES\)$/,
    );
    await until(async () => (await problems()).length > 0);
    await assert.rejects(call('delete', 'p'), failure('STORAGE_FAILED'));
    assert.deepEqual(await pids(), ['p']);
    denied = false;
    await call('delete', 'p');
  });

  for (const [how, replace] of Object.entries({
    renamed: (etc) => (renameSync(etc, `${etc}.old`), renameSync(`${etc}.new`, etc)),
    recreated: (etc) => (rmSync(etc, { recursive: true }), cpSync(`${etc}.new`, etc, { recursive: true })),
  })) {
    test(`a folder that is ${how} into place is read and watched, without a poll`, async (t) => {
      const { etc, events, values, pids, save } = await testService(
        t,
        { 'p.cfg': 'a=1\n', 'old.cfg': '' },
        EVENTS_ONLY,
      );
      saveFile(`${etc}.new/p.cfg`, 'a=2\n');
      replace(etc);
      await events.next(({ type }) => type === 'config.deleted');
      assert.deepEqual([await pids(), await values('p')], [['p'], { a: '2' }]);
      save('p.cfg', 'a=3\n');
      await events.next(({ pid }) => pid === 'p');
      assert.deepEqual(await values('p'), { a: '3' });
    });
  }

  test('a folder that is missing at start is empty, and is picked up once it exists', async (t) => {
    const { etc, save, events, problems, pids } = await testService(t, {}, POLLING);
    assert.deepEqual([await pids(), await problems()], [[], []]);
    mkdirSync(etc);
    save('p.cfg', 'a=1\n');
    assert.equal((await events.next()).type, 'config.created');
  });
});

test('one poll finds an edit that gives no event, among 1,000 files', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const files = Array.from({ length: 997 }, (_, n) => [`f${n}.cfg`, 'a=1\n']);
  const { base, path, save, events } = await testService(t, Object.fromEntries(files));
  // Each sorts last, so its scan is over before the next poll.
  for (const name of ['x.cfg', 'y.cfg', 'z.cfg']) {
    save(name, 'a=1\n');
    await events.next();
    linkSync(path(name), join(base, name));
    appendFileSync(join(base, name), 'b=2\n');
    t.mock.timers.tick(1000);
    assert.deepEqual((await events.next()).keys, ['b']);
  }
});
