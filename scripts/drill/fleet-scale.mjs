// 200 members on a three-node etcd: how fast a change spreads, how fast a trial is taken back, and etcd's load.
// `node scripts/drill/fleet-scale.mjs [--short] [MEMBERS]`, after a build. It prints the tables for docs/fleet.md.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startEtcd } from '../tools/etcd.mjs';
import { percentile } from './fleet-measures.mjs';
import { now, startProcess, until } from './fleet-process.mjs';

const short = process.argv.includes('--short');
const size = short
  ? { hosts: 2, members: 20, changes: 5, trials: 1, seconds: 5, changesApart: 1 }
  : { hosts: 4, members: 200, changes: 100, trials: 7, seconds: 15, changesApart: 4 };
const PER_HOST = Math.ceil((process.argv.slice(2).find(Number) ?? size.members) / size.hosts);
const MEMBERS = size.hosts * PER_HOST;
const PERIOD_MS = 1000;
const BAD_VALUE = 'A bad value on one member, until it is back';
const PADDING = 'x'.repeat(1000);
const COSTS = {
  'Messages to etcd': ['grpc_server_msg_received_total', 1],
  'kB to etcd': ['etcd_network_client_grpc_received_bytes_total', 1e-3],
  'kB from etcd': ['etcd_network_client_grpc_sent_bytes_total', 1e-3],
  // Every node counts every proposal, but only its own clients.
  'Raft proposals': ['etcd_server_proposals_committed_total', 1 / 3],
  'ms of CPU, on the three nodes': ['process_cpu_seconds_total', 1000],
};

