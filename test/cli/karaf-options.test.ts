import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { defineMBean } from '../../src';
import { tempFolder } from '../support/folder';
import { assertFails, run, withAgent } from './run';

class Pool {
  size = 5;
  label = 'costs ${x}';
  hosts = ['a', 'b'];
  limits = { low: 1, high: 2 };
  on = true;
}
const fields = {
  size: { type: Number },
  label: { type: String },
  hosts: { type: [String] },
  limits: { type: Object },
  on: { type: Boolean },
};

test('config:delete spares the configuration being edited, unless --force is given', async (t) => {
  const { mbean, output, script, agent } = await withAgent(t, { 'db-a.cfg': '', 'b.cfg': '', 'c.cfg': '' });
  assertFails(await mbean('shell', '-c', 'edit db-a; delete db~a'), 2, /being edited.*--force/);
  assert.ok(agent.config.get('db-a'));
  await script('edit db-a; delete b; property-set n 1; delete --force db-a');
  await output('config:delete', '--force', 'c');
  assert.equal(await output('config:list', '-s'), '');
});

test('config:meta takes the PID as an argument, as -p, or from the edit', async (t) => {
  const { mbean, output, script, agent } = await withAgent(t, { 'pool.cfg': '' });
  agent.config.bind('pool', Pool, { fields });
  const table = await output('config:meta', 'pool');
  assert.match(table, /^size +number +5/m);
  assert.equal(await output('config:meta', '-p', 'pool'), table);
  assert.equal(await script('edit pool; meta'), table);
  assertFails(await mbean('config:meta', 'pool', '-p', 'other'), 2, /one PID/);
  assertFails(await mbean('config:meta'), 2, /give a PID/);
});

test('config:meta -c writes the defaults that are missing, and a new configuration for a factory', async (t) => {
  const { mbean, output, agent } = await withAgent(t, { 'pool.cfg': 'size = 9\n' });
  const pool = agent.config.bind('pool', Pool, { fields });
  const factory = agent.config.bindFactory('db', Pool, { fields });
  agent.config.bind('fresh', Pool, { fields });
  for (const pid of ['pool', 'fresh']) {
    assert.equal(await output('config:meta', '-c', pid), '');
    assert.ok(Object.keys(fields).every((key) => key in agent.config.get(pid).raw));
  }
  assert.deepEqual(pool.current, Object.assign(new Pool(), { size: 9 }));
  const pid = (await output('config:meta', '-c', 'db')).trim();
  assert.deepEqual(factory.current.get(pid), new Pool());
  assertFails(await mbean('config:meta', '-c', 'none'), 1, /No application has bound/);
});

test('config:meta -c writes no secret, and nothing that would change what is bound', async (t) => {
  const { output, agent, read } = await withAgent(t, { 'odd.cfg': 'max-size = 9\n' });
  class Odd {
    maxSize = 5;
    phrase = 'open sesame';
    names = ['Lovelace, Ada'];
    port = 25;
  }
  const odd = {
    maxSize: { type: Number },
    phrase: { type: String, secret: true },
    names: { type: [String] },
    port: { type: Number },
  };
  agent.config.bind('odd', Odd, { fields: odd });
  await output('config:meta', '-c', 'odd');
  assert.equal(read('odd.cfg'), 'max-size = 9\nport = 25\n');
});

test('what has no meaning here is refused by name, with the reason', async () => {
  assertFails(await run(['config:install', '-o', 'file:a', 'a.cfg']), 2, /config:install.*fetches no URL/);
  assertFails(await run(['shell', '-c', 'install file:a a.cfg']), 2, /config:install.*fetches no URL/);
  assertFails(await run(['config:list', '--etc', 'x']), 2, /--etc does not apply.*--data/);
  assertFails(await run(['shell', '-c', 'config:list --url=x']), 2, /--url does not apply.*'mbean shell'/);
  for (const line of ['delete -p a', 'exists --pid a', 'history -pa', 'edit -p a'])
    assertFails(await run(['shell', '-c', line]), 2, /-p(id)? does not apply.*as an argument/);
});

test("config:check takes serve's folders and name", async (t) => {
  const base = tempFolder(t, { 'etc/a.cfg': 'n = 1\n' });
  const options = ['--base', base, '--data', join(base, 'var'), '--name', 'second', '--strict'];
  for (const args of [
    ['config:check', ...options],
    ['shell', '-c', `config:check ${options.map((word) => `'${word}'`).join(' ')}`],
  ])
    assert.deepEqual(await run(args), { status: 0, out: '', err: '' });
  assert.ok(!existsSync(join(base, 'var')));
});

test("check has the options of Nagios's guidelines", async (t) => {
  const { mbean, output, agent } = await withAgent(t);
  const subject = ['check', 'nodejs:type=Memory', 'HeapMemoryUsage.used'];
  const { port } = new URL(agent.url);
  for (const flag of ['-V', '--version']) assert.match(await output('check', flag), /^mbean check \d+\.\d+/);
  assert.match(await output(...subject, '-t', '30'), /^MBEAN OK[^\n]*\n$/);
  assert.match(await output(...subject, '-vv', '-w', '1:'), /\nwarning range: 1:, critical range: none\n$/);
  const elsewhere = { KARAF_BASE: tempFolder(t), MBEAN_TOKEN: agent.token };
  assert.match((await run([...subject, '-H', '127.0.0.1', '-p', port], elsewhere)).out, /^MBEAN OK/);
  for (const [args, message] of [
    [['-t', 'soon'], /--timeout takes a time/],
    [['-p', port, '--url', agent.url], /not both/],
    [['-a', 'ada:pw'], /-a does not apply.*MBEAN_TOKEN/],
  ]) {
    const { status, out } = await mbean(...subject, ...args);
    assert.equal(status, 3);
    assert.match(out, message);
  }
});

test('check -t gives UNKNOWN when the agent does not answer', async (t) => {
  const { mbean, agent } = await withAgent(t);
  let answer;
  const late = new Promise((resolve) => (answer = resolve));
  class Slow {
    get level() {
      return late;
    }
  }
  agent.register(
    defineMBean(new Slow(), { name: 'test:type=Slow', attributes: { level: { type: Number } } }),
  );
  const result = await mbean('check', 'test:type=Slow', 'Level', '-t', '0.3');
  answer(1);
  assert.deepEqual(result, { status: 3, out: 'MBEAN UNKNOWN - No answer within 0.3 s\n', err: '' });
});
