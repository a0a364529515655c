import assert from 'node:assert/strict';
import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { realDisk } from '../../../src/config/store/folder/disk';
import { saveFile, tempFolder } from '../../support/folder';
import { eventsSoFar, observedDisk } from '../progress';
import { failure, MANAGER, serviceOn, testService, until } from '../service';

const edits: [title: string, before: string, calls: any[][], after: string][] = [
  [
    'appending keeps a placeholder',
    'dir=${karaf.data}/log\n',
    [['appendProperty', 'dir', '/old']],
    'dir=${karaf.data}/log/old\n',
  ],
  ['appending joins the texts', 'size=500\n', [['appendProperty', 'size', '1']], 'size=5001\n'],
  [
    "setting one key leaves another's placeholder",
    'user=${env:APP_USER}\nn=1\n',
    [['apply', { set: { n: 2 } }]],
    'user=${env:APP_USER}\nn=2\n',
  ],
  [
    'a key gets its own line after comments with no line end',
    '# one\n# two',
    [['setProperty', 'a', '1']],
    '# one\n# two\na = 1\n',
  ],
  [
    'separators and CRLF stay, on a new line too',
    'a : 1\r\n',
    [
      ['setProperty', 'a', '2'],
      ['setProperty', 'b', '3'],
    ],
    'a : 2\r\nb : 3\r\n',
  ],
  ['create leaves an existing configuration as it is', 'a=1\n', [['create']], 'a=1\n'],
  [
    'deleting a key removes every occurrence and no comment',
    '# a\na=1\nb=2\na=3\n',
    [
      ['deleteProperty', 'a'],
      ['deleteProperty', 'nope'],
    ],
    '# a\nb=2\n',
  ],
  [
    'append merges a map and delete takes a list',
    'a=1\nb=2\nc=3\n',
    [
      ['append', { b: 4, d: true }],
      ['delete', ['a', 'c']],
    ],
    'b=4\nd=true\n',
  ],
  [
    'setProperty pins a placeholder',
    'port=${env:PORT:-8080}\n',
    [['setProperty', 'port', '8080']],
    'port=8080\n',
  ],
  [
    'update keeps the source of what resolves the same',
    'a=1\nb=${a}\nu=${env:APP_USER}\nold=1\n',
    [['update', { a: 1, b: '1', u: 'ada', n: '2' }]],
    'a=1\nb=${a}\nu=${env:APP_USER}\nn=2\n',
  ],
  [
    'update pins only the keys whose value would move',
    'a=1\nb=${a}\nc=${b}\n',
    [['update', { a: '2', b: '1', c: '1' }]],
    'a=2\nb=1\nc=${b}\n',
  ],
  [
    'update copies no secret into the keys that read it',
    'password=old\nlogin=ada/${password}\ncopy=${login}\n',
    [['update', { password: 'new', login: 'ada/old', copy: 'ada/old' }]],
    'password=new\nlogin=ada/${password}\ncopy=${login}\n',
  ],
  [
    'update keeps the value of a key whose secret source it removes',
    'password=old\ndb.password=${password}\ncopy=${db.password}\n',
    [['update', { 'db.password': 'old', copy: 'old' }]],
    'db.password=old\ncopy=${db.password}\n',
  ],
  [
    'the supplied keys are ignored in input',
    'a=1\n',
    [
      ['update', { a: '2', 'service.pid': 'x', 'felix.fileinstall.filename': 'file:/tmp/x.cfg' }],
      ['setProperty', 'service.factoryPid', 'y'],
    ],
    'a=2\n',
  ],
  ['a typed key keeps its type', 'port=I"443"\n', [['setProperty', 'port', '80']], 'port=I"80"\n'],
];
for (const [title, before, calls, after] of edits) {
  test(title, async (t) => {
    const { call, read, etc } = await testService(t, { 'p.cfg': before }, { env: { APP_USER: 'ada' } });
    for (const [operation, ...args] of calls) await call(operation, 'p', ...args);
    assert.equal(read('p.cfg'), after);
    assert.deepEqual(readdirSync(etc), ['p.cfg']);
  });
}

