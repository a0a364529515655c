import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { failure, until } from '../../service';
import { tempFolder } from '../../../support/folder';
import { below, fleetOn, ownEtcd, relayTo, withEtcd } from '../../../support/etcd';

const copyOf = ({ base }) => {
  const folder = join(base, 'data/mbean');
  return join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('etcd-copy-'))!,
  );
};

withEtcd((shared) => {
  /** A member behind a relay, and one that reaches etcd directly. */
  async function setUp(t, files = { 'a.cfg': 'x=\n' }) {
    const cluster = await shared();
    const fleet = await fleetOn(t, cluster, files);
    const relay = await relayTo(t, cluster.hosts[0]);
    const store = `etcd://${relay.host}/${fleet.prefix}`;
    const [a, b] = await Promise.all([fleet.start({ store }), fleet.start()]);
    await a.call('getHistory', 'a');
    const cutOff = async () => {
      relay.cut(true);
      await until(() => a.fleet('Stale'));
    };
    const reconnect = async (member = a) => {
      relay.cut(false);
      await until(async () => !(await member.fleet('Stale')));
    };
    return {
      fleet,
      relay,
      a,
      b,
      cutOff,
      reconnect,
      restart: () => fleet.start({ store, base: a.base }),
      store,
    };
  }

  void describe('outages of etcd', { concurrency: 5 }, () => {
    test('a member cut off from its leader turns stale, and recovers', async (t) => {
      const cluster = await ownEtcd(t, {
        size: 2,
        flags: ['--heartbeat-interval=50', '--election-timeout=500'],
      });
      const fleet = await fleetOn(t, cluster, { 'a.cfg': 'x=1\n' });
      const a = await fleet.start({ store: `etcd://${cluster.hosts[0]}/${fleet.prefix}` });
      await cluster.nodes[1].kill();
      await until(async () => /no leader/.test(await a.fleet('StaleReason')));
      await assert.rejects(a.call('setProperty', 'a', 'x', '2'), failure('STORAGE_FAILED', /no leader/));
      await cluster.start();
      await until(async () => !(await a.fleet('Stale')));
      await a.call('appendProperty', 'a', 'x', '3');
      assert.equal(await fleet.read('a.cfg'), 'x=13\n');
    });

    test('a write whose outcome cannot be learned says so, and is applied once', async (t) => {
      const { fleet, relay, a, b, reconnect } = await setUp(t);
      relay.dropReplies = true;
      const write = a.call('appendProperty', 'a', 'x', 'once');
      await b.events.next();
      relay.cut(true);
      await assert.rejects(write, failure('OUTCOME_UNKNOWN', /unknown whether/));
      await reconnect();
      assert.deepEqual([await fleet.read('a.cfg'), await a.values('a')], ['x=once\n', { x: 'once' }]);
    });

    test('a connection that falls silent is noticed by an idle member', async (t) => {
      const { relay, a } = await setUp(t);
      relay.dropReplies = true;
      await until(() => a.fleet('Stale'));
      assert.match(await a.fleet('StaleReason'), /no answer in time/);
    });

    test('a member whose node dies moves to another, and goes on writing', async (t) => {
      const cluster = await shared();
      const fleet = await fleetOn(t, cluster);
      const relays = [await relayTo(t, cluster.hosts[0]), await relayTo(t, cluster.hosts[0])];
      const a = await fleet.start({
        store: `etcd://${relays.map(({ host }) => host).join(',')}/${fleet.prefix}`,
      });
      const first = await a.fleet('Node');
      relays.find(({ host }) => host === first)!.cut(true);
      await a.call('appendProperty', 'a', 'x', '1');
      assert.deepEqual(await a.values('a'), { x: '1' });
      assert.notEqual(await a.fleet('Node'), first);
    });

    for (const lost of ['dropRequests', 'dropReplies']) {
      for (const compacted of [false, true]) {
        const what = lost === 'dropRequests' ? 'request' : 'reply';
        test(`a write whose ${what} is lost is applied once${compacted ? ', past a compaction' : ''}`, async (t) => {
          const { fleet, relay, a, b } = await setUp(t);
          const dropped = new Promise<void>((resolve) => (relay.onDropped = resolve));
          relay[lost] = true;
          const write = a.call('appendProperty', 'a', 'x', 'a');
          await (lost === 'dropReplies' ? b.events.next() : dropped);
          await b.call('appendProperty', 'a', 'x', 'b');
          if (compacted) await fleet.compact();
          relay.cut(false);
          await write;
          const x = lost === 'dropReplies' ? 'ab' : 'ba';
          assert.deepEqual([await fleet.read('a.cfg'), await a.values('a')], [`x=${x}\n`, { x }]);
        });
      }
    }

    test('a stale member serves reads, refuses writes, and afterwards announces each change it missed', async (t) => {
      const fleet = await fleetOn(t, await ownEtcd(t));
      const relay = await relayTo(t, new URL(fleet.url).host);
      const [a, b] = [
        await fleet.start({ store: `etcd://${relay.host}/${fleet.prefix}` }),
        await fleet.start(),
      ];
      await a.call('setProperty', 'a', 'x', '1');
      relay.cut(true);
      await until(() => a.fleet('Stale'));
      for (const value of ['2', '3']) await b.call('setProperty', 'a', 'x', value);
      assert.deepEqual(await a.values('a'), { x: '1' });
      assert.match((await a.problems())[0].message, /^Cannot reach etcd:/);
      for (const call of [
        ['setProperty', 'a', 'x', '9'],
        ['create', 'new'],
        ['getHistory', 'a'],
      ]) {
        await assert.rejects(a.call(...call), failure('STORAGE_FAILED', /Cannot reach etcd:/));
      }
      relay.cut(false);
      await until(async () => !(await a.fleet('Stale')));
      assert.deepEqual(a.events.all, b.events.all);
      assert.deepEqual([await a.problems(), await a.fleet('FullReads')], [[], 1]);
    });

    test('after a compaction a member catches up, and announces only what differs', async (t) => {
      const { fleet, a, b, cutOff, reconnect } = await setUp(t, {
        'a.cfg': '',
        'gone.cfg': '',
        'same.cfg': '',
      } as any);
      await cutOff();
      await b.call('setProperty', 'a', 'x', '1');
      await fleet.remove('gone.cfg');
      await fleet.save('new.cfg', '');
      await fleet.compact();
      await reconnect();
      assert.deepEqual(a.events.all.map(({ type, pid, user }) => `${pid} ${type} ${user}`).sort(), [
        'a config.updated local',
        'gone config.deleted null',
        'new config.created null',
      ]);
    });

    test('a member starts from its private copy, and catches up when etcd returns', async (t) => {
      const { fleet, a, b, cutOff, reconnect, restart, store } = await setUp(t);
      await a.call('setProperty', 'a', 'x', 'é');
      const before = await a.call('getConfiguration', 'a');
      await cutOff();
      await a.close();
      if (process.platform !== 'win32') assert.equal(statSync(copyOf(a)).mode & 0o777, 0o600);
      await assert.rejects(fleet.start({ store }), /Cannot reach .*no local copy/);
      const again = await restart();
      assert.deepEqual(
        [await again.fleet('Stale'), await again.call('getConfiguration', 'a')],
        [true, before],
      );
      await b.call('delete', 'a');
      await reconnect(again);
      assert.deepEqual(await again.pids(), []);
    });

    test('a copy that is damaged, cut short, newer or of another etcd is not served', async (t) => {
      const { fleet, relay, a, cutOff, store } = await setUp(t);
      await cutOff();
      await a.close();
      const good = readFileSync(copyOf(a), 'utf8');
      const bad = [
        good.slice(0, -9),
        good.split('\n')[0],
        good.replace('"version":1', '"version":2'),
        good.replace(relay.host, 'x'),
        '',
      ];
      for (const text of bad) {
        writeFileSync(copyOf(a), text);
        await assert.rejects(fleet.start({ store, base: a.base }), /no local copy/);
      }
    });

    test('an emptied prefix does not empty the members, whether they run or restart', async (t) => {
      const { fleet, a, restart } = await setUp(t);
      await fleet.etcd('kv/deleterange', below(fleet.key('')));
      await until(() => a.fleet('Stale'));
      await a.close();
      const again = await restart();
      assert.match(await again.fleet('StaleReason'), /lost all its files/);
      assert.deepEqual([a.events.all, await again.pids()], [[], ['a']]);
      await fleet.save('a.cfg', 'x=back\n');
      await again.events.next();
      assert.deepEqual(await again.values('a'), { x: 'back' });
    });

    test('a member follows an etcd that was restored from a backup', async (t) => {
      const cluster = await ownEtcd(t);
      const [{ dataFolder, host }] = cluster.nodes;
      const fleet = await fleetOn(t, cluster, { 'a.cfg': 'x=old\n' });
      const backup = tempFolder(t);
      await cluster.kill();
      cpSync(dataFolder, backup, { recursive: true });
      await cluster.start();
      await fleet.save('a.cfg', 'x=lost\n');
      await fleet.save('lost.cfg', '');
      const relay = await relayTo(t, host);
      const a = await fleet.start({ store: `etcd://${relay.host}/${fleet.prefix}` });
      relay.cut(true);
      await cluster.kill();
      rmSync(dataFolder, { recursive: true });
      cpSync(backup, dataFolder, { recursive: true });
      await cluster.start();
      // The same etcd revision as `x=lost` had, and then more than the member has seen.
      await fleet.save('a.cfg', 'x=new\n');
      for (let n = 0; n < 10; n++) await fleet.put('elsewhere', '');
      relay.cut(false);
      await a.events.next(({ type }) => type === 'config.deleted');
      assert.deepEqual([await a.pids(), await a.values('a')], [['a'], { x: 'new' }]);
    });

    test('when etcd is full, a write is either acknowledged and applied, or refused and not', async (t) => {
      const fleet = await fleetOn(t, await ownEtcd(t, { flags: ['--quota-backend-bytes=500000'] }));
      const a = await fleet.start();
      let acknowledged = 0;
      await assert.rejects(
        async () => {
          for (; acknowledged < 5000; acknowledged++)
            await a.config.apply('a', { set: { n: acknowledged + 1, pad: 'x'.repeat(20_000) } });
        },
        failure('STORAGE_FAILED', /space exceeded/),
      );
      assert.match(await fleet.read('a.cfg'), new RegExp(`^n ?= ?${acknowledged}\n`));
    });
  });
});
