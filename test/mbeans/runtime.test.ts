import assert from 'node:assert/strict';
import { closeSync, openSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { EventLoop } from '../../mbeans/runtime/event-loop';
import { Watchdog } from '../../src/diagnostics/watchdog/watchdog';
import { cpuLimit } from '../../mbeans/runtime/process-limits';
import { until } from '../config/service';
import { testAgent } from '../support/agent';
import { tempFolder } from '../support/folder';
import { basic, bearer, openSocket } from '../support/rpc';

const DIAGNOSTICS = 'nodejs:type=Diagnostics';

async function runtime(t, files?) {
  const started = await testAgent(t, files);
  const figure = (type, attribute): any =>
    started.agent.mbeans.getAttribute(`nodejs:type=${type}`, attribute);
  return { ...started, figure };
}

/** Spins for that long, and on a busy machine until it has had 10 ms of a core. */
function block(milliseconds) {
  const [end, before] = [performance.now() + milliseconds, process.cpuUsage()];
  while (performance.now() < end || process.cpuUsage(before).user < 10_000);
}

test('diagnostics are private files in the data folder, for admins alone', async (t) => {
  process.env.MBEAN_TEST_VALUE = `canary-${Math.random()}`;
  t.after(() => delete process.env.MBEAN_TEST_VALUE);
  const { agent, base } = await runtime(t, { 'users.properties': 'max = pw,manager\n' });
  const manager = await openSocket(t, agent.url, basic('max', 'pw'));
  const paths = [];
  for (const [operation, args, member] of [
    ['report', [], 'javascriptHeap'],
    ['cpuProfile', [0.1], 'samples'],
    ['heapSnapshot', [], 'snapshot'],
  ]) {
    await assert.rejects(manager.call('invoke', DIAGNOSTICS, operation, args), { code: -32007 });
    const path: any = await agent.mbeans.invoke(DIAGNOSTICS, operation, args);
    assert.equal(dirname(path), join(base, 'data/mbean/diagnostics'));
    if (process.platform !== 'win32') assert.equal(statSync(path).mode & 0o777, 0o600);
    assert.ok(readFileSync(path, 'utf8').includes(`"${member as string}":`));
    paths.push(path);
  }
  assert.ok(!readFileSync(paths[0], 'utf8').includes(process.env.MBEAN_TEST_VALUE));
  assert.deepEqual(await agent.mbeans.getAttribute(DIAGNOSTICS, 'Files'), paths);
  const everything = await agent.mbeans.read('nodejs:*');
  assert.ok(!JSON.stringify(everything).includes(process.env.MBEAN_TEST_VALUE));
  assert.deepEqual(
    Object.values(everything).flatMap(({ errors }) => Object.keys(errors)),
    [],
  );
});

test('one profile runs at a time, and closing the agent cuts it short', async (t) => {
  const { agent } = await runtime(t);
  const running = agent.mbeans.invoke(DIAGNOSTICS, 'cpuProfile', [600]);
  await assert.rejects(agent.mbeans.invoke(DIAGNOSTICS, 'cpuProfile'), /Another diagnostic/);
  await assert.rejects(agent.mbeans.invoke(DIAGNOSTICS, 'cpuProfile', [-1]), { code: -32602 });
  await agent.close();
  assert.ok(JSON.parse(readFileSync((await running) as string, 'utf8')).nodes.length > 0);
});

test('allocating grows the heap and the external memory', async (t) => {
  const { figure } = await runtime(t);
  const [before, buffers] = [
    await figure('Memory', 'HeapMemoryUsage'),
    await figure('Memory', 'ArrayBuffers'),
  ];
  const held = [Array(12e6).fill(0.5), Buffer.alloc(200e6)];
  const after = await figure('Memory', 'HeapMemoryUsage');
  assert.ok(after.used > before.used + 40e6 && after.used <= after.committed && after.committed < after.max);
  assert.ok((await figure('Memory', 'ArrayBuffers')) > buffers + 100e6);
  assert.ok((await figure('Memory', 'External')) >= held[1].length);
  assert.ok((await figure('Memory', 'Rss')) > held[0].length * 8);
});

test('making garbage counts collections and their time', async (t) => {
  const { figure } = await runtime(t);
  const minor = 'GarbageCollector,name=minor';
  const before = await figure(minor, 'CollectionCount');
  for (let round = 0; round < 20; round++) {
    Array.from({ length: 1e5 }, (_, index) => ({ index }));
    await nextTurn();
  }
  assert.ok((await figure(minor, 'CollectionCount')) > before);
  assert.ok((await figure(minor, 'CollectionTime')) > 0);
});

test('blocking the loop shows as delay, utilization and CPU time, to every reader', async (t) => {
  const started = performance.now();
  const { figure } = await runtime(t);
  for (const milliseconds of [200, 500]) {
    const cpu = await figure('Runtime', 'CpuTime');
    block(milliseconds);
    await until(async () => (await figure('EventLoop', 'DelayMax')) >= milliseconds - 60);
    for (const attribute of ['DelayMax', 'DelayP99', 'DelayMax'])
      assert.ok(
        (await figure('EventLoop', attribute)) >= milliseconds - 60,
        `${attribute} after ${milliseconds} ms`,
      );
    assert.ok((await figure('Runtime', 'CpuTime')) > cpu + 5);
  }
  const utilization = await figure('EventLoop', 'Utilization');
  assert.ok(utilization >= 700 / (performance.now() - started) && utilization < 1);
});

test('a delay outlasts one turn of the window, and not two', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const loop = new EventLoop(new Watchdog({ stateFolder: undefined, log: console, worker: () => null }));
  t.after(() => loop.close());
  block(200);
  await until(() => loop.delayMax >= 140);
  t.mock.timers.tick(30_000);
  assert.ok(loop.delayMax >= 140);
  t.mock.timers.tick(30_000);
  assert.equal(loop.delayMax, 0);
});

