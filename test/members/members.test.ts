import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { IsInt } from 'class-validator';
import { until } from '../config/service';
import { COUNTER, groupFolder } from '../support/group';
import { tempFolder } from '../support/folder';
import { bearer, http } from '../support/rpc';
import { FLEET, fleetOn, relayTo, startMember, withEtcd } from '../support/etcd';

const others = async (member) => (await member.fleet('Members')).filter(({ self }) => !self);

withEtcd((shared) =>
  describe('the members of a fleet', { concurrency: 5 }, () => {
    test('each is listed with its name and URL from its start until it closes', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const a = await fleet.start({ name: 'a', port: 0 });
      const b = await fleet.start({ name: 'b' });
      await fleet.start({ name: 'c', settings: { advertise: 'wss://c.test/rpc' } });
      const members = await a.fleet('Members');
      assert.deepEqual(
        members.map(({ name, url, self, upToDate, rejected }) => [name, url, self, upToDate, rejected]),
        [
          ['a', a.agent.url, true, true, []],
          ['b', null, false, true, []],
          ['c', 'wss://c.test/rpc', false, true, []],
        ],
      );
      assert.equal(members[1].id, await b.fleet('Id'));
      assert.ok(!JSON.stringify(await fleet.dump()).includes(a.agent.token));
      await b.close();
      assert.deepEqual(
        (await others(a)).map(({ name }) => name),
        ['c'],
      );
    });

    test('a killed worker of a group leaves the fleet without waiting for its lease', async (t) => {
      const fleet = await fleetOn(t, await shared(), { 'app.cfg': 'size = 1\n' });
      const group = groupFolder(t, { 'etc/mbean.agent.cfg': `store = ${fleet.url}\n` });
      const survivor = await group.start();
      const worker = group.spawn();
      await worker.next();
      const [, { id }] = (await survivor.mbeans.getAttribute(FLEET, 'Members')) as any;
      const record = await fleet.get(`members/${id}`);
      // On a lease that outlasts the test, only the group can remove the record.
      const { ID: lease } = await fleet.etcd('lease/grant', { TTL: 3600 });
      worker.child.kill('SIGSTOP');
      await fleet.etcd('kv/put', { key: record.key, value: record.value, lease });
      await worker.kill();
      await until(async () => (await fleet.get(`members/${id}`)) === undefined);

      // As if etcd had been away at that moment.
      await fleet.etcd('kv/put', { key: record.key, value: record.value, lease });
      await group.start();
      const all = await group.mbean('get', '--all', '--json', COUNTER, 'Count');
      assert.deepEqual([all.status, JSON.parse(all.out).map((each) => each.worker)], [0, ['0', '1']]);
      const trial = await group.mbean('config:try', '-p', 'app', 'size=2', '--for', '50ms');
      assert.match(trial.out, /on 2 members[^]*was committed/);
    });

    test('one that starts on an empty store says that the files in its etc are not read', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const warns = async (files) =>
        /store import/.test((await fleet.start({ base: tempFolder(t, files) })).log.all.join());
      assert.equal(await warns({ 'etc/app.cfg': 'size = 1\n' }), true);
      assert.equal(await warns({ 'etc/mbean.agent.cfg': '', 'etc/notes.txt': '' }), false);
      await fleet.save('other.cfg', '');
      assert.equal(await warns({ 'etc/app.cfg': 'size = 1\n' }), false);
    });

    test('/metrics says whether a member is stale, and nothing about the others', async (t) => {
      const cluster = await shared();
      const relay = await relayTo(t, cluster.hosts[0]);
      const { agent, fleet } = await startMember(t, { store: `etcd://${relay.host}/metrics`, port: 0 });
      const url = agent.url.replace(/^ws(.*)rpc$/, 'http$1metrics');
      const scrape = async () => (await http(url, { headers: bearer(agent.token) })).text;
      assert.match(await scrape(), /^mbean_agent_fleet_stale 0$/m);
      assert.doesNotMatch(await scrape(), /fleet_members/);
      relay.cut(true);
      await until(() => fleet('Stale'));
      assert.match(await scrape(), /^mbean_agent_fleet_stale 1$/m);
    });

    test('an agent without a store has no Fleet MBean', async (t) => {
      assert.equal(await (await startMember(t, {})).mbeans.isRegistered(FLEET), false);
    });

    test('one that has missed a change is not up to date until it has it', async (t) => {
      const cluster = await shared();
      const fleet = await fleetOn(t, cluster);
      const relay = await relayTo(t, cluster.hosts[0]);
      const [a, b] = [
        await fleet.start(),
        await fleet.start({ store: `etcd://${relay.host}/${fleet.prefix}` }),
      ];
      await b.fleet('Members');
      relay.cut(true);
      await a.call('create', 'a');
      assert.equal((await others(a))[0].upToDate, false);
      await until(() => b.fleet('Stale'));
      assert.deepEqual(
        (await b.fleet('Members')).map(({ upToDate }) => upToDate),
        [false, false],
      );
      relay.cut(false);
      await until(async () => (await others(a))[0].upToDate);
      assert.deepEqual(await b.pids(), ['a']);
    });

    test('each lists what it has rejected: unreadable files, and those that break its own classes', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const [a, b] = [await fleet.start(), await fleet.start()];
      class Pool {
        @IsInt() size: number = 1;
      }
      b.config.bind('pool', Pool);
      await fleet.save('broken.cfg', 'dir=C:\\users\n');
      await a.call('setProperty', 'pool', 'size', 'many');
      await until(async () => (await others(a))[0].rejected.length === 2);
      assert.deepEqual((await others(a))[0].rejected, ['broken', 'pool']);
      await until(async () => (await others(b))[0].upToDate);
      assert.deepEqual((await others(b))[0].rejected, ['broken']);
      await a.call('setProperty', 'pool', 'size', '2');
      await until(async () => (await others(a))[0].rejected.length === 1);
    });

    test('the record has a lease, and a member whose lease has run out registers again', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const [a, b] = [await fleet.start(), await fleet.start()];
      const { lease: ID } = await fleet.get(`members/${await b.fleet('Id')}`);
      assert.equal((await fleet.etcd('lease/timetolive', { ID })).grantedTTL, '15');
      await fleet.etcd('lease/revoke', { ID });
      await until(async () => (await others(a)).length === 1);
      assert.equal((await others(a))[0].id, await b.fleet('Id'));
    });

    test('a burst of changes costs a member far fewer writes than it has changes', async (t) => {
      const fleet = await fleetOn(t, await shared());
      const [a, b] = [await fleet.start(), await fleet.start()];
      const started = performance.now();
      for (let n = 0; n < 60; n++) await a.call('setProperty', 'a', 'x', `${n}`);
      await until(async () => (await others(a))[0].upToDate);
      const { version } = await fleet.get(`members/${await b.fleet('Id')}`);
      // Apart from those of its start, a report comes at most every 250 ms, however slow the burst is.
      const most = 3 + (performance.now() - started) / 250;
      assert.ok(Number(version) <= most, `${version} writes, of at most ${most}`);
    });
  }),
);
