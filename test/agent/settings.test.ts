import assert from 'node:assert/strict';
import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { saveFile, tempFolder } from '../support/folder';
import { root } from '../support/project';
import { eventsSoFar } from '../config/progress';
import { failure, openService, serviceOn, testService } from '../config/service';

test("dir moves the configurations, and the agent's own PIDs cannot be written there", async (t) => {
  const base = tempFolder(t, {
    'etc/config.properties': 'felix.fileinstall.dir = ${karaf.base}/conf\n',
    'etc/ignored.cfg': 'a=1\n',
    'conf/p.cfg': 'a=1\n',
  });
  const { pids, call } = await serviceOn(t, base);
  assert.deepEqual(await pids(), ['p']);
  await assert.rejects(call('create', 'jmx.acl'), failure('CONFIG_READ_ONLY'));
  await call('create', 'q');
  assert.deepEqual(readdirSync(join(base, 'conf')).sort(), ['p.cfg', 'q.cfg']);
});

test('the filter decides which files load and which PIDs can be made', async (t) => {
  const files = { 'app.a.cfg': 'a=1\n', 'app.b.config': 'n=I"1"\n', 'other.cfg': 'a=1\n' };
  const { pids, call, read } = await testService(t, files, { install: { filter: 'app\\..*' } });
  assert.deepEqual(await pids(), ['app.a', 'app.b']);
  await call('setProperty', 'app.b', 's', 'x');
  assert.equal(read('app.b.config'), 'n=I"1"\ns="x"\n');
  await assert.rejects(call('setProperty', 'other', 'a', '2'), failure('INVALID_PID', /filter/));
  await assert.rejects(call('create', 'jmx.acl'), failure('CONFIG_READ_ONLY'));
});

test('without noInitialDelay the first scan waits for one poll', async (t) => {
  const base = tempFolder(t);
  // Timers of one length fire in the order in which they were set, however late.
  setTimeout(() => saveFile(join(base, 'etc/late.cfg'), 'a=1\n'), 300);
  const { pids } = await serviceOn(t, base, { install: { noInitialDelay: false, poll: 300 } });
  assert.deepEqual(await pids(), ['late']);
});

test('without enableConfigSave a change lasts in memory until its file changes', async (t) => {
  const install = { enableConfigSave: false, poll: 10 };
  const service = await testService(t, { 'p.cfg': 'a=1\n', 'gone.cfg': 'a=1\n' }, { install });
  const { call, values, pids, revision, events, save, read, etc, path } = service;
  const saved = await revision('p');
  await call('setProperty', 'p', 'a', '2');
  await call('delete', 'gone');
  await call('setProperty', 'new', 'a', '1');
  await assert.rejects(call('create', 'jmx.acl'), failure('CONFIG_READ_ONLY'));
  utimesSync(path('p.cfg'), 1, 1);
  await eventsSoFar(service);
  assert.notEqual(await revision('p'), saved);
  assert.deepEqual([await pids(), await values('p')], [['new', 'p'], { a: '2' }]);
  assert.deepEqual([readdirSync(etc).sort(), read('p.cfg')], [['gone.cfg', 'p.cfg'], 'a=1\n']);

  save('p.cfg', 'a=3\n');
  await events.next(({ origin }) => origin === 'file');
  assert.deepEqual(
    (await call('getHistory', 'p')).map(({ diff }) => diff[0].after),
    ['3', '2', '1'],
  );
  await call('rollback', 'p', saved);
  assert.deepEqual([await values('p'), read('p.cfg')], [{ a: '1' }, 'a=3\n']);
  assert.deepEqual(await (await service.restart()).pids(), ['gone', 'p']);
});

test('log.level decides what the watcher logs', async (t) => {
  const expected = [
    [],
    ['error'],
    ['error', 'warn'],
    ['error', 'info', 'warn'],
    ['debug', 'error', 'info', 'warn'],
  ];
  for (const [level, kinds] of expected.entries()) {
    const files = { 'bad.cfg': 'a=\\u\n', 'odd.cfg': 'a=1\na=2\n' };
    const { save, events, log } = await testService(t, files, { install: { 'log.level': level } });
    save('p.cfg', 'a=1\n');
    await events.next();
    assert.deepEqual([...new Set<string>(log.all.map((line) => line.split(' ')[0]))].sort(), kinds);
  }
});

test('the service never holds the process, and close leaves nothing', async (t) => {
  const held = () => process.getActiveResourcesInfo().filter((kind) => /Timeout|FSEvent/.test(kind)).length;
  const base = tempFolder(t, { 'etc/p.cfg': 'a=1\n' });
  const before = held();
  const service = await openService(base);
  await service.call('appendProperty', 'p', 'a', '1');
  assert.equal(held(), before);
  await Promise.all([service.close(), service.close()]);
  assert.equal(held(), before);
});

test("the project's own etc folder loads without a problem", async (t) => {
  const { values, problems } = await serviceOn(t, tempFolder(t), { etc: join(root, 'etc') });
  assert.equal((await values('org.apache.karaf.log')).size, '500');
  assert.deepEqual(await problems(), []);
});
