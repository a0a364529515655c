// Five agents on a three-node etcd, through kills at each stage of a trial, a killed leader, a pause past a
// compaction and a total outage.
// `node scripts/drill/fleet.mjs [--short]`, after a build. A short run prints its timings and does not judge them.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { measureSpread } from './fleet-measures.mjs';
import { CONFIG, FLEET, startProcess, until } from './fleet-process.mjs';
import { tryThroughFaults } from './fleet-trials.mjs';
import { startEtcd } from '../tools/etcd.mjs';

const require = createRequire(import.meta.url);
const { connect } = require('../../dist/src/client/index.js');

const short = process.argv.includes('--short');
const size = short ? { writesPerStep: 40, rounds: 50 } : { writesPerStep: 400, rounds: 1000 };

const folder = mkdtempSync(join(tmpdir(), 'mbean-fleet-'));
process.on('SIGINT', () => process.exit(130));
const cluster = await startEtcd({ size: 3 });
const members = [];
try {
  members.push(...(await Promise.all([0, 1, 2, 3, 4].map(startMember))));
  const ratio = await measureSpread(members, size.rounds);
  const restart = async (index) => (members[index] = await startMember(index));
  await tryThroughFaults({ cluster, members, restart, sameOnAll, short });
  await writeThroughFaults();
  await restartWithoutEtcd();
  assert.ok(
    short || ratio <= 2,
    `A write took ${ratio.toFixed(2)} times as long to spread as by a bare watch`,
  );
  console.log('The drill has passed');
} finally {
  await Promise.all(members.map((member) => member.kill()));
  await cluster.close();
  rmSync(folder, { recursive: true, force: true });
}

async function startMember(index) {
  const { child, ask, kill } = await startProcess('fleet-member.mjs', [
    join(folder, `m${index}`),
    cluster.url('drill'),
  ]);
  const { url, token } = await ask('address');
  const client = await connect(url, { token, timeout: 120_000 });
  return {
    child,
    ask,
    call: (operation, ...args) => client.invoke(CONFIG, operation, args),
    trials: () => client.getAttribute(CONFIG, 'Trials'),
    fleet: (attribute) => client.getAttribute(FLEET, attribute),
    kill: () => Promise.all([kill(), client.close()]),
  };
}

async function writeThroughFaults() {
  const outcomes = { acknowledged: [], refused: [], unknown: [] };
  let writing = true;
  const write = async (member, name) => {
    for (let n = 0; writing; n++) {
      const mark = `${name}.${n}`;
      const args =
        n % 2 ? ['appendProperty', 'shared', 'log', `${mark},`] : ['setProperty', 'shared', mark, '1'];
      try {
        await member.call(...args);
        outcomes.acknowledged.push(mark);
      } catch (error) {
        const unknown = error.data?.code !== 'STORAGE_FAILED';
        outcomes[unknown ? 'unknown' : 'refused'].push(mark);
        await sleep(50);
      }
    }
  };
  const counts = () =>
    members.map((_, index) => outcomes.acknowledged.filter((mark) => mark[1] === String(index)).length);
  const moreWrites = () => {
    const goal = outcomes.acknowledged.length + size.writesPerStep;
    return until('the writers go on', () => outcomes.acknowledged.length >= goal);
  };
  const writers = members.flatMap((member, index) =>
    ['a', 'b'].map((each) => write(member, `${each}${index}`)),
  );
  await until('every member has written', () => Math.min(...counts()) > 0);
  await moreWrites();

  const paused = members[4];
  const [itsNode, fullReads] = [await paused.fleet('Node'), await paused.fleet('FullReads')];
  paused.child.kill('SIGSTOP');
  const leader = await until('etcd has a leader', () => cluster.leader());
  // Its own node goes too, or the missed events would simply wait for it in the socket.
  for (const node of new Set([leader, cluster.nodes.find(({ host }) => host === itsNode)])) {
    await node.kill();
    await moreWrites();
    await node.start();
  }
  await cluster.compact();
  paused.child.kill('SIGCONT');
  await until(
    'the paused member has read everything again',
    async () => (await paused.fleet('FullReads')) > fullReads,
  );
  await (await until('etcd has a leader', () => cluster.leader())).kill();
  await moreWrites();
  writing = false;
  await Promise.all(writers);

  const { log, ...keys } = (await sameOnAll('shared')).properties;
  const present = [
    ...log.split(',').slice(0, -1),
    ...Object.keys(keys).filter((key) => /^[ab]\d\./.test(key)),
  ];
  const has = new Set(present);
  const sent = new Set([...outcomes.acknowledged, ...outcomes.unknown]);
  assert.equal(has.size, present.length, 'An append was repeated');
  assert.deepEqual(
    outcomes.acknowledged.filter((mark) => !has.has(mark)),
    [],
    'Acknowledged writes were lost',
  );
  assert.deepEqual(
    present.filter((mark) => !sent.has(mark)),
    [],
    'Refused writes were applied',
  );
  console.log(
    `Writes through two killed leaders and a pause past a compaction: ${outcomes.acknowledged.length} acknowledged ` +
      `(${counts().join(', ')}), ${outcomes.refused.length} refused, ${outcomes.unknown.length} unknown. ` +
      'None is lost or repeated, and all members are identical',
  );
}

async function restartWithoutEtcd() {
  const last = await sameOnAll('shared');
  await cluster.kill();
  await until('the member is stale', () => members[0].fleet('Stale'));
  const started = performance.now();
  await assert.rejects(members[0].call('setProperty', 'shared', 'during', '1'), /Cannot reach etcd/);
  const refusal = performance.now() - started;
  // The local copy follows a change within a moment.
  await sleep(1000);
  await members[0].kill();
  members[0] = await startMember(0);
  assert.equal(await members[0].fleet('Stale'), true);
  assert.deepEqual(await members[0].call('getConfiguration', 'shared'), last);

  members[0].child.kill('SIGSTOP');
  await cluster.start();
  await until('etcd takes a write', () =>
    members[1].call('setProperty', 'shared', 'after', '1').then(
      () => true,
      () => false,
    ),
  );
  members[0].child.kill('SIGCONT');
  const back = performance.now();
  assert.equal((await sameOnAll('shared')).properties.after, '1');
  console.log(
    `With etcd down, a write was refused in ${refusal.toFixed(0)} ms, and a killed member restarted from its copy. ` +
      `${(performance.now() - back).toFixed(0)} ms after etcd's first write, all were listed as up to date`,
  );
}

/** Waits until the fleet says that all are up to date, and then checks that they are. */
async function sameOnAll(pid) {
  await until('all are up to date', async () => {
    const ids = await Promise.all(members.map((member) => member.fleet('Id')));
    const views = await Promise.all(members.map((member) => member.fleet('Members')));
    return views.every((view) => ids.every((id) => view.some((each) => each.id === id && each.upToDate)));
  });
  const [first, ...others] = await Promise.all(members.map((member) => member.call('getConfiguration', pid)));
  for (const other of others) assert.deepEqual(other, first);
  return first;
}
