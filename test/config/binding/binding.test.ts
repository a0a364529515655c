import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IsInt, IsOptional, IsString, Min, ValidateBy } from 'class-validator';
import { failure, testService } from '../service';

class LogSettings {
  @IsInt() @Min(1) size: number = 500;
  @IsString() pattern: string = '%m%n';
}

test('a binding is an instance of the class, with converted values and defaults', async (t) => {
  const { config, call } = await testService(t, { 'log.cfg': 'size = 20 \nunknown=1\n' });
  const log = config.bind('log', LogSettings, { location: 'acme-logging' });
  assert.ok(log.current instanceof LogSettings && Object.isFrozen(log.current));
  assert.deepEqual([log.current.size, log.current.pattern], [20, '%m%n']);
  assert.deepEqual({ ...config.bind('missing', LogSettings).current }, { size: 500, pattern: '%m%n' });
  assert.equal(config.get('log').location, 'acme-logging');
  log.close();
  assert.deepEqual([config.get('log').location, await call('getSchema', 'log')], [null, null]);
  await call('setProperty', 'log', 'size', '0');
  assert.equal(log.current.size, 20);
});

test('text is converted by the stated type, the emitted one, the default or the constraint', async (t) => {
  class Settings {
    stated = 'text';
    @IsOptional() emitted?: boolean;
    byDefault = 1.5;
    byConstraint;
    ports = [];
    since;
    big;
    limits;
    version = '';
    blank;
  }
  const text =
    'stated=1\nemitted=TRUE\nbyDefault=2e3\nmax.size=7\nports=80, 81\nsince=2020-01-02\nbig=9007199254740993\nlimits={"a":1}\nversion=1.10\nblank=\n';
  const { config } = await testService(t, { 'p.cfg': text });
  const fields = {
    stated: { type: Number },
    byConstraint: { key: 'max.size', constraints: [IsInt()] },
    ports: { type: [Number] },
    since: { type: Date },
    big: { type: BigInt },
    limits: { type: Object },
    blank: { type: Number, optional: true },
  };
  assert.deepEqual(
    { ...config.bind('p', Settings, { fields }).current },
    {
      stated: 1,
      emitted: true,
      byDefault: 2000,
      byConstraint: 7,
      ports: [80, 81],
      since: new Date('2020-01-02'),
      big: 9007199254740993n,
      limits: { a: 1 },
      version: '1.10',
      blank: undefined,
    },
  );
});

test('text that is nearly a number is refused, never guessed at', async (t) => {
  const { config, call } = await testService(t);
  config.bind('log', LogSettings);
  for (const size of ['', ' ', '0x10', '1,000', '12px', '1.5', 'Infinity', '9007199254740993', '0']) {
    await assert.rejects(
      call('setProperty', 'log', 'size', size),
      failure('CONFIG_INVALID', /size must/),
      size,
    );
  }
  assert.equal(config.get('log'), undefined);
});

test('listeners hear each change in order, and one that fails harms no other', async (t) => {
  const { config, call, log } = await testService(t, { 'log.cfg': 'size=1\n' });
  const binding = config.bind('log', LogSettings);
  const heard = [];
  binding.onChange(() => assert.fail('thrown'));
  // oxlint-disable-next-line typescript/no-misused-promises
  binding.onChange(() => Promise.reject(new Error('rejected')));
  const stop = binding.onChange((next, previous) => heard.push([previous.size, next.size]));
  await Promise.all([2, 3].map((size) => config.apply('log', { set: { size } })));
  await call('setProperty', 'log', 'unrelated', '1');
  await config.delete('log');
  stop();
  await config.apply('log', { set: { size: 4 } });
  assert.deepEqual(heard, [
    [1, 2],
    [2, 3],
    [3, 500],
  ]);
  assert.match(log.all.join('\n'), /listener failed: thrown[^]*listener failed: rejected/);
});

