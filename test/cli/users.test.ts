import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';
import { assertFails, openShell, run, withAgent } from './run';

test('users are added, listed, given a new password and removed, and can log in meanwhile', async (t) => {
  const base = tempFolder(t, { 'etc/users.properties': '# Ours\n', 'etc/a.cfg': 'n=1\n' });
  const env = { KARAF_BASE: base };
  assert.deepEqual(await run(['user', 'add', 'ada', 'manager,viewer'], env, 'old one\r\n'), {
    status: 0,
    out: '',
    err: '',
  });
  await run(['user', 'add', 'bob'], { ...env, MBEAN_PASSWORD: 'bobs' });
  await run(['user', 'add', 'eve'], env, 'x');
  await run(['user', 'passwd', 'ada'], env, 'new one\n');
  await run(['user', 'remove', 'eve'], env);
  assert.equal((await run(['user', 'list'], env)).out, 'ada  manager,viewer\nbob  viewer\n');
  const file = readFileSync(join(base, 'etc/users.properties'), 'utf8');
  assert.ok(file.startsWith('# Ours\n') && !/new one|bobs/.test(file));

  await testAgent(t, {}, { base });
  const set = (user, MBEAN_PASSWORD) =>
    run(['config:property-set', '-p', 'a', 'n', '2', '--user', user], { ...env, MBEAN_PASSWORD });
  assert.equal((await set('ada', 'new one')).status, 0);
  assertFails(await set('ada', 'old one'), 1, /password/i);
  assertFails(await set('bob', 'bobs'), 1, /bob/);
});

test('a user who is added where no agent has run comes with a warning', async (t) => {
  const env = { KARAF_BASE: tempFolder(t) };
  const { status, err } = await run(['user', 'add', 'ada'], env, 'x');
  assert.equal(status, 0);
  assert.match(err, /^warning: created .*etc; .*--etc\n$/);
  assert.equal((await run(['user', 'add', 'bob'], env, 'x')).err, '');
});

test('a slip in a user command gets one line', async (t) => {
  const env = { KARAF_BASE: tempFolder(t, { 'etc/users.properties': 'ada=x,admin\n' }) };
  assertFails(await run(['user'], env), 2, /add, passwd, remove, list/);
  assertFails(await run(['user', 'add', 'bob'], env, '\n'), 2, /password is empty/);
  assertFails(await run(['user', 'add', 'ada'], env, 'y'), 1, /already exists/);
  assertFails(await run(['user', 'remove', 'adda'], env), 1, /did you mean 'ada'/);
  assert.match((await run(['user', 'add', 'bob', 'admn'], env, 'y')).err, /^warning: .*did you mean 'admin'/);
});

test("a manager's edit neither overwrites a secret with its mask nor misses a change to it", async (t) => {
  const files = { 'users.properties': 'max=pw,manager\n', 'db.cfg': 'password=one\nn=1\n' };
  const { env, agent, read } = await withAgent(t, files);
  const shell = () => openShell(t, { ...env, MBEAN_PASSWORD: 'pw' }, '--user', 'max');
  assert.match((await shell().finish('edit db; property-append password x; update')).err, /hidden from you/);

  const max = shell();
  await max.send('edit db; property-set password two');
  await agent.config.apply('db', { set: { n: '2' } });
  await max.send('update; edit db; property-set password three');
  assert.equal(read('db.cfg'), 'password=two\nn=2\n');
  await agent.config.apply('db', { set: { password: 'theirs' } });
  assert.match((await max.finish('update')).err, /password: theirs is '\*{8}'/);
  assert.equal(read('db.cfg'), 'password=theirs\nn=2\n');
});
