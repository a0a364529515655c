import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  lutimesSync,
  readdirSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { test } from 'node:test';
import { realDisk } from '../../../../src/config/store/folder/disk';
import { workStem } from '../../../../src/config/store/folder/work-files';
import { stopClock } from '../../../support/clock';
import { observedDisk } from '../../progress';
import { failure, serviceOn, testService } from '../../service';

const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });
const fail = (code) => () => {
  throw systemError(code);
};
const LOCK = `${workStem('p.cfg')}.lock`;
const QUIET = { poll: 600_000 };

/** A disk on which, once armed, the nth call fails. */
function failingDisk(base = {}) {
  const state = { countdown: -1, code: '', failed: undefined };
  const wrap = ([name, call]) => [
    name,
    (...args) => {
      if (state.countdown-- !== 0) return call(...args);
      state.failed = name;
      if (name.startsWith('close')) realDisk.close(...args);
      if (['fsync', 'readdir', 'closeLater'].includes(name)) return Promise.reject(systemError(state.code));
      throw systemError(state.code);
    },
  ];
  return { state, disk: Object.fromEntries(Object.entries({ ...realDisk, ...base }).map(wrap)) };
}

const mountPoint = {
  rename: (from, to) => (to.endsWith('.cfg') && existsSync(to) ? fail('EBUSY')() : realDisk.rename(from, to)),
};

for (const [kind, base, args, before, after] of [
  ['a change', {}, ['setProperty', 'p', 'a', '22'], 'a=1\n', 'a=22\n'],
  ['a change in place', mountPoint, ['setProperty', 'p', 'a', '22'], 'a=1\n', 'a=22\n'],
  ['a creation', {}, ['setProperty', 'p', 'a', '22'], undefined, 'a = 22\n'],
  [
    'a deletion, with the data on another device',
    { link: fail('EXDEV') },
    ['delete', 'p'],
    'a=1\n',
    undefined,
  ],
] as any[]) {
  test(`whichever step of ${kind} fails, the caller is told the truth, and memory and disk agree`, async (t) => {
    const { state, disk } = failingDisk(base);
    const service = await testService(t, { 'other.cfg': '' }, { disk, install: QUIET });
    const onDisk = () => (readdirSync(service.etc).includes('p.cfg') ? service.read('p.cfg') : undefined);
    const refused = new Set();
    for (const code of ['ENOSPC', 'EACCES', 'EIO']) {
      for (let step = 0; ; step++) {
        // This also shows that the last failure left nothing in the way.
        await service.call('update', 'p', { a: '0' });
        if (before === undefined) await service.call('delete', 'p');
        else service.save('p.cfg', before);
        await service.config.apply('p', { dryRun: true });

        Object.assign(state, { countdown: step, code, failed: undefined });
        const error = await service.call(...args).then(
          () => undefined,
          (thrown) => thrown,
        );
        state.countdown = -1;
        const where = `${code} in ${state.failed}, call ${step}: ${error?.message}`;
        if (error) assert.equal(error.data.code, 'STORAGE_FAILED', where);
        const stands = !error || /may not survive a power cut/.test(error.message);
        assert.equal(onDisk(), stands ? after : before, where);
        assert.equal(service.config.get('p')?.properties.a, onDisk()?.match(/\d+/)[0], where);
        if (error) refused.add(stands ? 'last sync' : state.failed);
        if (!state.failed) break;
      }
    }
    const steps =
      after === undefined ? ['symlink', 'unlink', 'last sync'] : ['open', 'write', 'fsync', 'rename'];
    for (const step of steps) assert.ok(refused.has(step), `a failed ${step} was never reported`);
    assert.deepEqual(
      readdirSync(service.etc).filter((name) => name.startsWith('.')),
      [],
    );
  });
}

for (const [why, disk] of Object.entries({
  'is a mount point': mountPoint,
  "is another user's": {
    fstat: (fd) => Object.assign(realDisk.fstat(fd), { uid: realDisk.fstat(fd).size }),
    fchown: fail('EPERM'),
  },
  'is in a read-only folder': {
    access: (path, mode) => (path.endsWith('etc') ? fail('EROFS')() : realDisk.access(path, mode)),
  },
})) {
  test(`a file that ${why} is written in place`, async (t) => {
    const { call, path, read, etc, events } = await testService(
      t,
      { 'p.cfg': 'a=long\n' },
      { disk: { ...realDisk, ...disk } },
    );
    const { ino } = statSync(path('p.cfg'));
    await call('setProperty', 'p', 'a', '2');
    assert.deepEqual(
      [read('p.cfg'), statSync(path('p.cfg')).ino, readdirSync(etc)],
      ['a=2\n', ino, ['p.cfg']],
    );
    assert.equal(events.all.length, 1);
  });
}

