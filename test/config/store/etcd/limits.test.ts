import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { failure, until } from '../../service';
import { fleetOn, ownEtcd, relayTo, withEtcd } from '../../../support/etcd';

const marks = Array.from({ length: 60 }, (_, n) => `m${n}`);

withEtcd(() =>
  describe("etcd's limits", { concurrency: 3 }, () => {
    for (const flag of ['--max-txn-ops=32', '--max-txn-ops=6', '--max-request-bytes=4096']) {
      test(`with ${flag}, each of 60 writers succeeds exactly once`, async (t) => {
        const fleet = await fleetOn(t, await ownEtcd(t, { flags: [flag] }));
        const [a, b] = [await fleet.start(), await fleet.start()];
        // The first round warms the code up, so that the second plans groups of the full size.
        for (const pid of ['a', 'b']) {
          await Promise.all(marks.map((mark) => a.call('appendProperty', pid, 'x', `${mark},`)));
          await until(async () => b.events.all.filter((event) => event.pid === pid).length >= marks.length);
          assert.deepEqual(await b.values(pid), { x: `${marks.join(',')},` });
        }
        assert.deepEqual(b.events.all, a.events.all);
      });
    }

    test('a write that is too large by itself fails alone, and its group succeeds', async (t) => {
      const fleet = await fleetOn(t, await ownEtcd(t, { flags: ['--max-request-bytes=4096'] }));
      const a = await fleet.start();
      const append = (text) => a.call('appendProperty', 'a', 'x', text);
      await Promise.all([
        append('1'),
        assert.rejects(append('x'.repeat(5000)), failure('STORAGE_FAILED', /--max-request-bytes/)),
        append('2'),
      ]);
      assert.deepEqual(await a.values('a'), { x: '12' });
    });

    test('more hand edits than one transaction may hold all enter history', async (t) => {
      const cluster = await ownEtcd(t, { flags: ['--max-txn-ops=8'] });
      const fleet = await fleetOn(t, cluster, { 'b.cfg': '' });
      const relay = await relayTo(t, cluster.hosts[0]);
      const a = await fleet.start({ store: `etcd://${relay.host}/${fleet.prefix}` });
      relay.cut(true);
      for (let n = 0; n < 20; n++) await fleet.save('a.cfg', `x=${n}\n`);
      relay.cut(false);
      await until(async () => a.events.all.length === 20 && !(await a.fleet('Stale')));
      await a.call('setProperty', 'a', 'x', 'last');
      assert.equal(Object.keys(await fleet.dump('past/a.cfg/')).length, 21);
    });

    test('a full etcd is a problem on every member, until its alarm is cleared', async (t) => {
      const fleet = await fleetOn(t, await ownEtcd(t, { flags: ['--quota-backend-bytes=500000'] }));
      const [writer, idle] = [await fleet.start(), await fleet.start()];
      await assert.rejects(async () => {
        for (;;) await fleet.put('ballast', 'x'.repeat(50_000));
      }, /space exceeded/);
      await assert.rejects(writer.call('create', 'a'), failure('STORAGE_FAILED', /space exceeded/));
      assert.match((await writer.problems())[0].message, /out of space.*alarm disarm/);
      const members = [writer, idle, await fleet.start()];
      await until(async () => (await idle.problems()).length > 0);
      for (const member of members) {
        assert.deepEqual(
          [await member.problems(), await member.fleet('Stale')],
          [await writer.problems(), false],
        );
      }

      await fleet.compact();
      await fleet.etcd('maintenance/defragment');
      const { alarms } = await fleet.etcd('maintenance/alarm', { action: 'GET' });
      for (const alarm of alarms) await fleet.etcd('maintenance/alarm', { ...alarm, action: 'DEACTIVATE' });
      for (const member of members) await until(async () => (await member.problems()).length === 0);
      await writer.call('create', 'a');
    });
  }),
);
