import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { IsInt, Min } from 'class-validator';
import { ENCODERS } from '../support/cfg';
import { WITH_JSON } from '../support/json';
import { failure, MANAGER, testService } from './service';

const withJson = (t, files, options = {}) =>
  testService(t, files, { install: { filter: WITH_JSON }, ...options });
const WEB = '{\n  // The port\n  "port:Integer": 80,\n  "db": { "user": "u", "password": "hunter2" }\n}\n';
const DB = '{"user":"u","password":"hunter2"}';

test('a JSON file is followed, and keeps its last good values while it is broken', async (t) => {
  const { values, save, events, problems, call, read } = await withJson(t, { 'web.cfg.json': WEB });
  assert.deepEqual(await values('web'), { port: 80, db: DB });
  await call('setProperty', 'web', 'port', '81');
  assert.equal(read('web.cfg.json'), WEB.replace('80', '81'));
  await events.next();
  save('web.cfg.json', WEB.replace('80', '82'));
  assert.deepEqual((await events.next()).keys, ['port']);
  for (const [text, line] of [
    [WEB.replace('80,', '83'), 3],
    ['', 1],
  ] as const) {
    save('web.cfg.json', text);
    assert.equal((await events.next()).type, 'config.invalid');
    const [problem] = await problems();
    assert.deepEqual([(await values('web')).port, problem.severity, problem.line], [82, 'error', line]);
  }
  await call('rollback', 'web', (await call('getHistory', 'web')).at(-1).revision);
  assert.deepEqual([read('web.cfg.json'), await problems()], [WEB, []]);
});

test('a caller below admin sees no nested secret, and cannot copy one out', async (t) => {
  const { as, read } = await withJson(t, { 'web.cfg.json': WEB.replace('80,', '80, "open": {},') });
  const { call, values } = as(MANAGER);
  await call('update', 'web', { ...(await values('web')), port: 81 });
  assert.match(read('web.cfg.json'), /81.*hunter2/s);
  for (const value of ['{"x":"${db}"}', '{"x":"\\u0024{env:HOME}"}', '{"${db}":1}'])
    for (const key of ['open', 'added'])
      await assert.rejects(call('setProperty', 'web', key, value), /only an admin/);
  const seen = [await call('getConfiguration', 'web'), await call('getHistory', 'web')];
  assert.doesNotMatch(JSON.stringify(seen), /hunter2/);
});

test('a variable overrides a key of a JSON file by its type', async (t) => {
  const files = { 'web.cfg.json': '{"port:Integer": 1, "tags": ["a"]}' };
  const { values } = await withJson(t, files, { env: { WEB_PORT: '2', WEB_TAGS: '[b,c]' } });
  assert.deepEqual(await values('web'), { port: 2, tags: ['b', 'c'] });
});

test('format decides on a new file alone, and a revision is not restored into the other format', async (t) => {
  const { config, call, read, path } = await withJson(t, { 'old.cfg': 'a = 1\n' });
  await Promise.all([
    config.apply('db~x', { set: { a: 0 }, dryRun: true }),
    config.apply('db~x', { set: { a: 1 }, format: 'json' }),
    config.apply('db~x', { set: { b: 'x' } }),
    config.apply('plain', { set: { a: 1 } }),
  ]);
  assert.deepEqual([read('db~x.cfg.json'), read('plain.cfg')], ['{\n  "a": 1,\n  "b": "x"\n}\n', 'a = 1\n']);
  const { revision } = await config.apply('old', { set: { a: 2 }, format: 'json' });
  await config.delete('old');
  await config.apply('old', { format: 'json' });
  await assert.rejects(call('rollback', 'old', revision), failure('CONFIG_INVALID', /another format/));
  assert.equal(read('old.cfg.json'), '{}\n');
  await config.delete('old');
  await call('rollback', 'old', revision);
  assert.deepEqual([read('old.cfg'), existsSync(path('old.cfg.json'))], ['a = 2\n', false]);
  await assert.rejects(config.apply('x', { format: 'xml' as any }), failure('CONFIG_INVALID', /cfg or json/));
});