test('a hand edit that breaks the class is reported, and can be repaired one key at a time', async (t) => {
  class Pool {
    @Min(1) min: number = 1;
    @Min(1) max: number = 1;
  }
  const { config, save, events, problems, call } = await testService(t, { 'pool.cfg': 'min=2\n' });
  const pool = config.bind('pool', Pool);
  save('pool.cfg', 'min=0\nmax=lots\n');
  await events.next();
  assert.deepEqual(
    (await problems()).map(({ pid, file, line, severity }) => [pid, file, line, severity]),
    [
      ['pool', 'pool.cfg', 1, 'error'],
      ['pool', 'pool.cfg', 2, 'error'],
    ],
  );
  await assert.rejects(call('setProperty', 'pool', 'min', '-1'), failure('CONFIG_INVALID'));
  await call('setProperty', 'pool', 'min', '3');
  assert.deepEqual({ ...pool.current }, { min: 2, max: 1 });
  await call('setProperty', 'pool', 'max', '4');
  assert.deepEqual([{ ...pool.current }, await problems()], [{ min: 3, max: 4 }, []]);
});

test('bind throws if the file is broken or breaks the class, and then binds nothing', async (t) => {
  const { config } = await testService(t, {
    'a.cfg': 'size=many\n',
    'b.cfg': 'size=\\u\n',
    'f-x.cfg': 'size=0\n',
  });
  assert.throws(
    () => config.bind('a', LogSettings),
    failure('CONFIG_INVALID', /'a' to LogSettings: size must be an integer/),
  );
  assert.throws(() => config.bind('b', LogSettings), failure('CONFIG_INVALID', /b\.cfg:1/));
  assert.throws(() => config.bindFactory('f', LogSettings), failure('CONFIG_INVALID', /'f-x'/));
  assert.throws(() => config.bind('../x', LogSettings), failure('INVALID_PID'));
  const constraints = [ValidateBy({ name: 'slow', validator: { validate: async () => true } })];
  assert.throws(
    () => config.bind('c', LogSettings, { fields: { size: { constraints } } }),
    /async constraint/,
  );
  assert.equal(config.get('a').location, null);
});

test('a delete, a dry run or a rollback that would break the class is refused too', async (t) => {
  class Database {
    @IsString() url: string;
  }
  const { config, call, revision } = await testService(t, { 'db.cfg': '' });
  const empty = await revision('db');
  await call('setProperty', 'db', 'url', 'x');
  config.bind('db', Database);
  await assert.rejects(call('delete', 'db'), failure('CONFIG_INVALID', /url/));
  await assert.rejects(call('apply', 'db', { delete: ['url'], dryRun: true }), failure('CONFIG_INVALID'));
  await assert.rejects(call('rollback', 'db', empty), failure('CONFIG_INVALID'));
});

test("bindFactory follows every configuration of a factory, and keeps each one's last good value", async (t) => {
  const { config, call, save, events } = await testService(t, {
    'log-a.cfg': 'size=1\n',
    'log.cfg': 'size=0\n',
    'logs-a.cfg': 'size=0\n',
  });
  const logs = config.bindFactory('log', LogSettings);
  const sizes = (map) => Object.fromEntries([...map].map(([pid, { size }]) => [pid, size]));
  const heard = [];
  logs.onChange((next, previous) => heard.push([sizes(previous), sizes(next)]));
  await call('setProperty', 'log~b', 'size', '2');
  await assert.rejects(call('createFactoryConfiguration', 'log', { size: 0 }), failure('CONFIG_INVALID'));
  save('log~b.cfg', 'size=0\n');
  await events.next(({ origin }) => origin === 'file');
  await call('delete', 'log-a');
  assert.deepEqual(heard, [
    [{ 'log-a': 1 }, { 'log-a': 1, 'log~b': 2 }],
    [{ 'log-a': 1, 'log~b': 2 }, { 'log~b': 2 }],
  ]);
});

test("getSchema describes the bound class by the file's keys", async (t) => {
  const { config, call } = await testService(t);
  config.bindFactory('log', LogSettings, {
    fields: { size: { key: 'max.size', description: 'Entries kept' } },
  });
  const schema = {
    title: 'LogSettings',
    type: 'object',
    properties: {
      'max.size': { type: 'integer', minimum: 1, description: 'Entries kept', default: 500 },
      pattern: { type: 'string', default: '%m%n' },
    },
  };
  assert.deepEqual([await call('getSchema', 'log-x'), await call('getSchema', 'log')], [schema, schema]);
});

test('a change with a misspelt option or a wrong type is refused', async (t) => {
  const { config } = await testService(t);
  for (const change of [
    { dryrun: true },
    { delete: 'a' },
    { set: [] },
    { set: { a: null } },
    { set: { a: {} } },
    null,
  ]) {
    await assert.rejects(config.apply('p', change), failure('CONFIG_INVALID'));
  }
  assert.deepEqual(config.list(), []);
});
