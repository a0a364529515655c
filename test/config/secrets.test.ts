import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { IsIn } from 'class-validator';
import { MASK } from '../../src/secrets/mask';
import { saveFile, tempFolder } from '../support/folder';
import { failure, MANAGER, serviceOn } from './service';

const MARKER = 'zq9marker';
const DENIED = { code: -32007 };

async function withSecrets(t, text, files = {}) {
  const base = tempFolder(t, { 'etc/p.cfg': text, 'secrets/db': `${MARKER}\n`, ...files });
  const admin = await serviceOn(t, base, {
    env: { DB_PASSWORD: MARKER, PLAIN: 'plain', AWS_SECRET_ACCESS_KEY: MARKER, P_TOKEN: MARKER, P_NEW: 'x' },
    properties: {
      'org.apache.felix.configadmin.plugin.interpolation.secretsdir': 'secrets',
      'app.key': MARKER,
      'karaf.token': MARKER,
    },
  });
  return { ...admin, manager: admin.as(MANAGER) };
}

test('a planted secret shows in no reply, notification or log line below admin', async (t) => {
  const text = `password=${MARKER}\nurl=db://u:${MARKER}@h/\nfile=$[secret:db]\nenv=\${env:DB_PASSWORD}\nbuilt=<\${password}>\ntoken=x\nodd.secret=a\${${MARKER}}\npin=${MARKER}\npin.copy=\${pin}\nopen=1\n`;
  const { call, config, manager, log, save, events, base } = await withSecrets(t, text);
  class Settings {
    pin: string = `${MARKER}.default`;
  }
  const constraints = [IsIn([MARKER, `${MARKER}.default`], { message: '$value is wrong' })];
  config.bind('p', Settings, { fields: { pin: { secret: true, constraints } } }).onChange(() => {});
  config.onChange(() => assert.fail(`cannot connect with ${MARKER}`));
  await call('apply', 'p', { set: { password: `${MARKER}2`, 'old.secret': MARKER } });
  await call('deleteProperty', 'p', 'old.secret');
  save('p.cfg', text.replace(`pin=${MARKER}`, `pin=${MARKER}3`));
  await events.next(({ origin }) => origin === 'file');
  saveFile(join(base, 'etc/broken.cfg'), `password=${MARKER}\\u12\n`);
  await events.next(({ type }) => type === 'config.invalid');

  const history = await manager.call('getHistory', 'p');
  const replies = await Promise.allSettled([
    ...['listProperties', 'getProperties', 'getConfiguration', 'getHistory', 'getSchema'].flatMap(
      (operation) => [manager.call(operation, 'p'), manager.call(operation, 'broken')],
    ),
    manager.call('getProperty', 'p', 'built'),
    manager.call('listConfigurations'),
    manager.problems(),
    manager.call('apply', 'p', {
      set: { password: 'x', url: 'y' },
      delete: ['file', 'env', 'built'],
      dryRun: true,
    }),
    manager.call('appendProperty', 'p', 'pin', '4'),
    manager.call('rollback', 'p', history.at(-1).revision),
  ]);
  const seen = JSON.stringify([
    replies.map((reply: any) => reply.value ?? reply.reason),
    manager.events.all,
    log.all,
  ]);
  assert.ok(seen.includes(MASK) && seen.includes('breaks the constraint isIn'));
  assert.equal(seen.match(new RegExp(`.{0,80}${MARKER}`))?.[0], undefined);
  const visible = Object.entries(await manager.values('p')).filter(([, value]) => value !== MASK);
  assert.deepEqual(visible, [['open', '1']]);
  assert.equal(await call('getProperty', 'p', 'built'), `<${MARKER}>`);
});

test('a filter cannot test a secret', async (t) => {
  const { call, manager } = await withSecrets(t, `password=${MARKER}\n`);
  for (const filter of [`(password=${MARKER})`, '(PASSWORD=z*)', '(password>=z)', `(password~=${MARKER})`]) {
    assert.equal((await call('listConfigurations', filter)).length, 1);
    assert.deepEqual(await manager.call('listConfigurations', filter), []);
  }
});

