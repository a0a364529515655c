import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { IsInt } from 'class-validator';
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
    await assert.rejects(call('setProperty', 'web', 'open', value), /only an admin/);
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
