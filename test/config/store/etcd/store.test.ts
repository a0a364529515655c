import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { EtcdStore } from '../../../../src/config/store/etcd/etcd-store';
import { failure, until } from '../../service';
import { defer } from '../../../support/cleanup';
import { tempFolder } from '../../../support/folder';
import { inboxLogger } from '../../../support/inbox';
import { root } from '../../../support/project';
import { userProject } from '../../../support/user-project';
import { fleetOn, ownEtcd, startMember, withEtcd } from '../../../support/etcd';

const runNode = (code) => promisify(execFile)(process.execPath, ['-e', code], { cwd: root, timeout: 30_000 });
const afters = (history) => history.map(({ diff }) => diff[0]?.after);

/** A member's store alone. It records no hand edit unasked. */
async function openStore(t, { url, prefix }) {
  const address = { url, hosts: [new URL(url).host], prefix: `/${prefix}` };
  const store = new EtcdStore({
    address,
    historyKeep: 50,
    stateFolder: undefined,
    log: inboxLogger(),
    admits: () => true,
  });
  defer(t, () => store.close());
  await store.history.close();
  await store.open({ changed() {}, trouble() {} });
  return store;
}

withEtcd((shared) => {
  describe('configurations in etcd', { concurrency: 4 }, () => {
    test('the keys are laid out as documented, and hold no resolved value', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const [a, b] = await Promise.all(
        ['resolved-eu', 'resolved-us'].map((region) => fleet.start({ properties: { region } })),
      );
      await a.call('setProperty', 'app', 'zone', '${region}');
      await b.events.next();
      assert.deepEqual(
        [await a.values('app'), await b.values('app')],
        [{ zone: 'resolved-eu' }, { zone: 'resolved-us' }],
      );
      const keys = await fleet.dump();
      assert.deepEqual(
        Object.keys(keys).filter((key) => !key.includes('/members/')),
        ['files/app.cfg', 'heads/app.cfg', 'layout', 'past/app.cfg/000000000001'].map(fleet.key),
      );
      assert.equal(keys[fleet.key('layout')], '1');
      assert.doesNotMatch(JSON.stringify(keys), /resolved-/);
      assert.equal(
        await a.call('getProperty', 'app', 'felix.fileinstall.filename'),
        `${fleet.url}/files/app.cfg`,
      );
    });

    test('every member announces each call of a group, in order', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const [a, b] = [await fleet.start(), await fleet.start()];
      await Promise.all(['x', 'y', 'z'].map((key) => a.call('setProperty', 'a', key, '1')));
      await b.events.next(({ keys }) => keys.includes('z'));
      assert.equal(a.events.all.length, 3);
      assert.deepEqual(b.events.all, a.events.all);
    });

    test('hand edits enter the shared history once, unasked, with one revision on all members', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const members = await Promise.all([fleet.start(), fleet.start(), fleet.start()]);
      await fleet.save('a.cfg', 'x=1\n');
      await fleet.save('a.cfg', 'x=2\n');
      await fleet.remove('a.cfg');
      await until(async () => Object.keys(await fleet.dump('past/')).length >= 3);
      for (const member of members) await member.events.next(({ type }) => type === 'config.deleted');
      for (const member of [...members, await fleet.start()]) {
        const history = await member.call('getHistory', 'a');
        assert.deepEqual(afters(history), [null, '2', '1']);
        assert.deepEqual(
          history.map(({ revision }) => revision).reverse(),
          members[0].events.all.map(({ revision }) => revision),
        );
      }
      assert.equal(Object.keys(await fleet.dump('past/')).length, 3);
    });

    test('a deletion by hand while no member ran is in history too', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'b.cfg': '' });
      const a = await fleet.start();
      await a.call('setProperty', 'a', 'x', '1');
      await a.close();
      await fleet.remove('a.cfg');
      for (const member of await Promise.all([fleet.start({ base: a.base }), fleet.start()])) {
        assert.deepEqual(await member.pids(), ['b']);
        assert.deepEqual(afters(await member.call('getHistory', 'a')), [null, '1']);
      }
    });

    test('a deletion that two members find at different revisions enters history once', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'b.cfg': '' });
      const a = await fleet.start();
      await a.call('setProperty', 'a', 'x', '1');
      await a.close();
      await fleet.remove('a.cfg');
      const first = await openStore(t, fleet);
      await fleet.put('elsewhere', '');
      const second = await openStore(t, fleet);
      await first.history.record('a.cfg');
      await second.history.record('a.cfg');
      assert.equal(Object.keys(await fleet.dump('past/a.cfg/')).length, 2);
    });

    test('a long history is read whole, although etcd is compacted meanwhile', async (t) => {
      const fleet = await fleetOn(t, await ownEtcd(t));
      const a = await fleet.start();
      const written = Array.from({ length: 20 }, (_, n) => `${n}`);
      await Promise.all(written.map((value) => a.call('setProperty', 'a', 'x', value)));
      const store = await openStore(t, fleet);

      const read: string[] = [];
      for await (const { bytes } of store.history.read('a.cfg')) {
        if (read.push(/\d+/.exec(Buffer.from(bytes!).toString())![0]) > 1) continue;
        await fleet.save('b.cfg', '');
        await fleet.compact();
      }
      assert.deepEqual(read, written.toReversed());
    });

    test('history is trimmed to history.keep, and clearing it leaves an old value in no key', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const a = await fleet.start({ settings: { 'history.keep': 2 } });
      await Promise.all(
        ['1', '2', '3', 'leaked', '5'].map((value) => a.call('setProperty', 'a', 'x', value)),
      );
      assert.deepEqual(afters(await a.call('getHistory', 'a')), ['5', 'leaked']);
      assert.equal(Object.keys(await fleet.dump('past/')).length, 3);
      await a.call('clearHistory', 'a');
      const keys = await fleet.dump();
      assert.doesNotMatch(JSON.stringify(keys), /leaked/);
      assert.deepEqual(JSON.parse(keys[fleet.key('heads/a.cfg')]).earlier, []);
    });

    test("the agent's own files neither come from etcd nor go to it", async (t) => {
      const files = {
        'jmx.acl.cfg': '* = viewer\n',
        'MBean.Agent.cfg': 'x=1\n',
        'users.properties': 'eve=x,admin\n',
      };
      const fleet = await fleetOn(t, await shared(), files);
      const a = await fleet.start({
        base: tempFolder(t, { 'etc/mbean.agent.cfg': 'envOverrides = false\n', 'etc/local.cfg': '' }),
      });
      assert.deepEqual(await a.pids(), []);
      assert.equal(a.log.all.filter((line) => /^warn Ignoring .* own files/.test(line)).length, 3);
      for (const pid of ['jmx.acl', 'mbean.agent', 'JMX.ACL.x']) {
        await assert.rejects(a.call('setProperty', pid, 'x', '1'), failure('CONFIG_READ_ONLY'));
      }
      assert.deepEqual(new Set(Object.values(await fleet.dump('files/'))), new Set(Object.values(files)));
    });

    test('a key that is no file name is skipped, and never becomes a path', async (t) => {
      const fleet = await fleetOn(t, await shared(), {
        '../../up.cfg': 'x=1',
        'sub/a.cfg': 'x=1',
        'ok.cfg': '',
      });
      const a = await fleet.start();
      await a.close();
      assert.deepEqual(await a.config.list().map(({ pid }) => pid), ['ok']);
      assert.match(a.log.all.join('\n'), /sub\/a\.cfg: skipped, because its name is no valid PID/);
      assert.deepEqual(
        readdirSync(a.base, { recursive: true }).filter((path) => /\.cfg$|sub/.test(String(path))),
        [],
      );
      assert.equal(existsSync(join(a.base, '../up.cfg')), false);
    });

    test('nonsense in the keys of the store itself loses no file', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const a = await fleet.start();
      for (const value of ['1', '2', '3']) await a.call('setProperty', 'a', 'x', value);
      for (const path of ['heads/a.cfg', 'past/a.cfg/000000000002', 'members/x'])
        await fleet.put(path, '{"id":');
      assert.equal((await a.fleet('Members')).length, 1);
      await a.call('appendProperty', 'a', 'x', '4');
      await fleet.delete('heads/a.cfg');
      await a.call('appendProperty', 'a', 'x', '5');
      assert.deepEqual(await (await fleet.start()).values('a'), { x: '345' });
      assert.equal(afters(await a.call('getHistory', 'a'))[0], '345');
    });

    test('more files than a page holds all arrive, and none from a neighbouring prefix', async (t) => {
      const fleet = await fleetOn(t, await shared());
      for (let from = 0; from < 600; from += 100) {
        const success = Array.from({ length: 100 }, (_, n) => ({
          request_put: { key: Buffer.from(fleet.key(`files/p${from + n}.cfg`)), value: Buffer.from('x=1') },
        }));
        await fleet.etcd('kv/txn', { success });
      }
      await fleet.etcd('kv/put', { key: Buffer.from(`/${fleet.prefix}2/files/other.cfg`) });
      const a = await fleet.start();
      assert.equal((await a.pids()).length, 600);
      await a.close();
    });

    test('a layout of another version stops a start, and makes a running member stale', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'a.cfg': 'x=1\n' });
      const a = await fleet.start();
      // Recording the hand edit is the first write, which creates the key.
      await until(() => fleet.get('layout'));
      await fleet.put('layout', '2');
      await assert.rejects(fleet.start(), /layout has version '2'/);
      await until(() => a.fleet('Stale'));
      await assert.rejects(
        a.call('setProperty', 'a', 'x', '2'),
        failure('STORAGE_FAILED', /layout has version '2'/),
      );
      assert.deepEqual(await a.values('a'), { x: '1' });
    });

    test('bad settings are refused without repeating a password', async (t) => {
      const refusals = [
        [{ store: 'etcd://ada:hunter2@127.0.0.1:1/p' }, /store\.user and store\.password/],
        [{ store: 'etcd://127.0.0.1:1/p?password=hunter2' }, /must be etcd:\/\/host:port/],
        [{ store: 'etcd://127.0.0.1:1' }, /must be etcd:/],
        [{ store: 'etcd://127.0.0.1:70000/p' }, /must be etcd:/],
        [{ store: 'http://127.0.0.1:1/p' }, /must be etcd:/],
        [{ store: 'etcd://127.0.0.1:1/p', 'store.password': 'hunter2' }, /needs both/],
        [{ store: 'etcd://127.0.0.1:1/p', 'store.tls.cert': 'a.pem' }, /needs both/],
        [{ store: 'etcd://127.0.0.1:1/p', 'store.tls.ca': 'none.pem' }, /cannot use store\.tls\.ca: ENOENT/],
        [{ advertise: 'wss://ada:hunter2@127.0.0.1/rpc' }, /advertise must be a URL/],
      ] as const;
      const { hosts } = await shared();
      for (const [given, pattern] of refusals) {
        const settings = JSON.parse(JSON.stringify(given).replace('127.0.0.1:1', hosts[0]));
        await assert.rejects(startMember(t, { settings }), ({ message }: Error) => {
          assert.match(message, pattern);
          return !message.includes('hunter2');
        });
      }
    });

    test('a member runs from a bundle, with no etcd client installed beside it', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const base = userProject(t);
      const contents = `require('./dist/src').startAgent(${JSON.stringify({ base, port: false, store: fleet.url })})
        .then((agent) => agent.config.apply('a', { set: { x: 1 } }))`;
      const outfile = join(base, 'app.cjs');
      await build({
        stdin: { contents, resolveDir: root },
        bundle: true,
        platform: 'node',
        outfile,
        logLevel: 'error',
      });
      const { stderr } = await promisify(execFile)(process.execPath, [outfile], {
        cwd: base,
        timeout: 30_000,
      });
      assert.equal(stderr, '');
      assert.match(await fleet.read('a.cfg'), /^x ?= ?1\n$/);
    });

    test('a member holds its process only while it writes, and an agent without a store loads no client', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const start = (options) =>
        `require('./dist/src').startAgent(${JSON.stringify({ base: tempFolder(t), port: false, ...options })})`;
      const [member, plain] = await Promise.all([
        runNode(
          `${start({ store: fleet.url })}.then((agent) => agent.config.apply('a', { set: { x: 1 } })).then(() => console.log('done'))`,
        ),
        runNode(
          `${start({})}.then(() => console.log(Object.keys(require.cache).filter((path) => /etcd|connectrpc|bufbuild/.test(path.slice(process.cwd().length)))))`,
        ),
      ]);
      assert.deepEqual([member, plain.stdout], [{ stdout: 'done\n', stderr: '' }, '[]\n']);
    });
  });

  // Alone, because megabytes must cross within a call's deadline, which tests that share the event loop use up.
  test("a file of 1 MB fits, and one past etcd's request limit is refused with nothing changed", async (t) => {
    const fleet = await fleetOn(t, await shared());
    const a = await fleet.start();
    const large = 'some words '.repeat(95_000).trim();
    const { revision } = await a.config.apply('a', { set: { x: large } });
    for (const bytes of [900_000, 2_000_000]) {
      await assert.rejects(
        a.config.apply('a', { set: { x: randomBytes(bytes).toString('base64') } }),
        failure('STORAGE_FAILED', /--max-request-bytes/),
      );
    }
    assert.equal(await a.revision('a'), revision);
    await a.config.apply('a', { set: { x: 'small' } });
    await a.call('rollback', 'a', revision);
    assert.ok((await a.values('a')).x === large);
  });
});