test('writing the mask back changes nothing', async (t) => {
  const text = `password=${MARKER}\nurl=x/\${password}\nhost=\${env:PLAIN}\nn=1\n`;
  const { manager, read, events } = await withSecrets(t, text);
  const { properties, raw } = await manager.call('getConfiguration', 'p');
  await manager.call('update', 'p', properties);
  await manager.call('apply', 'p', { set: raw });
  await manager.call('appendProperty', 'p', 'password', MASK);
  await manager.call('setProperty', 'p', 'new.password', MASK);
  assert.deepEqual(events.all, []);
  await manager.call('update', 'p', { ...properties, n: '2' });
  assert.equal(read('p.cfg'), text.replace('n=1', 'n=2'));
});

const guesses = {
  'a dry run': (manager, guess) => manager.call('apply', 'p', { set: { password: guess }, dryRun: true }),
  'a write': (manager, guess) => manager.call('apply', 'p', { set: { password: guess } }),
  'an update': (manager, guess) => manager.call('update', 'p', { password: MASK, url: MASK, env: guess }),
  'a write and a rollback': async (manager, guess) => {
    const revision = await manager.revision('p');
    await Promise.all([
      manager.call('setProperty', 'p', 'password', guess),
      manager.call('rollback', 'p', revision),
    ]);
  },
  'a placeholder that makes a cycle of a right guess': (manager, guess) =>
    manager.call('apply', 'p', {
      set: { 'a.secret': '${k${password}}', [`k${guess}`]: '${a.secret}' },
      dryRun: true,
    }),
  'the same with a variable': (manager, guess) =>
    manager.call('apply', 'p', { set: { a: '${k${env:DB_PASSWORD}}', [`k${guess}`]: '${a}' }, dryRun: true }),
};
for (const [how, attempt] of Object.entries(guesses)) {
  test(`${how} looks the same whether a guess at a secret is right or wrong`, async (t) => {
    const observe = async (guess) => {
      const { manager } = await withSecrets(
        t,
        `password=${MARKER}\nurl=x/\${password}\nenv=\${env:DB_PASSWORD}\n`,
      );
      const before = await manager.revision('p');
      const reply = await attempt(manager, guess).catch((error) => error);
      const seen = [
        reply,
        manager.events.all,
        await manager.call('getHistory', 'p'),
        await manager.call('getConfiguration', 'p'),
      ];
      return JSON.stringify(seen, (key, value) =>
        key === 'revision' ? value === before : /time|filename/.test(key) ? 0 : value,
      ).replaceAll(guess, 'the guess');
    };
    assert.equal(await observe(MARKER), await observe('wrongwrong'));
  });
}

test('below admin no placeholder may be written that reads the environment, a secret or a private property', async (t) => {
  const text = `password=${MARKER}\nhost=\${env:PLAIN:+set}\nwhich=host\npicked=\${\${which}}\napp.key=shadow\nshown=\${app.key}\n`;
  const { manager, read, call } = await withSecrets(t, text);
  for (const value of [
    '${env:PLAIN}',
    '${env:UNSET}',
    '$[env:PLAIN]',
    '$[secret:db]',
    '$[prop:app.key]',
    '${java.home}',
    '${karaf.token}',
    '${password}',
    '$[conf:password]',
    '$[conf:later.password]',
    '${which:-${env:PLAIN}}',
    '${e${nothing:-nv}:PLAIN}',
  ]) {
    await assert.rejects(manager.call('setProperty', 'p', 'x', value), DENIED, value);
    await assert.rejects(manager.call('apply', 'p', { set: { host: value }, dryRun: true }), DENIED, value);
    await assert.rejects(manager.call('appendProperty', 'p', 'host', value), DENIED, value);
    await assert.rejects(manager.call('update', 'other', { x: value }), DENIED, value);
  }
  await assert.rejects(manager.call('setProperty', 'p', 'which', 'password'), DENIED);
  await assert.rejects(manager.call('deleteProperty', 'p', 'app.key'), DENIED);
  assert.equal(read('p.cfg'), text);

  await manager.call('appendProperty', 'p', 'host', '/more');
  await manager.call('apply', 'p', { set: { dir: '${karaf.name}/${which}' } });
  await manager.call('apply', 'p', { set: { text: '${env:PLAIN}' }, literal: true });
  const { host, dir, text: literal } = await manager.values('p');
  assert.deepEqual([host, dir, literal], ['set/more', 'root/host', '${env:PLAIN}']);
  await call('setProperty', 'p', 'x', '${env:PLAIN}');
});