test('a JSON file that is not read says why', async (t) => {
  const messages = async ({ problems }) => (await problems()).map(({ message }) => message).join('\n');
  const plain = await testService(t, { 'a.cfg.json': '{}' });
  assert.deepEqual(await plain.pids(), []);
  assert.match(await messages(plain), /filter does not admit it.* \.\*\\\\\.\(cfg\|json\) /);
  await assert.rejects(plain.config.apply('b', { format: 'json' }), failure('INVALID_PID', /filter/));

  const both = await withJson(t, { 'a.cfg.json': '{}', 'a.config': '', 'mbean.agent.cfg.json': '{}' });
  assert.match(await messages(both), /^a.cfg.json is ignored, because a.config .*\n.*only from .cfg files$/);
  await assert.rejects(both.config.apply('jmx.acl', { format: 'json' }), failure('INVALID_PID', /only from/));
});

class Mail {
  host = 'localhost';
  port = 1;
  maxSize = 1;
  secure = false;
  tags: string[] = [];
}

test('nested values fill objects, classes and lists', async (t) => {
  class Server {
    host = '';
    @IsInt() port = 0;
  }
  class Pool {
    main = new Server();
    others: Server[] = [];
    limits = {};
    grid: number[][] = [];
  }
  const server = { host: 'h', port: 1 };
  const pool = { main: server, others: [server, server], limits: { a: [1] }, grid: [[1, 2], [3]] };
  const { config, call } = await withJson(t, { 'pool.cfg.json': JSON.stringify(pool) });
  const fields: any = { main: { type: Server }, others: { type: [Server] }, grid: { type: [[Number]] } };
  const { current } = config.bind('pool', Pool, { fields });
  assert.deepEqual(JSON.parse(JSON.stringify(current)), pool);
  assert.ok(current.others[1] instanceof Server);
  await assert.rejects(
    call('setProperty', 'pool', 'main', '{"port":"x"}'),
    failure('CONFIG_INVALID', /pool.cfg.json:1/),
  );
});

test('a JSON file gives the same object however it is saved, or a message that names the cause', async (t) => {
  const expected = { host: 'café', port: 2000, maxSize: 3, secure: true, tags: ['a', 'b'] };
  const clean = `// Mail\n{\n  "host": "café",\n  "port": 2000,\n  "maxSize": 3,\n  "secure": true,\n  "tags": ["a", "b"]\n}\n`;
  const edit = (from, to) => clean.replaceAll(from, to);
  const crlf = edit('\n', '\r\n');
  const { 'Windows-1252': ansi, ...unicode } = ENCODERS;
  const same = [
    ...Object.values(unicode).map((encode) => encode(crlf)),
    edit('\n', '\r'),
    edit('\n', '\r\r\n'),
    edit('\n', ' \t\n\n'),
    edit('\n', ' /* x */ // y\n'),
    `${crlf}\x1a`,
    JSON.stringify(expected),
    edit('é', '\\u00e9'),
    edit('port', 'port:Integer'),
    edit('2000', '"2000"'),
    edit('2000', '2000.0'),
    edit('true', '"Yes"'),
    edit('true', '1'),
    edit('["a", "b"]', '"a, b"'),
  ];
  const explained: [string | Buffer, RegExp][] = [
    [ansi(crlf), /Windows-1252/],
    [`\ufeff\ufeff${clean}`, /invisible/],
    [edit('  ', '\u00a0'), /invisible/],
    [edit('"café"', '“café”'), /typographic/],
    [edit('"', "'"), /double quotes/],
    [edit('// Mail', '# Mail'), /comment/],
    [edit(']', '],'), /comma/],
    [edit('2000', '2,000'), /thousands/],
    [edit('2000', '2.000'), /thousands/],
    [edit('2000', '"2,000"'), /thousands/],
    [edit('true', 'True'), /lower case/],
    [edit('host', 'Host'), /did you mean 'host'/],
    [edit('host', 'host '), /did you mean 'host'/],
    [edit('["a", "b"]', '"[a, b]"'), /brackets/],
    [edit('"café"', '{"name": "café"}'), /host must be/],
    [edit('"maxSize": 3', '"max": {"size": 3}'), /nesting makes no keys; write 'maxSize'/],
    [`{"mail": ${clean}}`, /nesting makes no keys/],
    [clean.slice(0, -2), /ends too early/],
    ['host = café\n', /\.cfg file/],
    [`{\\rtf1\\ansi ${clean}}`, /rich text/],
  ];
  const all = [...same, ...explained.map(([text]) => text)];
  const { config, problems } = await withJson(
    t,
    Object.fromEntries(all.map((text, at) => [`m${at}.cfg.json`, text])),
  );
  for (const [at, text] of all.entries()) {
    let current;
    let said = '';
    try {
      current = { ...config.bind(`m${at}`, Mail).current };
    } catch (error) {
      said = error.message;
    }
    for (const { pid, message } of await problems()) if (pid === `m${at}`) said += message;
    if (at < same.length) assert.deepEqual([current, said], [expected, ''], String(text));
    else assert.match(said, explained[at - same.length][1], String(text));
  }
});

