// The table of settings, and the other ways to a secret, as a viewer, a manager and the audit log meet them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Matches, Max } from 'class-validator';
import { defineMBean, emitNotification } from '../../src/index';
import { HARMLESS, LEAK, PASSWORD, SECRET_VALUES, SECRETS } from '../secrets/settings';
import { CONFIG } from '../support/agent';
import { http } from '../support/rpc';
import { credentialsOf, isAllowed, staffedAgent } from './cast';

const MASK = '********';
const NAME = 'app:type=Holder';
const URL = `postgres://app:${PASSWORD}@db/x`;
const ROWS = [...SECRETS, ...HARMLESS];
const EXPECTED = ROWS.map((row) => [row.name, row.value, SECRETS.includes(row) ? MASK : row.value]);

const assertJudged = (shown) =>
  assert.deepEqual(
    ROWS.map(({ name, value }, at) => [name, value, shown[at]]),
    EXPECTED,
  );

/** An agent with an MBean whose attributes are these values, which a manager may write. */
async function holding(t, values, { files = {}, types = {}, writable = true } = {}) {
  const started = await staffedAgent(t, files);
  const attributes = Object.fromEntries(
    Object.keys(values).map((name) => [name, { writable, roles: ['viewer'], type: types[name] }]),
  );
  const mbean = defineMBean(Object.assign(values, { put() {} }), {
    name: NAME,
    attributes,
    operations: { put: { params: [{ name: 'name' }, { name: 'value' }] } },
    notifications: [{ name: 'Holder', types: ['held'] }],
  });
  started.agent.register(mbean);
  return { ...started, mbean };
}

test('in configurations, history and the audit log, each secret of the table is masked and the rest shows', async (t) => {
  const { as, audit, origin } = await staffedAgent(t);
  const [admin, viewer] = [await as('admin'), await as('viewer')];
  await Promise.all(
    ROWS.map(({ name, value }, at) =>
      admin.config('apply', `row${at}`, { set: { [name]: value }, literal: true }),
    ),
  );
  const each = (read) => Promise.all(ROWS.map(({ name }, at) => read(`row${at}`, name)));
  assertJudged(await each(async (pid, name) => (await viewer.config('getProperties', pid))[name]));
  const changes = new Map(audit().map(({ arguments: [pid, change] }) => [pid, change]));
  assertJudged(await each((pid, name) => (changes.get(pid) as any).set[name]));

  await each((pid) => viewer.config('getHistory', pid));
  await viewer.config('listConfigurations');
  const { text } = await http(`${origin}/jolokia/exec/${CONFIG.replace('*', 'root')}/listProperties/row0`, {
    headers: credentialsOf('viewer'),
  });
  assert.match(text, /\*{8}/);
  assert.doesNotMatch(viewer.texts.all.join() + text, LEAK);
  for (const { name } of SECRETS)
    assert.deepEqual(await viewer.config('listConfigurations', `(${name}=*Zq7m*)`), []);
});

test('in attributes, notifications and audited arguments, the table is judged the same', async (t) => {
  const rows = ROWS.map(({ name, value }) => ({ [name]: value }));
  const { as, audit, mbean } = await holding(t, { rows });
  const [admin, viewer] = [await as('admin'), await as('viewer')];
  const valuesOf = (records) => records.map((record) => Object.values(record)[0]);
  assertJudged(valuesOf(await viewer.call('getAttribute', NAME, 'Rows')));

  await viewer.call('addNotificationListener', NAME);
  emitNotification(mbean, 'held', { userData: rows });
  assertJudged(valuesOf((await viewer.pushes.next()).notification.userData));

  for (const { name, value } of ROWS) await admin.call('invoke', NAME, 'put', [name, value]);
  assertJudged(audit().flatMap((entry) => (entry.member === 'put' ? [entry.arguments[1]] : [])));
});

