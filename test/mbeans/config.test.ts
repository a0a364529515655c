import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONFIG, failure, testService } from '../config/service';

test('every member and parameter has a name and a description, and reads differ from changes', async (t) => {
  const { className, attributes, operations } = (await testService(t)).mbeans.getMBeanInfo(CONFIG);
  assert.equal(className, 'ConfigMBean');
  assert.deepEqual(
    attributes.map(({ name, type }) => `${type} ${name}`),
    [
      'java.util.List Configs',
      'java.util.List Problems',
      'java.util.List Trials',
      ...['Running', 'Committed', 'Reverted', 'Aborted'].map((state) => `long Trials${state}`),
    ],
  );
  for (const member of [...attributes, ...operations, ...operations.flatMap(({ signature }) => signature)]) {
    assert.ok(member.description, member.name);
  }
  for (const { name, impact } of operations)
    assert.equal(impact, /^(get|list|exists)/.test(name) ? 'INFO' : 'ACTION');
  const signatures = operations.map(
    ({ name, signature }) => `${name}(${signature.map(({ type }) => type.split('.').at(-1))})`,
  );
  for (const karafs of [
    'listProperties(String)',
    'setProperty(String,String,String)',
    'appendProperty(String,String,String)',
    'deleteProperty(String,String)',
    'create(String)',
    'update(String,Map)',
    'delete(String)',
    'delete(String,List)',
    'append(String,Map)',
    'createFactoryConfiguration(String,String,Map)',
  ]) {
    assert.ok(signatures.includes(karafs), karafs);
  }
});

test('properties are listed as sorted text, and given with their types', async (t) => {
  const { call, values, etc } = await testService(t, { 'p.cfg': 'z=I"1"\na=["x","y"]\n' });
  assert.deepEqual(await call('listProperties', 'p'), [
    'a=[x, y]',
    `felix.fileinstall.filename=file:${etc}/p.cfg`,
    'service.pid=p',
    'z=1',
  ]);
  assert.deepEqual(await values('p'), { z: 1, a: ['x', 'y'] });
  const got = await Promise.all(['z', 'missing', 'constructor'].map((key) => call('getProperty', 'p', key)));
  assert.deepEqual(got, ['1', null, null]);
});

test('each overload of createFactoryConfiguration returns the new PID', async (t) => {
  const { call, values, config } = await testService(t);
  const create = (...args) => call('createFactoryConfiguration', ...args);
  assert.match(await create('db'), /^db-[\da-f-]{36}$/);
  assert.deepEqual(await values(await create('db', { a: 1 })), { a: '1' });
  assert.deepEqual(
    [await create('db', 'main', { a: 2 }), await create('db', 'main')],
    ['db-main', 'db-main'],
  );
  await assert.rejects(create('db', 'main', { a: 3 }), failure('CONFIG_CONFLICT'));
  assert.deepEqual(await values('db-main'), { a: '2' });
  assert.equal(config.get(await create('my-app', 'x')).factoryPid, 'my-app');
  assert.equal(config.get(await create('db', 'a~b')).factoryPid, 'db');
});

test('arguments of the wrong shape are refused before anything is written', async (t) => {
  const { call, pids } = await testService(t);
  for (const args of [
    ['create', 1],
    ['setProperty', 'p', 'a', null],
    ['setProperty', 'p', 'a', { b: 1 }],
    ['update', 'p', { a: [{}] }],
    ['update', 'p', []],
    ['apply', 'p', { dryrun: true }],
    ['apply', 'p', { delete: [1] }],
    ['apply', 'p', { set: { a: null } }],
  ] as [string][]) {
    await assert.rejects(
      call(...args),
      (error: any) => error.code === -32602 && error.data.violations.length > 0,
    );
  }
  assert.deepEqual(await pids(), []);
});

test('an empty ifRevision creates a configuration only if there is none', async (t) => {
  const { call } = await testService(t);
  await call('apply', 'p', { set: { a: 1 }, ifRevision: '' });
  await assert.rejects(call('apply', 'p', { set: { a: 2 }, ifRevision: '' }), failure('CONFIG_CONFLICT'));
});