test('the next start repairs a file that was torn in place, unless someone has edited it since', async (t) => {
  for (const edited of [undefined, 'a=by hand\n']) {
    // The disk dies after the new bytes are written and before the old tail is cut off.
    let dead = false;
    const ftruncate = () => ((dead = true), fail('EIO')());
    const write = (...args) => (dead ? fail('EIO')() : realDisk.write(...args));
    const disk = { ...realDisk, ...mountPoint, ftruncate, write };
    const first = await testService(t, { 'p.cfg': 'a=long value\n' }, { disk, install: QUIET });
    await assert.rejects(first.call('setProperty', 'p', 'a', '2'), failure('STORAGE_FAILED'));
    await first.close();
    assert.equal(first.read('p.cfg'), 'a=2\nng value\n');
    if (edited) writeFileSync(first.path('p.cfg'), edited);
    const second = await serviceOn(t, first.base);
    assert.deepEqual(
      [second.read('p.cfg'), readdirSync(second.etc)],
      [edited ?? 'a=long value\n', ['p.cfg']],
    );
  }
});

const lockElsewhere = (path) => symlinkSync('1:elsewhere:1:1:x', path);

for (const skew of [-3600, 3600]) {
  test(`a lock dated ${skew} s from now is broken only once it has stayed the same for 5 s`, async (t) => {
    const { disk, uses } = observedDisk();
    const { call, path, read } = await testService(t, { 'p.cfg': 'a=1\n' }, { disk });
    const clock = stopClock(t);
    const refresh = () => lutimesSync(path(LOCK), Date.now() / 1000 + skew, Date.now() / 1000 + skew);
    lockElsewhere(path(LOCK));
    const writing = call('setProperty', 'p', 'a', '2');
    for (let round = 0; round < 2; round++) {
      refresh();
      await uses(path(LOCK), 10);
      clock.advance(4000);
      await uses(path(LOCK), 10);
      assert.equal(read('p.cfg'), 'a=1\n');
    }
    clock.advance(1001);
    await writing;
    assert.equal(read('p.cfg'), 'a=2\n');
  });
}

test("a dead holder's lock and temporary file are cleared at start", async (t) => {
  let owner;
  const symlink = (target, path) => realDisk.symlink((owner = target), path);
  const first = await testService(t, { 'p.cfg': 'a=1\n' }, { disk: { ...realDisk, symlink } });
  const second = await first.restart(() => {
    symlinkSync(owner.replace(`:${process.pid}:`, `:${spawnSync('true').pid}:`), first.path(LOCK));
    writeFileSync(first.path(`${workStem('p.cfg')}.tmp`), 'a=');
  });
  assert.deepEqual(readdirSync(second.etc), ['p.cfg']);
});

test('a writer that has lost its lock starts again instead of committing', async (t) => {
  let steal;
  const fsync = (fd) => (steal?.(), (steal = undefined), realDisk.fsync(fd));
  const { disk, uses } = observedDisk({ ...realDisk, fsync });
  const { call, path, read } = await testService(t, { 'p.cfg': 'a=1\n' }, { disk });
  stopClock(t);
  const stolen = new Promise<void>((resolve) => {
    steal = () => (rmSync(path(LOCK)), lockElsewhere(path(LOCK)), resolve());
  });
  const writing = call('appendProperty', 'p', 'a', '2');
  await stolen;
  await uses(path(LOCK), 5);
  assert.deepEqual([read('p.cfg'), readlinkSync(path(LOCK))], ['a=1\n', '1:elsewhere:1:1:x']);
  rmSync(path(LOCK));
  await writing;
  assert.equal(read('p.cfg'), 'a=12\n');
});

test('agents exclude each other where there are no symbolic links', async (t) => {
  const options = { disk: { ...realDisk, symlink: fail('EPERM') } };
  const a = await testService(t, { 'p.cfg': 'a=\n' }, options);
  const b = await serviceOn(t, a.base, options);
  const append = async ({ call }) => {
    for (let n = 0; n < 10; n++) await call('appendProperty', 'p', 'a', 'x');
  };
  await Promise.all([append(a), append(b)]);
  assert.deepEqual([a.read('p.cfg'), readdirSync(a.etc)], [`a=${'x'.repeat(20)}\n`, ['p.cfg']]);
});

test('without history writes go on, with one warning, but a broken file is not deleted unsaved', async (t) => {
  const open = (path, ...rest) => (path.endsWith('.jsonl') ? fail('ENOSPC')() : realDisk.open(path, ...rest));
  const { call, log, read } = await testService(
    t,
    { 'p.cfg': 'a=1\n', 'bad.cfg': 'a=\\u\n' },
    { disk: { ...realDisk, open } },
  );
  await call('setProperty', 'p', 'a', '2');
  await assert.rejects(call('delete', 'bad'), failure('STORAGE_FAILED', /history/));
  assert.deepEqual([read('p.cfg'), read('bad.cfg')], ['a=2\n', 'a=\\u\n']);
  assert.equal(log.all.filter((line) => line.includes('History is not being recorded')).length, 1);
});
