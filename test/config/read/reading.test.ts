import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { realDisk } from '../../../src/config/store/folder/disk';
import { saveFile, tempFolder } from '../../support/folder';
import { vectors } from '../../support/project';
import { failure, serviceOn, testService } from '../service';

const SECRETS_DIR = 'org.apache.felix.configadmin.plugin.interpolation.secretsdir';

test('every recorded file gives its properties, warning or error through the service', async (t) => {
  const { cases, frameworkProperties, environment } = vectors('cfg-files');
  const files = cases.map(({ text, base64 }, n) => [`c${n}.cfg`, text ?? Buffer.from(base64, 'base64')]);
  const { values, problems } = await testService(t, Object.fromEntries(files), {
    properties: frameworkProperties,
    env: environment,
  });
  const all = await problems();
  for (const [n, { name, expected, error, warns }] of cases.entries()) {
    if (!error) assert.deepEqual(await values(`c${n}`), expected, name);
    else await assert.rejects(values(`c${n}`), failure('CONFIG_INVALID', /\.cfg:\d/));
    const severity = error ? 'error' : 'warning';
    if (error || warns)
      assert.ok(
        all.some((p) => p.pid === `c${n}` && p.severity === severity && p.line > 0),
        name,
      );
  }
});

test('every recorded filter matches its configurations', async (t) => {
  const { files, cases } = vectors('filters');
  const { call } = await testService(
    t,
    Object.fromEntries(Object.entries(files).map(([pid, text]) => [`${pid}.cfg`, text])),
  );
  for (const { filter, matches, error } of cases) {
    if (error && filter.trim())
      await assert.rejects(call('listConfigurations', filter), failure('INVALID_FILTER', /position/));
    if (!error)
      assert.deepEqual(
        (await call('listConfigurations', filter)).map(({ pid }) => pid),
        matches,
        filter,
      );
  }
  await assert.rejects(call('listConfigurations', '(!'.repeat(100_000)), { code: -32009 });
});

test('a configuration shows its PID, its factory and its file', async (t) => {
  const { config, etc } = await testService(t, { 'my-app~x.cfg': 'service.pid=other\nd=${karaf.name}\n' });
  const supplied = {
    'service.pid': 'my-app~x',
    'service.factoryPid': 'my-app',
    'felix.fileinstall.filename': `file:${etc}/my-app~x.cfg`,
  };
  assert.deepEqual(
    { ...config.get('my-app~x'), revision: 0 },
    {
      pid: 'my-app~x',
      factoryPid: 'my-app',
      location: null,
      revision: 0,
      readOnly: false,
      properties: { d: 'root', ...supplied },
      raw: { d: '${karaf.name}', ...supplied },
    },
  );
  assert.ok(Object.isFrozen(config.get('my-app~x').properties));
});

test('hidden files, leftovers, folders and pipes are skipped in silence, and JSON files with a warning', async (t) => {
  const names = [
    'a.cfg',
    '.b.cfg',
    '.#a.cfg',
    '#a.cfg#',
    'a.cfg~',
    'a.cfg.swp',
    'a.cfg.bak',
    'users.properties',
    'system.properties',
    'j.json',
    'jmx.acl.cfg.json',
    'sub.cfg/c.cfg',
  ];
  const base = tempFolder(t, Object.fromEntries(names.map((name) => [`etc/${name}`, 'x=1\n'])));
  execFileSync('mkfifo', [join(base, 'etc/pipe.cfg')]);
  const { pids, problems } = await serviceOn(t, base, { install: { filter: '.*' } });
  assert.deepEqual(await pids(), ['a']);
  assert.deepEqual(
    (await problems()).map(({ file, severity }) => [file, severity]),
    [['jmx.acl.cfg.json', 'warning']],
  );
});

test('of two files with one PID the first by name wins, until it goes', async (t) => {
  const { call, values, problems, events } = await testService(t, {
    'db~x.cfg': 'a=2\n',
    'db-x.cfg': 'a=1\n',
  });
  assert.deepEqual(await values('db~x'), { a: '1' });
  assert.deepEqual(
    (await problems()).map(({ file }) => file),
    ['db~x.cfg'],
  );
  await call('delete', 'db-x');
  assert.deepEqual(
    [await values('db-x'), await problems(), events.all[0].type],
    [{ a: '2' }, [], 'config.updated'],
  );
});