test('an error is masked as in a direct call, also when it comes through a nested one', async (t) => {
  const { agent, as } = await staffedAgent(t);
  const fail = (message) => {
    throw Object.assign(new Error(`cannot reach ${message}`), { code: message });
  };
  const operation = { impact: 'INFO' as const, params: [{ name: 'at', type: Number }] };
  const target = {
    direct: (at) => fail(SECRET_VALUES[at]!.value),
    nested: (at) => agent.mbeans.invoke(NAME, 'direct', [at]),
    sealed: () => fail(PASSWORD),
    nestedSealed: () => agent.mbeans.invoke(NAME, 'sealed'),
    missing: () => agent.mbeans.invoke(NAME, URL),
  };
  const operations = {
    direct: operation,
    nested: operation,
    sealed: { impact: 'INFO' as const, returns: { secret: true } },
    nestedSealed: { impact: 'INFO' as const },
    missing: { impact: 'INFO' as const },
  };
  agent.register(defineMBean(target, { name: NAME, operations }));
  const [admin, viewer] = [await as('admin'), await as('viewer')];
  for (const name of ['direct', 'nested']) {
    for (const at of SECRET_VALUES.keys())
      await assert.rejects(viewer.call('invoke', NAME, name, [at]), {
        code: -32006,
        message: /cannot reach /,
      });
  }
  for (const name of ['sealed', 'nestedSealed'])
    await assert.rejects(viewer.call('invoke', NAME, name), { message: `sealed failed: ${MASK}` });
  await assert.rejects(viewer.call('invoke', NAME, 'missing'), { code: -32003 });
  assert.deepEqual(
    viewer.texts.all.filter((text) => LEAK.test(text)),
    [],
  );
  await assert.rejects(admin.call('invoke', NAME, 'nested', [0]), { message: LEAK });
});

test('the log masks what a listener or a promise of the application throws', async (t) => {
  const fail = () => Promise.reject(new Error(`cannot reach ${URL}`));
  const values = {
    get pending() {
      return { reply: fail() };
    },
  };
  const { agent, mbean, log } = await holding(t, values, { writable: false });
  agent.mbeans.addNotificationListener(NAME, fail);
  await agent.mbeans.getAttribute(NAME, 'Pending');
  emitNotification(mbean, 'held', { userData: { reply: fail() } });
  for (let left = 3; left > 0; left--)
    assert.match(await log.next((line) => line.includes('cannot reach')), /cannot reach \*{8}$/);
});

test('any enclosing name counts, and so does the name beside a value', async (t) => {
  const cases = [
    [{ secrets: { db: 'x' } }, { secrets: { db: MASK } }],
    [
      { credentials: [{ db: { main: 'x', port: 5432 } }] },
      { credentials: [{ db: { main: MASK, port: 5432 } }] },
    ],
    [new Map([['passwords', new Set(['x'])]]), { passwords: [MASK] }],
    [
      { name: 'DB_PASSWORD', value: 'x' },
      { name: 'DB_PASSWORD', value: MASK },
    ],
    [
      ['--password', 'x', '--user', 'ada'],
      ['--password', MASK, '--user', 'ada'],
    ],
    [
      ['Host', 'h', 'Authorization', 'x'],
      ['Host', 'h', 'Authorization', MASK],
    ],
    [{ [URL]: 3 }, { [`${MASK}1`]: 3 }],
    [
      { password: 1234, tokens: { issued: 7 } },
      { password: MASK, tokens: { issued: 7 } },
    ],
  ];
  const { as } = await holding(t, { cases: cases.map(([value]) => value), secrets: { db: 'x' } });
  assert.deepEqual((await (await as('viewer')).call('getAttributes', NAME)).values, {
    Cases: cases.map(([, shown]) => shown),
    Secrets: { db: MASK },
  });
});

test('a mask that has moved, was edited or would lose its cover is refused', async (t) => {
  const values = () => ({
    hosts: [
      { host: 'a', password: 'first' },
      { host: 'b', password: 'second' },
    ],
    variable: { name: 'DB_PASSWORD', value: PASSWORD },
    links: { [URL]: 1 },
    url: URL,
  });
  const { as, mbean } = await holding(t, values());
  const manager = await as('manager');
  const [a, b] = await manager.call('getAttribute', NAME, 'Hosts');
  for (const [name, value] of [
    ['Hosts', [b, a]],
    ['Hosts', [b]],
    ['Hosts', [a, b, { host: 'c', password: MASK }]],
    ['Variable', { name: 'COLOUR', value: MASK }],
    ['Links', await manager.call('getAttribute', NAME, 'Links')],
    ['Url', `${MASK}?ssl=true`],
  ])
    await assert.rejects(manager.call('setAttribute', NAME, name, value), { code: -32004 });
  await manager.call('setAttributes', NAME, { Url: MASK, Hosts: [a, b] });
  for (const [name, value] of Object.entries(values())) assert.deepEqual(mbean[name], value);

  await manager.call('setAttribute', NAME, 'Hosts', [a, b, { host: 'c', password: 'third' }]);
  assert.deepEqual(
    mbean.hosts.map(({ password }) => password),
    ['first', 'second', 'third'],
  );
});

