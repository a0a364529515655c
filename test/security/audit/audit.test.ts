import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { CONFIG, testAgent } from '../../support/agent';
import { basic, bearer, http, openSocket, post, rpcCall } from '../../support/rpc';
import { SAMPLE } from '../../support/sample';
import { credentialsOf, isAllowed, staffedAgent } from '../cast';

test('each login, denial and change is one line, and a read is none', async (t) => {
  const { agent, as, audit, base } = await staffedAgent(t);
  const manager = await as('manager');
  await post(agent.url, rpcCall('whoami'), basic('admin', 'wrong'));
  await post(agent.url, rpcCall('whoami'), basic('my-password', 'wrong'));
  await manager.call('getAttribute', SAMPLE, 'Hits');
  await manager.config('update', 'db', { port: '1', password: 'hunter2' });
  await isAllowed(manager.call('setAttribute', SAMPLE, 'MaxSize', 2));
  await isAllowed(manager.config('setProperty', 'jmx.acl', '*', 'viewer'));
  await isAllowed(manager.config('delete', 'missing'));

  const config = 'org.apache.karaf:type=config,name=root';
  assert.deepEqual(
    audit().map((entry) => [
      entry.event,
      entry.user,
      entry.mbean,
      entry.member,
      entry.arguments,
      entry.outcome,
      entry.error,
    ]),
    [
      ['login', 'manager', null, 'password', [], 'ok', undefined],
      ['login', 'admin', null, 'password', [], 'denied', undefined],
      ['login', null, null, 'password', [], 'denied', undefined],
      ['change', 'manager', config, 'update', ['db', { port: '1', password: '********' }], 'ok', undefined],
      ['denial', 'manager', SAMPLE, 'setMaxSize', [2], 'denied', undefined],
      ['denial', 'manager', config, 'setProperty', ['jmx.acl', '*', '********'], 'denied', undefined],
      ['change', 'manager', config, 'delete', ['missing'], 'failed', 'CONFIG_NOT_FOUND'],
    ],
  );
  assert.ok(
    audit().every(
      ({ version, time, address }) => version === 1 && address === '127.0.0.1' && Date.parse(time) > 0,
    ),
  );
  assert.equal(statSync(join(base, 'data/mbean/audit.log')).mode & 0o777, 0o600);
});

test("a caller's text cannot forge a line or reach a terminal", async (t) => {
  const { as, audit, auditText, log } = await staffedAgent(t);
  const text = 'a\n{"event":"login"}\r\u001b[2J\u009b\u2028';
  await (await as('admin')).config('setProperty', 'db', text, text);
  assert.deepEqual(audit().at(-1).arguments, ['db', text, text]);
  assert.equal(audit().length, 2);
  assert.doesNotMatch(auditText().replaceAll('\n', '') + log.all.join(''), /[\p{Cc}\u2028]/u);
});

test('two agents share the file, also across its rotation', async (t) => {
  const one = await testAgent(t);
  const two = await testAgent(t, {}, { base: one.base });
  const state = join(one.base, 'data/mbean');
  const login = ({ agent }) => openSocket(t, agent.url, bearer(agent.token));
  for (const agent of [one, two]) await login(agent);
  for (let round = 0; round < 7; round++) {
    truncateSync(join(state, 'audit.log'), 10 * 2 ** 20);
    for (const agent of [one, two]) await login(agent);
    assert.equal(readFileSync(join(state, 'audit.log'), 'utf8').match(/"login"/g).length, 2);
  }
  assert.deepEqual(
    readdirSync(state).filter((name) => name.startsWith('audit')),
    ['', '.1', '.2', '.3', '.4', '.5'].map((end) => `audit.log${end}`),
  );
});

test('a flood of denials cannot push changes out of the file', async (t) => {
  const { agent, as, audit } = await staffedAgent(t);
  const stranger = await openSocket(t, agent.url);
  await Promise.all(Array.from({ length: 5000 }, () => stranger.send('whoami', [])));
  await (await as('admin')).config('create', 'a');
  assert.ok(audit().length > 1000 && audit().length < 2000, `${audit().length} lines`);
  assert.equal(audit().at(-1).member, 'create');
});

test('the line after those that a flood left out counts them', async (t) => {
  const { agent, audit } = await staffedAgent(t);
  const stranger = await openSocket(t, agent.url);
  let sent = 1500;
  await Promise.all(Array.from({ length: sent }, () => stranger.send('whoami', [])));
  const lines = audit().length;
  for (; audit().length === lines; sent++) await stranger.send('whoami', []);
  assert.ok(audit().length < sent);
  assert.equal(
    audit().reduce((sum, { skipped = 0 }) => sum + 1 + skipped, 0),
    sent,
  );
});

test("a kept-alive connection logs in once, a long argument is cut, and the application's calls leave no line", async (t) => {
  const { agent, audit, origin } = await staffedAgent(t);
  await agent.config.apply('a', { set: { k: 'local' } });
  await agent.mbeans.setAttribute(SAMPLE, 'MaxSize', 3);
  const kept = new Agent({ keepAlive: true, maxSockets: 1 });
  t.after(() => kept.destroy());
  const headers = { ...credentialsOf('admin'), 'content-type': 'application/json' };
  for (const length of [1000, 1001]) {
    const body = JSON.stringify(rpcCall('invoke', CONFIG, 'setProperty', ['a', 'k', 'x'.repeat(length)]));
    await http(`${origin}/rpc`, { method: 'POST', headers, body, agent: kept });
  }
  assert.deepEqual(
    audit().map((entry) => [entry.event, entry.arguments[2]]),
    [
      ['login', undefined],
      ['change', 'x'.repeat(1000)],
      ['change', `${'x'.repeat(1000)}… (1001 characters)`],
    ],
  );
});
