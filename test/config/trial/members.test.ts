// The same trials among the processes of a group and among the members of a fleet.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Max } from 'class-validator';
import { FLEET, fleetOn, relayTo, withEtcd } from '../../support/etcd';
import { tempFolder } from '../../support/folder';
import { eventually, groupFolder } from '../../support/group';
import { failure } from '../service';
import { APP, application, GUARD, guardFile, LONG } from './service';

async function joined(agent) {
  return { ...application(agent), agent, id: await agent.mbeans.getAttribute(FLEET, 'Id') };
}

async function several(count, start) {
  const members = [];
  while (members.length < count) members.push(await joined(await start()));
  return members;
}

const sizesOf = (members) => members.map(({ binding }) => binding.current.size);
const endings = (members) => Promise.all(members.map((each) => each.ending()));

function together(kind, open) {
  test(`${kind}: a good value reaches more members in each step, and is committed once`, async (t) => {
    const { start, read } = await open(t);
    const members = await several(5, start);
    const [first] = members;
    const trial = await first.try(7, { for: 50, steps: [1, '50%', '100%'], members: [members[3].id] });
    assert.equal(trial.members[0], members[3].id);
    assert.deepEqual(new Set((await endings(members)).map(({ state }) => state)), new Set(['committed']));
    assert.deepEqual(
      members.map(({ sizes }) => sizes.all),
      [[7], [7], [7], [7], [7]],
    );
    const [ended] = await members[2].trials();
    assert.deepEqual([ended.step, ended.members.length, ended.members.at(-1)], [3, 5, first.id]);
    assert.equal(await read(), '# The pool\nsize = 7\n');
    assert.equal((await first.call('getHistory', 'app')).length, 2);
  });

  test(`${kind}: a bad value reaches one member and is taken back`, async (t) => {
    const { start, read } = await open(t);
    const members = await several(3, start);
    for (const { binding, health } of members) binding.onChange(({ size }) => (health.errors = size));
    const trial = await members[0].try(9, { for: 50, steps: [1, '100%'] });
    for (const { state, reason } of await endings(members)) {
      assert.equal(state, 'aborted');
      assert.ok(reason.includes(trial.members[0]) && reason.includes('is firing'), reason);
    }
    assert.deepEqual(
      members.flatMap(({ sizes }) => sizes.all),
      [9, 1],
    );
    assert.equal(await read(), APP);
  });

  test(`${kind}: any member refuses a write meanwhile, and can end the trial`, async (t) => {
    const { start } = await open(t);
    const members = await several(3, start);
    const outcomes = await Promise.allSettled(members.map((each) => each.try(7, { ...LONG, steps: [2] })));
    assert.equal(outcomes.filter(({ status }) => status === 'fulfilled').length, 1);
    await eventually(() => assert.deepEqual(sizesOf(members).sort(), [1, 7, 7]));
    for (const each of members)
      await assert.rejects(each.call('setProperty', 'app', 'a', 'b'), failure('CONFIG_CONFLICT'));
    const ends = await Promise.allSettled(members.map((each) => each.call('commitTrial', 'app')));
    assert.ok(ends.some(({ value }) => value?.state === 'committed'));
    await endings(members);
    assert.deepEqual(
      members.map(({ sizes }) => sizes.all),
      [[7], [7], [7]],
    );
    assert.equal((await members[0].call('getHistory', 'app')).length, 2);
    await members[1].call('setProperty', 'app', 'a', 'b');
  });

  test(`${kind}: a class or a guard on another member can refuse it`, async (t) => {
    const { start } = await open(t);
    const [first, other] = await several(2, start);
    class Small {
      @Max(5) size: number = 0;
    }
    other.agent.config.bind('app', Small);
    await first.try(7, { ...LONG, steps: [1] });
    assert.match((await first.ending()).reason, new RegExp(`${other.id}.*size must not be greater than 5`));
    assert.deepEqual(other.sizes.all, []);
    other.health.errors = 9;
    await eventually(async () =>
      assert.ok(await other.mbeans.getAttribute('mbean.agent:type=Monitor,name=errors', 'Firing')),
    );
    await assert.rejects(
      first.try(2, { ...LONG, steps: [1] }),
      failure('CONFIG_INVALID', /'errors' is firing/),
    );
  });

  test(`${kind}: a commit holds whichever member stores it`, async (t) => {
    const { start, read } = await open(t);
    const [first, other] = await several(2, start);
    class Small {
      @Max(5) size: number = 0;
    }
    const small = other.agent.config.bind('app', Small);
    await first.try(7, { ...LONG, steps: [1], members: [first.id] });
    assert.equal((await other.call('commitTrial', 'app')).state, 'committed');
    assert.deepEqual([await read(), small.current.size], ['# The pool\nsize = 7\n', 1]);
  });

  test(`${kind}: it outlives the member that started it, but not one that runs it`, async (t) => {
    const { start } = await open(t);
    const [first, ...others] = await several(3, start);
    await first.try(7, { ...LONG, steps: [2] });
    await first.agent.close();
    assert.equal((await others[0].trials())[0].state, 'running');
    await others[0].agent.close();
    assert.match((await others[1].ending()).reason, new RegExp(`${others[0].id}.*it was stopped`));
    assert.equal(others[1].binding.current.size, 1);
  });
}