test('a variable overrides a key, is never written, and is reported', async (t) => {
  const env = { DB_MAIN_PORT: '2', DB_MAIN_OTHER: '3' };
  const { call, values, problems, read, base } = await testService(t, { 'db-main.cfg': 'port=1\n' }, { env });
  assert.deepEqual(await values('db-main'), { port: '2' });
  await call('setProperty', 'db-main', 'port', '5');
  assert.deepEqual([read('db-main.cfg'), await values('db-main')], ['port=5\n', { port: '2' }]);
  assert.match((await problems())[0].message, /DB_MAIN_PORT, which wins/);
  const without = await serviceOn(t, base, { env, envOverrides: false });
  assert.deepEqual([await without.values('db-main'), await without.problems()], [{ port: '5' }, []]);
});

test("Karaf 4's placeholders nest, convert, and never expand what they read", async (t) => {
  const text = [
    'h=$[env:NOPE;default=$[prop:nope;default=localhost]]',
    'p=$[env:NOPE;type=Integer[];delimiter=,;default=80,81]',
    'u=$[env:U]',
    'v=$[env:V]',
    'k=$[secret:nope]',
  ].join('\n');
  const options = { env: { U: '$[env:U]', V: '${x}' }, properties: { [SECRETS_DIR]: 'one, two' } };
  const { values, problems } = await testService(t, { 'p.cfg': text }, options);
  assert.deepEqual(await values('p'), {
    h: 'localhost',
    p: [80, 81],
    u: '$[env:U]',
    v: '${x}',
    k: '$[secret:nope]',
  });
  assert.match((await problems())[0].message, /'nope'.*\/one' or '.*\/two'/);
});

test('a secret file that appears or changes updates the configuration', async (t) => {
  const options = { install: { poll: 20 }, properties: { [SECRETS_DIR]: 'secrets' } };
  const { values, events, base } = await testService(
    t,
    { 'p.cfg': 'k=$[secret:db]\n', 'q.cfg': 'k=$[secret:../etc/p.cfg]\n' },
    options,
  );
  for (const secret of ['one', '${two}']) {
    saveFile(join(base, 'secrets/db'), `${secret}\n`);
    assert.deepEqual((await events.next()).keys, ['k']);
    assert.deepEqual(await values('p'), { k: secret });
  }
  assert.deepEqual(await values('q'), { k: '$[secret:../etc/p.cfg]' });
});

test('a folder with braces, spaces, #, % and accents in its path works, and gives valid URLs', async (t) => {
  const base = tempFolder(t);
  const etc = join(base, 'é {a,b} #1 %20 [x] *');
  mkdirSync(etc);
  const { call, save, events, config } = await serviceOn(t, base, { etc, install: { poll: 600_000 } });
  await call('create', 'a #%?');
  save('a #%?.cfg', 'x=1\n');
  await events.next(({ origin }) => origin === 'file');
  assert.equal(
    fileURLToPath(config.get('a #%?').properties['felix.fileinstall.filename']),
    join(etc, 'a #%?.cfg'),
  );
});

test('a file past the size limit is reported, and is saved to history before it is deleted', async (t) => {
  const big = `a=${'x'.repeat(5 << 20)}\n`;
  const { call, problems, pids, log, base } = await testService(t, { 'big.cfg': big, 'p.cfg': 'a=1\n' });
  assert.deepEqual(await pids(), ['p']);
  assert.match((await problems())[0].message, /4 MiB/);
  assert.match(log.all.join('\n'), /error big\.cfg: .*4 MiB/);
  await assert.rejects(call('setProperty', 'big', 'a', '1'), failure('CONFIG_INVALID'));
  await call('delete', 'big');
  await call('rollback', 'big', (await call('getHistory', 'big'))[1].revision);
  assert.ok(readFileSync(join(base, 'etc/big.cfg'), 'utf8') === big);
  assert.match((await problems())[0].message, /4 MiB/);
});

test('no read touches the disk', async (t) => {
  const used = [];
  const spy = ([name, call]) => [name, (...args) => (used.push(name), call(...args))];
  const disk = Object.fromEntries(Object.entries(realDisk).map(spy));
  const { call, pids, problems } = await testService(
    t,
    { 'p.cfg': 'a=${b}\n' },
    { disk, install: { poll: 600_000 } },
  );
  assert.ok(used.splice(0).includes('read'));
  for (const operation of ['exists', 'listProperties', 'getProperties', 'getConfiguration', 'getSchema']) {
    await call(operation, 'p');
    await call(operation, 'missing').catch(() => {});
  }
  await Promise.all([call('getProperty', 'p', 'a'), call('listConfigurations', '(a=*)'), pids(), problems()]);
  assert.deepEqual(used, []);
});