const listed = async ({ problems }) => (await problems()).map(({ line, message }) => `${line} ${message}`);

test('typed placeholders make a list of numbers or booleans', async (t) => {
  const typed = (value, type = 'Integer') => `$[env:NOPE;type=${type};default=${value}]`;
  const file = {
    all: [typed(1), typed(2)],
    some: [1, typed(2)],
    flags: [true, typed(false, 'Boolean')],
    mixed: ['a', typed(2)],
  };
  const service = await withJson(t, { 'a.cfg.json': JSON.stringify(file) });
  const expected = { all: [1, 2], some: [1, 2], flags: [true, false], mixed: ['a', '2'] };
  assert.deepEqual(await service.values('a'), expected);
  assert.match((await listed(service)).join('\n'), /^1 'mixed' has items of different types[^\n]*$/);
  class Ports {
    some = [0];
  }
  assert.deepEqual(service.config.bind('a', Ports).current.some, [1, 2]);
});

test('slips in keys, and numbers that are too large, are named', async (t) => {
  const service = await withJson(t, {
    'a.cfg.json': '{"b\u200b": 2,\n"a ": 1,\n"c": {"d": "x\u00a0"},\n"e": "${env:X", "f g": " "}',
    'b.cfg.json': '{"b": 99999999999999999999999}',
  });
  assert.match(
    (await listed(service)).join('\n'),
    /^1 an invisible.*\n2 a space.*\n3 an invisible.*\n4 'e' .*never closed.*\n1 'b' .*too large.*in quotes[^\n]*$/,
  );
});

test('an override is read as a write is, and one that cannot apply says so', async (t) => {
  const file = {
    db: { url: 'x' },
    ok: { url: '${shop.ok.url}' },
    n: 1,
    'i:int': 1,
    tags: ['a'],
    all: [{ a: 1 }],
  };
  const service = await withJson(
    t,
    { 'shop.cfg.json': JSON.stringify(file) },
    {
      env: {
        SHOP_DB: '{"url":1,}',
        SHOP_N: '1.5',
        SHOP_I: '1.5',
        SHOP_TAGS: '["b","c",]',
        SHOP_ALL: '[{"a":2,"b":3},{"a":4}]',
      },
      properties: { 'shop.db.url': 'z', 'shop.ok.url': 'y' },
    },
  );
  assert.deepEqual(await service.values('shop'), {
    db: '{"url":"x"}',
    ok: '{"url":"y"}',
    n: 1.5,
    i: 1,
    tags: ['a'],
    all: ['{"a":2,"b":3}', '{"a":4}'],
  });
  const ignored = (await listed(service)).flatMap((text) => /ignores (.*?),/.exec(text)?.[1] ?? []);
  const variables = ['DB', 'I', 'TAGS'].map((key) => `the variable SHOP_${key}`);
  assert.deepEqual(new Set(ignored), new Set([...variables, '-D shop.db.url']));
  assert.equal(service.config.list('(n>=1.25)').length, 1);
});