function openGroup(t) {
  const group = groupFolder(t, { 'etc/app.cfg': APP, [`etc/${GUARD}`]: guardFile(200) });
  return { ...group, read: () => readFileSync(join(group.base, 'etc/app.cfg'), 'utf8') };
}

together('a group', openGroup);

test('a worker that is killed, or that stops answering, aborts the trial on the others', async (t) => {
  for (const [signal, cause] of [
    ['SIGKILL', /The process of .*worker 1.* died/],
    ['SIGSTOP', /worker 1.* does not answer/],
  ] as const) {
    const group = groupFolder(t, { 'etc/app.cfg': APP });
    const first = await joined(await group.start());
    const { child, next } = group.spawn();
    await next();
    await first.try(7);
    await eventually(async () =>
      assert.deepEqual(
        (await first.trials())[0].progress.map(({ state }) => state),
        ['running', 'running'],
      ),
    );
    child.kill(signal);
    assert.match((await first.ending()).reason, cause);
    assert.deepEqual(first.sizes.all, [7, 1]);
  }
});

withEtcd((shared) => {
  async function openFleet(t) {
    const fleet = await fleetOn(t, await shared(), { 'app.cfg': APP });
    const start = async (options = {}) =>
      (await fleet.start({ base: tempFolder(t, { [`etc/${GUARD}`]: guardFile(200) }), ...options })).agent;
    return { fleet, start, read: () => fleet.read('app.cfg') };
  }

  together('a fleet', openFleet);

  test('a member that loses etcd goes back by itself, and the others abort', async (t) => {
    const { fleet, start } = await openFleet(t);
    const { host } = new URL(fleet.url);
    const relay = await relayTo(t, host);
    const first = await joined(await start());
    const cut = await joined(await start({ store: fleet.url.replace(host, relay.host) }));
    await first.try(7);
    await cut.sizes.next((size) => size === 7);
    relay.dropRequests = true;
    await cut.sizes.next((size) => size === 1);
    assert.match((await first.ending()).reason, new RegExp(`${cut.id}.* does not answer`));
    relay.cut(false);
    assert.equal((await cut.ending()).state, 'aborted');
    assert.deepEqual([cut.sizes.all, await fleet.read('app.cfg')], [[7, 1], APP]);
  });

  test('a member that does not say that it runs trials is never chosen, and what is no record is ignored', async (t) => {
    const { fleet, start } = await openFleet(t);
    const record = {
      id: 'old',
      name: 'a',
      url: null,
      rejected: [],
      host: 'h',
      since: '',
      version: '0.1.0',
      revision: 1,
    };
    await fleet.put('members/old', JSON.stringify(record));
    await fleet.put('trials/000000000001', '{"version":1');
    await fleet.put('trials/notes', 'text');
    const member = await joined(await start());
    assert.deepEqual((await member.try(7, { for: 1 })).members, [member.id]);
    assert.equal((await member.ending()).state, 'committed');
    assert.equal(atob((await fleet.get('layout')).value), '1');
  });
});