test('a key after a dangling backslash is its own key', async (t) => {
  const first = await testService(t, { 'p.cfg': 'a=x\\' });
  await first.call('setProperty', 'p', 'b', '1');
  assert.deepEqual(await (await first.restart()).values('p'), { a: 'x', b: '1' });
});

test('backslashes, leading spaces and line breaks read back the same after a restart', async (t) => {
  const values = { unc: '\\\\host\\share', padded: '  x ', 'k\nadmin': 'v\nadmin=1', ['__proto__']: 'p' };
  const first = await testService(t);
  for (const [key, value] of Object.entries(values)) await first.call('setProperty', 'p', key, value);
  assert.deepEqual(await first.values('p'), values);
  assert.deepEqual(await (await first.restart()).values('p'), values);
});

test('reading a configuration and passing it back changes nothing', async (t) => {
  const files = {
    'p.cfg': 'a=${env:A}\nn=$[env:N;type=Integer[];delimiter=,;default=1,2]\nport=1\nt=$\\\\{a\\\\}\n',
  };
  const { call, events } = await testService(t, files, { env: { A: '${x}', P_PORT: '2' } });
  const { properties, raw } = await call('getConfiguration', 'p');
  await call('update', 'p', properties);
  await call('update', 'p', raw);
  assert.deepEqual(events.all, []);
});

test('setting a typed string twice changes no byte the second time, and a misfit is refused', async (t) => {
  const { call, read, events } = await testService(t, { 'p.cfg': 's="x"\nn=I"1"\n' });
  await call('setProperty', 'p', 's', 'a b=c');
  const once = read('p.cfg');
  await call('setProperty', 'p', 's', 'a b=c');
  await assert.rejects(
    call('apply', 'p', { set: { s: 'y', n: 'many' } }),
    failure('CONFIG_INVALID', /'n' has the type/),
  );
  assert.deepEqual([read('p.cfg'), events.all.length], [once, 1]);
});

test('one write gives one rename and one notification, however often the folder is scanned', async (t) => {
  let renames = 0;
  const rename = (from, to) => (renames++, realDisk.rename(from, to));
  const { disk, uses } = observedDisk({ ...realDisk, rename });
  const service = await testService(t, { 'p.cfg': 'a=1\n' }, { install: { poll: 20 }, disk });
  await service.call('setProperty', 'p', 'a', '2');
  await uses(service.path('p.cfg'), 5);
  assert.deepEqual([await eventsSoFar(service), renames], [[['config.updated', 'p', ['a']]], 1]);
});

test('reading or deleting from a missing PID makes no file, not even the folder', async (t) => {
  const { call, etc } = await testService(t);
  for (const args of [
    ['deleteProperty', 'p', 'a'],
    ['listProperties', 'p'],
    ['delete', 'p'],
    ['delete', 'p', ['a']],
    ['getProperty', 'p', 'a'],
    ['getHistory', 'p'],
  ] as [string][]) {
    await assert.rejects(call(...args), failure('CONFIG_NOT_FOUND', /'p'/));
  }
  assert.equal(existsSync(etc), false);
});

test('a PID, factory PID or alias that is no plain file name is refused, and nothing is written', async (t) => {
  const { call, base, etc } = await testService(t, { 'p.cfg': '' });
  for (const bad of ['../x', '/x', 'a\\b', '', '.x', '..', 'a\nb', 'a\0b', '\ud800', 'é'.repeat(101)]) {
    await assert.rejects(call('setProperty', bad, 'a', '1'), failure('INVALID_PID'));
    await assert.rejects(call('createFactoryConfiguration', bad, 'x'), failure('INVALID_PID'));
    await assert.rejects(call('createFactoryConfiguration', 'f', bad), failure('INVALID_PID'));
    for (const operation of ['create', 'delete', 'listProperties', 'getHistory', 'clearHistory']) {
      await assert.rejects(call(operation, bad), failure('INVALID_PID'));
    }
    await assert.rejects(call('rollback', bad, 'r'), failure('INVALID_PID'));
    assert.equal(await call('exists', bad), false);
  }
  assert.deepEqual([readdirSync(base).sort(), readdirSync(etc)], [['data', 'etc'], ['p.cfg']]);
  await call('create', 'é'.repeat(100));
});

