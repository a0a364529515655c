import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';
import { assertFails, run, spawnCommand, start } from './run';

async function serve(t, args, options) {
  const server = spawnCommand(t, ['serve', '--port', '0', ...args], options);
  const line = await server.out.next();
  assert.match(line, /^listening on ws:\/\/127\.0\.0\.1:\d+\/rpc$/);
  return { ...server, url: line.split(' ').at(-1) };
}

async function assertRefused(t, args, status, pattern) {
  const { exited, out, err } = spawnCommand(t, ['serve', ...args], { cwd: tempFolder(t, { file: '' }) });
  assert.deepEqual([await exited, out.all, err.all.length], [status, [], 1], err.all.join('\n'));
  assert.match(err.all[0], pattern);
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  test(`serve prints one line and no token, and ${signal} ends it with status 0`, async (t) => {
    const cwd = tempFolder(t, { 'etc/a.cfg': 'n=1\n' });
    const { child, out, err, exited } = await serve(t, [], { cwd });
    const token = (await run(['token', '--base', cwd])).out.trim();
    assert.ok(token.length >= 16);
    assert.equal((await run(['config:list', '-s', '--base', cwd, '--token', token])).out, 'a\n');
    child.kill(signal);
    assert.equal(await exited, 0);
    assert.equal(out.all.length, 1);
    assert.ok(!err.all.join().includes(token));
    assert.deepEqual(readdirSync(join(cwd, 'data/mbean/agents')), []);
  });
}

test("on a terminal, serve also prints the console's link", async (t) => {
  const env = { KARAF_BASE: tempFolder(t) };
  const { host, err, done } = start(['serve', '--port', '0', '--base', env.KARAF_BASE], env, {
    terminal: true,
  });
  const link = await err.next();
  const { out: token } = await run(['token'], env);
  host.emit('SIGTERM');
  const { out } = await done;
  assert.equal(link, `console: http://${new URL(out.split(' ').at(-1)).host}/#token=${token.trim()}`);
});

test("serve follows Karaf's variables, and flags beat them", async (t) => {
  const top = tempFolder(t, {
    'base/etc/in.base.cfg': '',
    'etc/in.variable.cfg': '',
    'flag/in.flag.cfg': '',
  });
  const KARAF_BASE = join(top, 'base');
  const elsewhere = { KARAF_BASE, KARAF_ETC: join(top, 'etc'), KARAF_DATA: join(top, 'data') };
  const cases: any[] = [
    [[], { KARAF_BASE }, 'base/data', 'in.base'],
    [[], elsewhere, 'data', 'in.variable'],
    [['--etc', 'flag', '--data', 'own'], elsewhere, 'own', 'in.flag'],
  ];
  await Promise.all(cases.map(([args, env]) => serve(t, args, { env, cwd: top })));
  for (const [, , data, pid] of cases) {
    assert.equal((await run(['config:list', '-s'], { KARAF_DATA: join(top, data) })).out, `${pid}\n`);
  }
});

test('-D sets framework properties, --name the instance, and --no-auth needs no token', async (t) => {
  const cwd = tempFolder(t, { 'etc/a.cfg': 'n=${one} ${two} ${karaf.name}\n' });
  const { url } = await serve(t, ['-D', 'one=a=b', '-Dtwo=2', '--name', 'edge', '--no-auth'], { cwd });
  const elsewhere = { KARAF_BASE: tempFolder(t) };
  assert.equal(
    (await run(['config:property-get', '-p', 'a', 'n', '--url', url], elsewhere)).out,
    'a=b 2 edge\n',
  );
  assertFails(await run(['token', '--base', cwd]), 1, /--no-auth/);
});

test('a start that cannot work gives one line', async (t) => {
  const { port } = new URL((await testAgent(t)).agent.url);
  await Promise.all([
    assertRefused(t, ['--port', port], 1, new RegExp(port)),
    assertRefused(t, ['--port', '0', '--etc', 'file'], 1, /file/),
    assertRefused(t, ['--port', '0', '--host', '0.0.0.0', '--no-auth', '--insecure'], 1, /no-auth/),
    assertRefused(t, ['--port', '0', '--host', '0.0.0.0'], 1, /TLS|tls/),
    assertRefused(t, ['--port', '65536'], 2, /--port takes/),
    assertRefused(t, ['--port', '0', '-D', 'novalue'], 2, /NAME=VALUE/),
  ]);
});

test('several live agents are listed, and one that was killed is not', async (t) => {
  const cwd = tempFolder(t);
  const env = { KARAF_BASE: cwd };
  const [first, second] = await Promise.all([serve(t, [], { cwd }), serve(t, [], { cwd })]);
  for (const name of ['list', 'token']) {
    const { status, err } = await run([name], env);
    assert.equal(status, 2);
    assert.ok(err.includes('--url') && err.includes(first.url) && err.includes(second.url), err);
    assert.equal((await run([name, '--url', second.url], env)).status, 0);
  }
  first.child.kill('SIGKILL');
  await first.exited;
  assert.equal((await run(['list'], env)).status, 0);
  assert.ok(!existsSync(join(cwd, 'etc')));
});