const folder = mkdtempSync(join(tmpdir(), 'mbean-scale-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
const cluster = await startEtcd({ size: 3 });
const hosts = [];
const onAll = (...request) => Promise.all(hosts.map((host) => host.ask(...request)));
const call = (...request) => hosts[0].ask('call', ...request);
const allHave = async (value) => Math.max(...(await onAll('allHave', value)));
const lastTrial = async () => (await hosts[0].ask('trials'))[0];
const say = (what) => console.error(`${Math.round(process.uptime())} s: ${what}`);
let [stored, count] = [0, 0];

try {
  const start = (_, n) =>
    startProcess('fleet-scale-host.mjs', [join(folder, `h${n}`), cluster.url('drill'), PER_HOST, PERIOD_MS]);
  hosts.push(...(await Promise.all(Array.from({ length: size.hosts }, start))));
  say(`${MEMBERS} members have started`);
  // A member learns the fleet's size from its first report on a change.
  await change();
  await settle();
  say('measuring the load');
  const load = await measureLoad();
  say('timing changes');
  const times = await measureTimes();
  console.log(
    `${MEMBERS} members in ${size.hosts} processes, and three nodes of etcd, on ${availableParallelism()} cores ` +
      `with Node ${process.versions.node}. The run took ${Math.round(process.uptime())} s.`,
  );
  printTable(
    ['Milliseconds', 'Median', 'Slowest', 'Runs'],
    Object.entries(times).map(([name, all]) => [name, percentile(all, 0.5), Math.max(...all), all.length]),
  );
  printTable(
    [`${MEMBERS} members`, ...Object.keys(load)],
    Object.keys(COSTS).map((name, at) => [name, ...Object.values(load).map((costs) => costs[at])]),
  );
  const slowest = Math.max(...times[BAD_VALUE]);
  assert.ok(
    short || slowest <= PERIOD_MS + 1000,
    'A bad value lasted longer than a sampling period and a second',
  );
} finally {
  await Promise.all(hosts.map((host) => host.kill()));
  await cluster.close();
}

/** Gives the time until all have it. */
async function change() {
  const { sent } = await call('apply', 'tried', { set: { size: `${(stored = ++count)}`, padding: PADDING } });
  return (await allHave(stored)) - sent;
}

/** Asks seldom, since each answer costs etcd every member's record. */
function settle() {
  return until('all are up to date', async () => {
    await sleep(1000);
    return (await hosts[0].ask('fleet', 'Members')).filter(({ upToDate }) => upToDate).length === MEMBERS;
  });
}

function startTrial(value, steps) {
  return call('startTrial', 'tried', { set: { size: `${value}` } }, { for: '1h', steps });
}

/** On a machine that is too busy, members cannot report in time. */
async function assertRunning() {
  const { state, reason } = await lastTrial();
  assert.equal(state, 'running', reason);
}

/** Gives the time until all run it. */
async function startOnAll() {
  const { sent } = await startTrial(++count, ['100%']);
  const taken = allHave(count);
  while (!(await Promise.race([taken, sleep(1000)]))) await assertRunning();
  return (await taken) - sent;
}

async function abortTrial() {
  await assertRunning();
  return call('abortTrial', 'tried');
}

async function awaitAbort(reason) {
  const trial = await until('the trial has ended', async () => {
    const last = await lastTrial();
    return last.state !== 'running' && last;
  });
  assert.match(trial.reason, reason);
  await onAll('calm');
}

async function measureTimes() {
  const times = {};
  const note = (name, time) => (times[name] ??= []).push(time);
  for (let n = 0; n < size.changes; n++) note('A change of 1 kB, until all have it', await change());
  await settle();
  for (let n = 0; n < size.trials; n++) {
    say(`timing trials, round ${n + 1} of ${size.trials}`);
    const tryOnAll = async () => {
      note('`startTrial`, until all run the candidate', await startOnAll());
    };
    await tryOnAll();
    const { sent } = await abortTrial();
    note('`abortTrial`, until all are back', (await allHave(stored)) - sent);

    await tryOnAll();
    // At any point of the guard's period.
    await sleep(Math.random() * PERIOD_MS);
    const failed = await hosts.at(-1).ask('fail');
    note('Errors on one member, until all are back', (await allHave(stored)) - failed);
    await awaitAbort(/is firing/);

    const bad = -++count;
    await startTrial(bad, [1, '100%']);
    await awaitAbort(/is firing/);
    await allHave(stored);
    const reached = (await onAll('timesOf', bad, stored)).flat();
    assert.equal(reached.length, 1, 'A bad value reaches one member');
    note(BAD_VALUE, reached[0][1] - reached[0][0]);
  }
  return times;
}

/** By etcd's own counters. */
async function measureLoad() {
  const read = async () => {
    const nodes = await Promise.all(cluster.nodes.map((node) => node.metrics()));
    return Object.values(COSTS).map(([name, unit]) =>
      nodes.reduce((sum, each) => sum + each[name] * unit, 0),
    );
  };
  const costOf = async (work) => {
    const [before, began] = [await read(), now()];
    await work();
    return { seconds: (now() - began) / 1000, costs: (await read()).map((cost, at) => cost - before[at]) };
  };
  const rates = async () => {
    const { seconds, costs } = await costOf(() => sleep(size.seconds * 1000));
    return costs.map((cost) => cost / seconds);
  };
  const idle = await rates();
  const busy = await costOf(async () => {
    for (let n = 0; n < size.changesApart; n++) {
      await change();
      // Until every member has reported it.
      await sleep(1000 + 20 * MEMBERS);
    }
  });
  await startOnAll();
  // Until every member has reported its guard's first sample.
  await sleep(2 * PERIOD_MS);
  const onTrial = await rates();
  await abortTrial();
  await allHave(stored);
  return {
    'Idle, a second': idle,
    'Each change of 1 kB': busy.costs.map((cost, at) => (cost - idle[at] * busy.seconds) / size.changesApart),
    'A trial on all, a second': onTrial,
  };
}

/** In Markdown, with three significant digits. */
function printTable(head, rows) {
  const textOf = (cell) =>
    typeof cell === 'number'
      ? cell.toLocaleString('en', { maximumSignificantDigits: cell < 10 ? 2 : 3 })
      : cell;
  const lines = [head, ...rows].map((row) => row.map(textOf));
  const widths = head.map((_, at) => Math.max(...lines.map((line) => line[at].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log();
  for (const line of lines) console.log(`| ${line.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`);
}