test('a PID is never taken for a filter', async (t) => {
  const { call } = await testService(t, { 'p.cfg': 'a=1\n' });
  assert.deepEqual([await call('exists', '*'), await call('exists', 'x)(a=*')], [false, false]);
});

test('a new PID or key that differs only by letter case is refused, also when both arrive at once', async (t) => {
  const { call, pids, values } = await testService(t, { 'app.cfg': 'size=1\n' });
  await assert.rejects(call('create', 'App'), failure('INVALID_PID', /letter case/));
  await assert.rejects(call('delete', 'App'), failure('CONFIG_NOT_FOUND', /did you mean 'app'/));
  for (const set of [{ Size: '2' }, { a: '1', A: '2' }, { 'Service.Pid': 'x' }]) {
    await assert.rejects(call('apply', 'app', { set }), failure('CONFIG_INVALID', /letter case/));
  }
  await call('update', 'app', { Size: '2' });
  assert.deepEqual(await values('app'), { Size: '2' });
  await Promise.allSettled([call('create', 'new'), call('create', 'NEW')]);
  assert.deepEqual(await pids(), ['app', 'new']);
});

test('a file that appeared a moment ago under the other spelling gets no twin', async (t) => {
  const { call, save, etc, read } = await testService(t, { 'p.cfg': '' });
  save('db~main.cfg', 'a=1\n');
  await call('setProperty', 'db-main', 'b', '2');
  assert.deepEqual([readdirSync(etc).sort(), read('db~main.cfg')], [['db~main.cfg', 'p.cfg'], 'a=1\nb=2\n']);
});

test('a write keeps the mode, the owner and a symbolic link, and a rollback of a deletion the mode', async (t) => {
  const base = tempFolder(t, { 'elsewhere/real': 'a=1\n', 'etc/own.cfg': 'a=1\n' });
  const real = join(base, 'elsewhere/real');
  symlinkSync('../elsewhere/real', join(base, 'etc/p.cfg'));
  chmodSync(real, 0o640);
  chmodSync(join(base, 'etc/own.cfg'), 0o600);
  if (process.getuid() === 0) chownSync(real, 1234, 5678);
  const { mode, uid, gid } = statSync(real);
  const { call, path, revision } = await serviceOn(t, base);
  await call('setProperty', 'p', 'a', '2');
  assert.ok(lstatSync(path('p.cfg')).isSymbolicLink());
  assert.equal(readFileSync(real, 'utf8'), 'a=2\n');
  assert.deepEqual([statSync(real).mode, statSync(real).uid, statSync(real).gid], [mode, uid, gid]);
  await call('delete', 'p');
  assert.deepEqual(readdirSync(join(base, 'elsewhere')), ['real']);

  const before = await revision('own');
  await call('delete', 'own');
  await call('rollback', 'own', before);
  assert.equal(statSync(path('own.cfg')).mode & 0o777, 0o600);
});

test('readOnly follows the permissions, also for root, and writes meanwhile are refused', async (t) => {
  const { call, path, config, events } = await testService(t, { 'p.cfg': 'a=1\n' });
  chmodSync(path('p.cfg'), 0o444);
  await assert.rejects(call('setProperty', 'p', 'a', '2'), failure('CONFIG_READ_ONLY'));
  await assert.rejects(call('delete', 'p'), failure('CONFIG_READ_ONLY'));
  assert.equal(config.get('p').readOnly, true);
  chmodSync(path('p.cfg'), 0o644);
  await until(() => !config.get('p').readOnly);
  assert.deepEqual(events.all, []);
  await call('setProperty', 'p', 'a', '2');
});

function interruptedDisk() {
  let meanwhile;
  const fsync = (fd) => {
    meanwhile?.();
    meanwhile = undefined;
    return realDisk.fsync(fd);
  };
  return { disk: { ...realDisk, fsync }, atNextSync: (action) => (meanwhile = action) };
}

test('a hand edit that lands while the temporary file is being synced is not lost', async (t) => {
  const { disk, atNextSync } = interruptedDisk();
  const { call, path, read } = await testService(t, { 'p.cfg': 'a=1\n' }, { disk });
  atNextSync(() => saveFile(path('p.cfg'), 'a=1\nhand=1\n'));
  await call('appendProperty', 'p', 'a', '2');
  assert.equal(read('p.cfg'), 'a=12\nhand=1\n');
});

