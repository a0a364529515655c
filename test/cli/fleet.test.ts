import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, linkSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { assertFails, run, withAgent } from './run';
import { CONFIG } from '../support/agent';
import { defer } from '../support/cleanup';
import { saveFile, tempFolder } from '../support/folder';
import { fleetOn, relayTo, withEtcd } from '../support/etcd';

const token = 'a-token-for-the-whole-fleet';
const FILES = {
  'plain.cfg': Buffer.from('# note\r\nx : ${y}'),
  'latin.cfg': Buffer.from('name=caf\xe9\n', 'latin1'),
  'wide.cfg': Buffer.from('\ufeffx=1\r\n', 'utf16le'),
  'typed.config': Buffer.from('n=I"1"\n'),
  'empty é #%.cfg': Buffer.alloc(0),
};
const OWN = [
  'mbean.agent.cfg',
  'jmx.acl.x.cfg',
  'org.apache.karaf.jaas.cfg',
  'users.properties',
  'config.properties',
  'system.properties',
];
const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

withEtcd((shared) =>
  describe("the fleet's commands", { concurrency: 4 }, () => {
    async function storeFor(t, files = {}) {
      const fleet = await fleetOn(t, await shared(), files);
      const env = { KARAF_BASE: tempFolder(t), MBEAN_AGENT_STORE: fleet.url };
      return { fleet, store: (...args) => run(['store', ...args], env) };
    }

    test('import and export carry configurations byte for byte, and nothing else', async (t) => {
      const { fleet, store } = await storeFor(t);
      const others = [...OWN, 'tls.key', '.hidden.cfg', 'a.cfg~', 'sub/a.cfg'].map((name) => [
        name,
        'private',
      ]);
      const from = tempFolder(t, { ...FILES, ...Object.fromEntries(others) });
      const dry = await store('import', from, '--dry-run');
      assert.match(dry.out, /5 created, 8 skipped \(a dry run/);
      assert.deepEqual(await fleet.dump(), {});

      const { status, out } = await store('import', from);
      assert.equal(status, 0);
      assert.match(out, /^\[ ?\d+\/13\] created +plain\.cfg$/m);
      assert.doesNotMatch(JSON.stringify(await fleet.dump()), /private/);
      assert.match((await store('import', from)).out, /^5 unchanged, 8 skipped$/m);

      const to = join(tempFolder(t), 'new');
      assert.match((await store('export', to, '--dry-run')).out, /5 created/);
      assert.equal(existsSync(to), false);
      assert.equal((await store('export', to)).status, 0);
      assert.deepEqual(contentsOf(to), FILES);
      if (process.platform !== 'win32') assert.equal(statSync(join(to, 'plain.cfg')).mode & 0o777, 0o600);
    });

    test('a JSON configuration is imported, shared, edited and exported', async (t) => {
      const { fleet, store } = await storeFor(t, {});
      const text = '{\r\n  // note\r\n  "port:Integer": 1\r\n}';
      const from = tempFolder(t, { 'web.cfg.json': text, 'mbean.agent.cfg.json': '{}' });
      assert.match((await store('import', from)).out, /^1 created, 1 skipped$/m);
      const options = { properties: { 'felix.fileinstall.filter': '.*\\.(cfg|json)' } };
      const [one, other] = [await fleet.start(options), await fleet.start(options)];
      await one.call('setProperty', 'web', 'port', '2');
      await other.events.next();
      assert.deepEqual(await other.values('web'), { port: 2 });
      await other.config.apply('new', { set: { on: true }, format: 'json' });
      assert.deepEqual(
        (await other.call('getHistory', 'web')).map(({ diff }) => diff[0].after),
        [2, 1],
      );
      const to = tempFolder(t);
      assert.equal((await store('export', to)).status, 0);
      assert.deepEqual(contentsOf(to), {
        'new.cfg.json': Buffer.from('{\n  "on": true\n}\n'),
        'web.cfg.json': Buffer.from(text.replace('1', '2')),
      });
    });

    test('nothing is overwritten unless told to, and what an import replaces stays in history', async (t) => {
      const { fleet, store } = await storeFor(t, { 'a.cfg': 'x=etcd\n', 'db~main.cfg': '' });
      const folder = tempFolder(t, { 'a.cfg': 'x=folder\n' });
      for (const direction of ['import', 'export']) {
        const { status, out } = await store(direction, folder);
        assert.equal(status, 1);
        assert.match(out, /kept +a\.cfg: .*--overwrite/);
      }
      assert.deepEqual(
        [await fleet.read('a.cfg'), String(contentsOf(folder)['a.cfg'])],
        ['x=etcd\n', 'x=folder\n'],
      );
      assert.equal((await store('import', folder, '--overwrite')).status, 0);
      const history = await (await fleet.start()).call('getHistory', 'a');
      assert.deepEqual(
        history.map(({ diff }) => diff[0].after),
        ['folder', 'etcd'],
      );

      saveFile(join(folder, 'a.cfg'), 'x=later\n');
      assert.equal((await store('export', folder, '--overwrite')).status, 0);
      assert.equal(String(contentsOf(folder)['a.cfg']), 'x=folder\n');
      assert.match(
        (await store('import', tempFolder(t, { 'db-main.cfg': '' }))).out,
        /failed +db-main\.cfg: .* db~main\.cfg/,
      );
    });

    test("export keeps a file's mode and links, and replaces no pipe", async (t) => {
      const { store } = await storeFor(t, { 'hard.cfg': 'x=new', 'soft.cfg': 'x=new', 'pipe.cfg': 'x=new' });
      const to = tempFolder(t, { twin: 'x=old', real: 'x=old' });
      const path = (name) => join(to, name);
      linkSync(path('twin'), path('hard.cfg'));
      symlinkSync('real', path('soft.cfg'));
      chmodSync(path('real'), 0o640);
      execFileSync('mkfifo', [path('pipe.cfg')]);
      const { status, out } = await store('export', to, '--overwrite');
      assert.match(out, /failed +pipe\.cfg: .*it is a named pipe/);
      for (const name of ['twin', 'real']) assert.equal(readFileSync(path(name), 'utf8'), 'x=new');
      assert.deepEqual([status, statSync(path('real')).mode & 0o777], [1, 0o640]);
      assert.ok(statSync(path('pipe.cfg')).isFIFO());
    });

    test("export makes no path of a hostile key, and never writes the agent's own files", async (t) => {
      const outer = tempFolder(t);
      const names = [
        '../up.cfg',
        `${outer}/absolute.cfg`,
        'a/../../b.cfg',
        'a\\b.cfg',
        '\x1b[2J.cfg',
        'JMX.ACL.cfg',
        ...OWN,
      ];
      const { store } = await storeFor(
        t,
        Object.fromEntries([...names, 'ok.cfg'].map((name) => [name, 'x=1'])),
      );
      const { out } = await store('export', join(outer, 'to'), '--overwrite');
      assert.deepEqual(readdirSync(outer, { recursive: true }), ['to', join('to', 'ok.cfg')]);
      assert.match(out, /^1 created, 12 skipped$/m);
      assert.ok(!out.includes('\x1b'));
    });

    test('a missing store, folder, etcd or fleet is one clear line', async (t) => {
      const { fleet, store } = await storeFor(t);
      const folder = tempFolder(t);
      const relay = await relayTo(t, (await shared()).hosts[0]);
      relay.cut(true);
      assertFails(await run(['store', 'import', folder, '--base', folder]), 2, /--store/);
      assertFails(await store('import', folder, '--store', 'etcd://nothing'), 2, /must be etcd:/);
      assertFails(await store('import', join(folder, 'none')), 1, /Cannot read the folder/);
      assertFails(await store('export', folder, '--store', `etcd://${relay.host}/p`), 3, /Cannot reach/);
      await fleet.put('layout', '2');
      assertFails(await store('import', folder), 1, /layout has version '2'/);
      assertFails(await (await withAgent(t)).mbean('fleet'), 1, /in no fleet/);
    });

    test('fleet lists the members and what they have rejected', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'bad.cfg': 'dir=C:\\users\n' });
      const { agent, output } = await withAgent(t, {}, { store: fleet.url, name: 'a' });
      await fleet.start({ name: 'b' });
      const rows = (await output('fleet'))
        .trimEnd()
        .split('\n')
        .map((line) => line.split(/ {2,}/).toSpliced(1, 1));
      assert.deepEqual(rows, [
        ['NAME', 'URL', 'STATE', 'REJECTED'],
        ['a', agent.url, 'up to date', 'bad'],
        ['b', '-', 'up to date', 'bad'],
      ]);
      assert.deepEqual(
        JSON.parse(await output('fleet', '--json')).map(({ self }) => self),
        [true, false],
      );
    });

    test('get --all reads from every member, and reports those that give no answer', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'app.cfg': '' });
      const { agent, mbean } = await withAgent(t, {}, { store: fleet.url, name: 'a', token });
      const b = await fleet.start({ name: 'b', port: 0, token });
      const all = (...more) => mbean('get', '--all', CONFIG, 'Configs', ...more);
      const { status, out } = await all('--token', token);
      assert.equal(status, 0);
      assert.deepEqual(out.split(/\s+/), ['a', agent.url, '["app"]', 'b', b.agent.url, '["app"]', '']);
      assert.match(
        (await all()).err,
        /^error: b .*Not logged in/,
        'a token that was found stays with its agent',
      );

      const mute = createServer().on('upgrade', (_, socket) => defer(t, () => socket.destroy()));
      await once(mute.listen(0, '127.0.0.1'), 'listening');
      defer(t, () => mute.close());
      await fleet.start({ name: 'c' });
      await fleet.start({ name: 'd', settings: { advertise: b.agent.url } });
      await fleet.start({
        name: 'e',
        settings: { advertise: `ws://127.0.0.1:${(mute.address() as any).port}/rpc` },
      });
      const within = (seconds) => all('--token', token, '--json', '--timeout', seconds);
      let partial = await within('3');
      // The mute member uses up the whole limit, so a long one is only for a machine too busy for the short one.
      if (/^error: (?!e ).* 3000 ms/m.test(partial.err)) partial = await within('30');
      assert.equal(partial.status, 1);
      assert.deepEqual(
        JSON.parse(partial.out).map(({ value }) => value),
        [['app'], ['app'], undefined, undefined, undefined],
      );
      assert.match(partial.err, /^error: c .*no port\nerror: d .*Another agent.*\nerror: e .*\n$/);
    });

    test('get --all sends credentials without TLS only to loopback, unless --insecure is given', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const { mbean } = await withAgent(t, {}, { store: fleet.url, name: 'a', token });
      let connections = 0;
      const server = createServer().on('connection', () => connections++);
      await once(server.listen(0, '127.0.0.1'), 'listening');
      defer(t, () => server.close());
      // This address is no loopback address, and yet leads to the server above.
      const advertise = `ws://0.0.0.0:${(server.address() as any).port}/mbean/rpc`;
      await fleet.start({ name: 'b', server, token, settings: { advertise, allowedHosts: '0.0.0.0' } });
      const all = (...more) => mbean('get', '--all', CONFIG, 'Configs', '--token', token, ...more);
      assert.match((await all()).err, /^error: b .*without TLS; --insecure/);
      assert.equal(connections, 0);
      assert.deepEqual([(await all('--insecure')).status, connections], [0, 1]);
      assertFails(await mbean('get', CONFIG, '--insecure'), 2, /needs --all/);
    });
  }),
);