test('several appends cannot form a forbidden placeholder, not even within one commit', async (t) => {
  const { manager } = await withSecrets(t, `password=${MARKER}\n`);
  for (const [n, parts] of [
    ['$', '{env:PL', 'AIN}'],
    ['${pass', 'word', '}'],
    ['$[secret', ':db', ']'],
    ['${app.key', '', '}'],
  ].entries()) {
    const results: any[] = await Promise.allSettled(
      parts.map((part) => manager.call('appendProperty', 'p', `k${n}`, part)),
    );
    assert.deepEqual(
      results.map(({ reason }) => reason?.code),
      [undefined, undefined, DENIED.code],
    );
  }
});

test('a rollback cannot bring back a forbidden placeholder, but keeps one that is still there', async (t) => {
  const { call, manager, revision, values } = await withSecrets(t, 'a=${env:PLAIN}\nb=${env:PLAIN}\nn=1\n');
  const first = await revision('p');
  const second = (await call('apply', 'p', { delete: ['a'] })).revision;
  await manager.call('setProperty', 'p', 'n', '2');
  await assert.rejects(manager.call('rollback', 'p', first), DENIED);
  await manager.call('rollback', 'p', second);
  assert.deepEqual(await values('p'), { b: 'plain', n: '1' });
});

test('below admin nobody creates a key that a variable overrides, or turns a secret into plain text', async (t) => {
  const { manager, call, pids } = await withSecrets(t, `login=db://u:\nurl=\${login}${MARKER}@h\n`);
  await assert.rejects(manager.call('setProperty', 'aws.secret.access', 'key', 'x'), DENIED);
  await assert.rejects(
    manager.call('createFactoryConfiguration', 'aws', 'secret', { 'access-key': '' }),
    DENIED,
  );
  await assert.rejects(manager.call('appendProperty', 'p', 'new', 'x'), DENIED);
  await assert.rejects(manager.call('setProperty', 'p', 'login', ''), DENIED);
  assert.deepEqual(await pids(), ['p']);
  await call('setProperty', 'p', 'new', 'x');
  await manager.call('setProperty', 'p', 'new', 'y');
});

test('every write is checked on the PID that it would really touch, and lists leave out what may not be read', async (t) => {
  const { as, manager, revision } = await withSecrets(t, '', { 'etc/locked~x.cfg': 'a=1\na=2\n' });
  const checked = new Set();
  const checkWrite = (pid) => (checked.add(pid), MANAGER.checkWrite(pid));
  const { call } = as({ ...MANAGER, checkWrite });
  for (const [operation, ...args] of [
    ['create'],
    ['delete'],
    ['delete', ['a']],
    ['setProperty', 'a', '3'],
    ['appendProperty', 'a', '3'],
    ['deleteProperty', 'a'],
    ['update', {}],
    ['append', {}],
    ['apply', { dryRun: true }],
    ['rollback', await revision('locked~x')],
    ['clearHistory'],
  ]) {
    await assert.rejects(call(operation, 'locked-x', ...args), DENIED);
  }
  await assert.rejects(call('createFactoryConfiguration', 'locked', 'x'), DENIED);
  assert.deepEqual([...checked], ['locked~x']);
  assert.deepEqual(
    [await manager.pids(), await manager.problems(), (await manager.call('listConfigurations')).length],
    [['p'], [], 1],
  );
  await assert.rejects(manager.call('getProperties', 'lockd~x'), failure('CONFIG_NOT_FOUND', /'lockd~x'$/));
});

test('the service tells the gate which arguments are secret', async (t) => {
  const { service } = await withSecrets(t, 'file=$[secret:db]\nn=1\n');
  const cases = [
    ['p', 'file'],
    ['q', 'db.password'],
    ['p', 'n', 'db://u:pw@h'],
    ['p', 'n', '2'],
    ['../x', 'n'],
  ] as const;
  assert.deepEqual(
    cases.map(([pid, key, value]) => service.isSecret(pid, key, value)),
    [true, true, true, false, false],
  );
});