test('neither a constraint nor a setter quotes the secret that was put back for its mask', async (t) => {
  const pool = { size: 1, password: PASSWORD };
  class Pool {
    @Max(9) size: number = 1;
    @Matches(/^\d+$/, { message: '$value is no PIN' }) password: string = '';
  }
  const values = {
    pool,
    get strict() {
      return pool;
    },
    set strict({ password }) {
      throw new Error(`cannot log in with ${password}`);
    },
  };
  const { as } = await holding(t, values, { types: { pool: Pool } });
  const manager = await as('manager');
  const written = { size: 10, password: MASK };
  await assert.rejects(manager.call('setAttribute', NAME, 'Pool', written), {
    message: /size must not be greater than 9; Pool.password breaks the constraint matches/,
  });
  await assert.rejects(manager.call('setAttribute', NAME, 'Strict', written), { code: -32006 });
  assert.doesNotMatch(manager.texts.all.join(), LEAK);
});

test('a manager can write no form of the mask over a configuration’s secret, nor append to learn about it', async (t) => {
  const text = `auth = ${PASSWORD}\ndsn = Server=x;Password=${PASSWORD}\nsize = 1\n`;
  const { as, read } = await staffedAgent(t, { 'db.cfg': text });
  const manager = await as('manager');
  await manager.config('update', 'db', await manager.config('getProperties', 'db'));
  for (const value of [[MASK], `${MASK} `, `${MASK};Timeout=5`])
    await assert.rejects(manager.config('apply', 'db', { set: { dsn: value } }), /stands for a hidden value/);
  // The first would make a path of it, and the second would not.
  for (const suffix of ['.pem', '!'])
    assert.equal(await isAllowed(manager.config('appendProperty', 'db', 'auth', suffix)), false);
  assert.equal(await isAllowed(manager.config('setProperty', 'db', 'size', '${auth}')), false);
  assert.equal(read('db.cfg'), text);
});

test('placeholders are judged by what they read and by their defaults', async (t) => {
  const lines = {
    ttl: '60',
    'token.ttl': '${ttl}',
    'token.limit': '$[env:NO_SUCH_VARIABLE;default=5;type=Integer]',
    options: '-Dtoken.ttl=${token.ttl}',
    mode: 'none',
    auth: `\${mode:-${PASSWORD}}`,
    login: `\${mode:-app/${PASSWORD}@sales}`,
    copy: '${auth}',
  };
  const text = Object.entries(lines).map(([key, value]) => `${key} = ${value}\n`);
  const { as } = await staffedAgent(t, { 'a.cfg': text.join('') });
  const [{ properties }] = await (await as('viewer')).config('listConfigurations', '(service.pid=a)');
  assert.deepEqual(
    Object.keys(lines).map((key) => properties[key]),
    ['60', '60', 5, '-Dtoken.ttl=60', 'none', MASK, MASK, MASK],
  );
});

test('the audit log shows harmless values, and masks a secret in any argument', async (t) => {
  const { as, audit } = await staffedAgent(t, { 'a.cfg': '' });
  const manager = await as('manager');
  await manager.config('createFactoryConfiguration', 'db', 'main', { host: 'h', password: PASSWORD });
  await manager.config('append', 'a', { dryRun: 'yes' });
  await manager.config('delete', 'a', [URL]);
  await assert.rejects(manager.config('setProperty', URL, 'host', 'h'));
  assert.deepEqual(
    audit().flatMap((entry) => (entry.event === 'login' ? [] : [entry.arguments])),
    [
      ['db', 'main', { host: 'h', password: MASK }],
      ['a', { dryRun: 'yes' }],
      ['a', [MASK]],
      [MASK, 'host', MASK],
    ],
  );
});

test('a secretPattern alone decides which names are secret, but cannot uncover the agent’s own', async (t) => {
  const settings = { 'token.ttl': '60', LICENCE: 'x', password: 'p', auth: 'a1', url: URL };
  const files = {
    'mbean.agent.cfg': `secretPattern = licence|^token\\\\.\ntoken = ${PASSWORD}-0123456789\nstore.password = ${PASSWORD}\n`,
    'a.cfg': Object.entries(settings)
      .map(([key, value]) => `${key} = ${value}\n`)
      .join(''),
  };
  const { as } = await holding(t, { settings }, { files });
  const viewer = await as('viewer');
  const expected = { 'token.ttl': MASK, LICENCE: MASK, password: 'p', auth: 'a1', url: MASK };
  const properties = await viewer.config('getProperties', 'a');
  assert.deepEqual(properties, { ...properties, ...expected });
  assert.deepEqual(await viewer.call('getAttribute', NAME, 'Settings'), expected);
  assert.doesNotMatch(JSON.stringify(await viewer.config('listConfigurations')), LEAK);
});