test('a key that a binding marks as secret while a write is on its way stays secret', async (t) => {
  const { disk, atNextSync } = interruptedDisk();
  const files = { 'p.cfg': 'code=4711\nn=1\n' };
  const { call, service, as } = await testService(t, files, { disk });
  class Login {
    code = '';
    n = '';
  }
  atNextSync(() => service.publicApi.bind('p', Login, { fields: { code: { secret: true } } }));
  for (const n of ['2', '3']) {
    await call('setProperty', 'p', 'n', n);
    assert.deepEqual(await as(MANAGER).values('p'), { code: '********', n });
  }
});

test("a write's diff is masked by the roles and the secrets of the moment of its reply", async (t) => {
  let meanwhile;
  const disk = { ...realDisk, fsync: (fd) => (meanwhile?.(), realDisk.fsync(fd)) };
  const { as, config } = await testService(t, { 'p.cfg': 'password=one\nword=one\n' }, { disk });
  const masked = (key) => [{ key, before: '********', after: '********' }];
  const access = { ...MANAGER, trusted: true };
  const { call } = as(access);
  meanwhile = () => (access.trusted = false);
  assert.deepEqual((await call('apply', 'p', { set: { password: 'two' } })).diff, masked('password'));

  class Login {
    word = '';
  }
  meanwhile = () => config.bind('p', Login, { fields: { word: { secret: true } } });
  assert.deepEqual((await call('apply', 'p', { set: { word: 'two' } })).diff, masked('word'));
});

test('calls that wait for a commit share the next one', async (t) => {
  let syncs = 0;
  const disk = { ...realDisk, fsync: (fd) => (syncs++, realDisk.fsync(fd)) };
  const { call } = await testService(t, { 'p.cfg': '' }, { disk });
  await Promise.all(Array.from({ length: 64 }, (_, n) => call('setProperty', 'p', `k${n}`, '1')));
  assert.ok(syncs < 64, `${syncs} syncs`);
});

test('two agents with different data folders lose no key, though one keeps deleting some', async (t) => {
  const a = await testService(t, { 'p.cfg': 'first=1\n' });
  const b = await serviceOn(t, a.base, { data: join(a.base, 'other') });
  const writer = async (_, w) => {
    for (let n = 0; n < 6; n++) {
      const gone = n === 3 && w === 0 ? ['first'] : [];
      await [a, b][w % 2].call('apply', 'p', { set: { [`w${w}.${n}`]: 1 }, delete: gone });
    }
  };
  await Promise.all(Array.from({ length: 8 }, writer));
  assert.equal(a.read('p.cfg').match(/^w/gm).length, 48);
  assert.doesNotMatch(a.read('p.cfg'), /first/);
});

test("an agent gets its turn although another's writes never stop looking unfinished", async (t) => {
  const a = await testService(t, { 'p.cfg': 'k0=1\n' });
  const b = await serviceOn(t, a.base, { data: join(a.base, 'other') });
  let done = false;
  const churn = async () => {
    for (let n = 1; !done; n++) await a.call('apply', 'p', { set: { [`k${n}`]: 1 }, delete: [`k${n - 1}`] });
  };
  const write = async () => {
    await a.events.next();
    await b.call('setProperty', 'p', 'other', '1').finally(() => (done = true));
  };
  await Promise.all([churn(), write()]);
  assert.match(a.read('p.cfg'), /^other=1$/m);
});

test('a change past a limit is refused', async (t) => {
  const { call, read } = await testService(t, { 'p.cfg': 'k0=xx\n' });
  const doubling = Object.fromEntries(
    Array.from({ length: 40 }, (_, n) => [`k${n + 1}`, `\${k${n}}\${k${n}}`]),
  );
  await assert.rejects(call('append', 'p', doubling), failure('CONFIG_INVALID', /4 MiB/));
  await assert.rejects(
    call('setProperty', 'p', 'big', 'x'.repeat(4 << 20)),
    failure('CONFIG_INVALID', /4 MiB/),
  );
  assert.equal(read('p.cfg'), 'k0=xx\n');
});