test('open files and timers are counted', { skip: process.platform === 'win32' }, async (t) => {
  const { figure } = await runtime(t);
  const before = await figure('OperatingSystem', 'OpenFileDescriptors');
  const files = Array.from({ length: 20 }, () => openSync(__filename, 'r'));
  const timers = files.map(() => setTimeout(() => {}, 60_000));
  const [open, active] = [
    await figure('OperatingSystem', 'OpenFileDescriptors'),
    await figure('Runtime', 'ActiveResources'),
  ];
  files.forEach((file) => closeSync(file));
  timers.forEach(clearTimeout);
  assert.ok(open >= before + 15 && active.Timeout >= 20);
});

test("the CPU limit is the tightest of the control group's and its parents'", (t) => {
  const limit = (files) => cpuLimit(tempFolder(t, files));
  const nested = {
    'proc/self/cgroup': '0::/pod/app\n',
    'sys/fs/cgroup/pod/cpu.max': '150000 100000\n',
    'sys/fs/cgroup/pod/app/cpu.max': 'max 100000\n',
  };
  const old = (quota) => ({
    'sys/fs/cgroup/cpu/cpu.cfs_quota_us': quota,
    'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
  });
  assert.deepEqual([nested, old('50000\n'), old('-1\n'), {}].map(limit), [1.5, 0.5, null, null]);
});

test('the log level changes live, and the agent counts its calls', async (t) => {
  const { agent, log, figure, save } = await runtime(t);
  const { call } = await openSocket(t, agent.url, bearer(agent.token));
  await assert.rejects(call('setAttribute', 'nodejs:type=Logging', 'Level', 'loud'), { code: -32004 });
  await call('setAttribute', 'nodejs:type=Logging', 'Level', 'error');
  const counts = await Promise.all(
    ['InstanceName', 'Connections', 'Calls', 'Errors'].map((name) => figure('Agent', name)),
  );
  assert.deepEqual(counts, ['root', 1, 2, 1]);
  const from = log.all.length;
  // An unknown key is a warning, and a bad value an error.
  save('mbean.agent.cfg', 'nope = 1\nlimits.batch = x\n');
  await log.next((line) => line.includes('Bad setting'));
  assert.deepEqual(
    log.all.slice(from).filter((line) => !line.startsWith('error')),
    [],
  );
});