class Db {
  url = 'u';
  @IsInt() @Min(1) poolSize = 5;
  password = '';
}
class Shop {
  db = new Db();
  dbs: Db[] = [];
  tags = ['a'];
  ids = [1];
  options = {};
}
const SHOP = { fields: { db: { type: Db }, dbs: { type: [Db] } } as any };

test('the parts of a nested value are converted as keys are', async (t) => {
  const { config } = await withJson(t, {
    'a.cfg.json': '{"db": {"poolSize": "${env:POOL:-9}", "url": 5}, "ids": ["2"], "options": "{\\"a\\":1}"}',
    'b.cfg.json': '{"dbs": [{"pool_size": 9}]}',
    'c.cfg': 'db = {"poolSize": "9"}',
  });
  const { db, ids, options } = config.bind('a', Shop, SHOP).current;
  assert.deepEqual([db.poolSize, db.url, ids, options], [9, '5', [2], { a: 1 }]);
  assert.throws(() => config.bind('b', Shop, SHOP), /no field 'pool_size'; did you mean 'poolSize'/);
  assert.equal(config.bind('b', Shop, { ...SHOP, relaxed: true }).current.dbs[0].poolSize, 9);
  assert.equal(config.bind('c', Shop, SHOP).current.db.poolSize, 9);
});

test('an error inside a nested value names its path and its line, also beside a secret', async (t) => {
  const beside = (member) => `{\n"db": {\n"password": "hunter2",\n${member}}}`;
  const cases = [
    [beside('"poolSize": 0'), /'db.poolSize' breaks the constraint min 1 \(.*:4\)/],
    [beside('"poolSize": "9s"'), /'db.poolSize' must be an integer: a unit.*:4\)/],
    [beside('"poolsize": 9'), /'db' has a key that is no field; did you mean 'poolSize'.*:4\)/],
    [beside('"hunter2": 9'), /'db' has a key that is no field \(.*:4\)/],
    ['{"dbs": [{"password": "hunter2"},\n{"poolSize": 0}]}', /'dbs.1.poolSize' breaks .*:2\)/],
    ['{"db": {\n"url": {}}}', /db.url must be a string.*:2\)/],
    ['{"tags": [\n{"a": 1}]}', /tags.0 must be a string.*:2\)/],
    ['{"options": [1, 2]}', /options must be an object/],
  ] as const;
  const { config } = await withJson(
    t,
    Object.fromEntries(cases.map(([text], at) => [`s${at}.cfg.json`, text])),
  );
  for (const [at, [, message]] of cases.entries()) {
    assert.throws(
      () => config.bind(`s${at}`, Shop, SHOP),
      (error: any) => failure('CONFIG_INVALID', message)(error) && !error.message.includes('hunter2'),
    );
  }
});

test('in a .cfg file, a part with no type binds as it is read, with a warning if its default is of another', async (t) => {
  const service = await withJson(t, {
    'a.cfg': 'options = {"a":1,}\nids = 1,2\ndb = {"url":5}\ntags = a,b\n',
  });
  const { options, ids, db } = service.config.bind('a', Shop, SHOP).current;
  assert.deepEqual([options, ids, db.url], ['{"a":1,}', ['1', '2'], 5]);
  assert.match(
    (await listed(service)).join('\n'),
    /^1 'options' binds as it is read.* an object; state.*\n2 .*'ids.0' is a number.*\n3 .*'db.url' is a string[^\n]*$/,
  );
});
