// What a group costs as it grows: a scrape of all, an idle worker's share of a core, and the port's silence after
// its holder is killed. node scripts/bench/group.mjs [idle seconds]. It fails if a target is missed.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { root } from '../project.mjs';

const SIZES = [1, 4, 16];
const SCRAPES = 100;
const WARM_UPS = 5;
const KILLS = 5;
/** As in idle.mjs: V8 shrinks its heap once, up to 100 seconds after a start. */
const SETTLE_MS = 110_000;
/** Two idle processes that do the same differ by about this factor. */
const NOISE = 1.25;

const folder = mkdtempSync(join(tmpdir(), 'mbean-group-'));
const children = [];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function startGroup(size) {
  const base = join(folder, String(size));
  mkdirSync(join(base, 'etc'), { recursive: true });
  const env = { KARAF_BASE: base, MBEAN_AGENT_GROUP: 'true', MBEAN_AGENT_PORT: '0', AGENT_PACKAGE: root };
  const workers = Array.from({ length: size }, () =>
    fork(join(root, 'scripts/drill/group-app.cjs'), { env }),
  );
  children.push(...workers);
  const [[{ url, token }]] = await Promise.all(workers.map((worker) => once(worker, 'message')));
  const headers = { authorization: `Bearer ${token}`, 'x-prometheus-scrape-timeout-seconds': '60' };
  const get = (path) => fetch(url.replace(/^ws(.*)rpc$/, `http$1${path}`), { headers });
  return { size, workers, get, scrapes: [] };
}

async function usageOf(worker) {
  worker.send('usage');
  const [{ user, system, at }] = await once(worker, 'message');
  return { cpu: (user + system) / 1000, at };
}

async function idleShare({ workers }, seconds) {
  const before = await Promise.all(workers.map(usageOf));
  await sleep(seconds * 1000);
  const after = await Promise.all(workers.map(usageOf));
  return median(after.map(({ cpu, at }, n) => (100 * (cpu - before[n].cpu)) / (at - before[n].at)));
}

async function cpuOf({ workers }) {
  return (await Promise.all(workers.map(usageOf))).reduce((sum, { cpu }) => sum + cpu, 0);
}

async function timeScrape({ size, get }) {
  const began = performance.now();
  const text = await (await get('metrics')).text();
  const ms = performance.now() - began;
  assert.equal(text.match(/^drill_worker_pid\{/gm).length, size);
  return ms;
}

async function timeTakeover({ get }) {
  const holder = async () => (await (await get('jolokia/read/drill:type=Worker/Pid')).json()).value;
  const pid = await holder();
  children.find((child) => child.pid === pid).kill('SIGKILL');
  const began = performance.now();
  while ((await holder().catch(() => pid)) === pid) await sleep(5);
  return performance.now() - began;
}

function report(what, isMet) {
  console.log(`${what}: ${isMet ? 'met' : 'MISSED'}`);
  if (!isMet) process.exitCode = 1;
}

try {
  const groups = [];
  for (const size of SIZES) groups.push(await startGroup(size));
  await sleep(SETTLE_MS);
  const idle = await Promise.all(groups.map((group) => idleShare(group, Number(process.argv[2]) || 120)));
  for (let n = 0; n < WARM_UPS; n++) for (const { get } of groups) await (await get('metrics')).text();
  const before = await Promise.all(groups.map(cpuOf));
  // The sizes take turns, so that the machine's moods reach all alike.
  for (let n = 0; n < SCRAPES; n++) for (const group of groups) group.scrapes.push(await timeScrape(group));
  const scrape = groups.map(({ scrapes }) => median(scrapes));
  const cpu = (await Promise.all(groups.map(cpuOf))).map((after, n) => (after - before[n]) / SCRAPES);
  const takeovers = [];
  for (let n = 0; n < KILLS; n++) takeovers.push(await timeTakeover(groups.at(-1)));

  console.log(
    '| Workers | Scrape, ms | Its CPU time, ms | Idle worker, % of a core |\n| --- | --- | --- | --- |',
  );
  for (const [n, size] of SIZES.entries())
    console.log(`| ${size} | ${scrape[n].toFixed(1)} | ${cpu[n].toFixed(1)} | ${idle[n].toFixed(3)} |`);
  const [ratio, longest] = [scrape.at(-1) / scrape[0], Math.max(...takeovers)];
  report(`A scrape of 16 takes ${ratio.toFixed(1)} times that of one, and may take 16`, ratio <= 16);
  report("An idle worker's share does not grow", idle.at(-1) <= idle[0] * NOISE);
  report(`The port was silent for at most ${longest.toFixed(0)} ms, and may be for 2000`, longest <= 2000);
} finally {
  await Promise.all(children.filter((child) => child.kill()).map((child) => once(child, 'exit')));
  rmSync(folder, { recursive: true, force: true });
}
