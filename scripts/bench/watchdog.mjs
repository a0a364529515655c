// What the watchdog costs: one application with an agent, with the setting off and at 1s.
// node scripts/bench/watchdog.mjs [--quick]. It fails on a missed target, except in a quick run, which only shows that it works.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { root } from '../project.mjs';

const TARGETS = { idlePercent: 0.3, megabytes: 15, ratePercent: 1 };
const quick = process.argv.includes('--quick');
/** V8 shrinks its heap once, up to 100 seconds after a start. That is the start's cost, and not idling's. */
const SETTLE_MS = quick ? 500 : 110_000;
const IDLE_MS = quick ? 1000 : 100_000;
/** Two processes of one program differ by more than the target, so the rate is taken from several sets of them. */
const SETS = quick ? 1 : 8;
const ROUNDS = quick ? 2 : 30;
const ROUND_MS = 250;
const CONNECTIONS = 16;
const KINDS = { off: 'off', on: '1s', 'after a stack': '1s' };

async function host() {
  const { startAgent } = createRequire(root)('./dist/src/index.js');
  const agent = await startAgent({ port: 0 });
  const server = createServer((request, response) => response.end(JSON.stringify({ path: request.url })));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const commands = {
    usage() {
      const { user, system } = process.cpuUsage();
      return { cpu: (user + system) / 1000, at: performance.now(), rss: process.memoryUsage.rss() };
    },
    async block(milliseconds) {
      for (const end = Date.now() + milliseconds; Date.now() < end;);
      await sleep(500);
      const [stall] = await agent.mbeans.invoke('nodejs:type=EventLoop', 'listStallStacks', []);
      return Boolean(stall?.stack.length);
    },
  };
  const answer = async ([name, argument]) => process.send(await commands[name](argument));
  process.on('message', (message) => void answer(message));
  process.on('disconnect', () => process.exit());
  process.send(server.address().port);
}

/** Runs `work` on a host of each kind, in the order of `KINDS`. The last blocks once `warm` is done. */
async function withHosts(warm, work) {
  const folder = mkdtempSync(join(tmpdir(), 'mbean-watchdog-'));
  const hosts = [];
  try {
    for (const [kind, setting] of Object.entries(KINDS)) {
      const cwd = join(folder, kind);
      mkdirSync(join(cwd, 'etc'), { recursive: true });
      const env = { MBEAN_AGENT_WATCHDOG: setting };
      const child = fork(fileURLToPath(import.meta.url), ['--host'], {
        cwd,
        env,
        stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      });
      const died = once(child, 'exit').then(() => Promise.reject(new Error(`The host '${kind}' ended`)));
      const answer = async () => (await Promise.race([once(child, 'message'), died]))[0];
      const entry = { child, ask: (...message) => (child.send(message), answer()) };
      hosts.push(entry);
      entry.port = await answer();
    }
    for (const each of hosts) await warm(each);
    // The others do the same work within the threshold, since compiling a hot loop costs memory too.
    for (const each of hosts.slice(0, -1)) await each.ask('block', 400);
    if (!(await hosts.at(-1).ask('block', 2500))) throw new Error('The watchdog took no stack');
    return await work(hosts);
  } finally {
    await Promise.all(hosts.filter(({ child }) => child.kill()).map(({ child }) => once(child, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  }
}

async function idle(hosts) {
  const usages = () => Promise.all(hosts.map(({ ask }) => ask('usage')));
  await sleep(SETTLE_MS);
  const before = await usages();
  await sleep(IDLE_MS);
  return (await usages()).map(({ cpu, at, rss }, n) => ({
    percent: (100 * (cpu - before[n].cpu)) / (at - before[n].at),
    megabytes: rss / 1e6,
  }));
}

/** Requests a second, with one in flight on each connection. An answer is small, and comes in one piece. */
async function rateOf({ port }, milliseconds) {
  const request = Buffer.from('GET /orders HTTP/1.1\r\nHost: localhost\r\n\r\n');
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1'));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  let answers = 0;
  const began = performance.now();
  for (const socket of sockets) {
    socket.on('data', (bytes) => {
      if (bytes.at(-1) !== '}'.charCodeAt(0)) throw new Error(`A wrong answer: ${String(bytes)}`);
      answers++;
      socket.write(request);
    });
    socket.write(request);
  }
  await sleep(milliseconds);
  const rate = (1000 * answers) / (performance.now() - began);
  for (const socket of sockets) socket.destroy();
  return rate;
}

/** Each host's mean rate, over short rounds in a turning order, so that a slow moment of the machine meets them all. */
async function busy(hosts) {
  const rates = hosts.map(() => 0);
  for (let turn = 0; turn < ROUNDS * hosts.length; turn++) {
    const n = (turn + Math.floor(turn / hosts.length)) % hosts.length;
    rates[n] += (await rateOf(hosts[n], ROUND_MS)) / ROUNDS;
  }
  return rates;
}

function judge(what, value, target, units, note = '') {
  const met = value < target;
  console.log(
    `${what}: ${value.toFixed(2)}${units}${note}, which ${met ? 'is under' : 'MISSES'} ${target}${units}`,
  );
  if (!met && !quick) process.exitCode = 1;
}

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

async function measure() {
  const watched = [...Object.keys(KINDS).slice(1).entries()];
  const [off, ...idlers] = await withHosts(() => {}, idle);
  console.log(`Idle, off: ${off.percent.toFixed(2)}% of a core and ${off.megabytes.toFixed(1)} MB`);
  for (const [n, kind] of watched) {
    judge(`Idle CPU added, ${kind}`, idlers[n].percent - off.percent, TARGETS.idlePercent, '%');
    judge(`Memory added, ${kind}`, idlers[n].megabytes - off.megabytes, TARGETS.megabytes, ' MB');
  }

  const sets = [];
  while (sets.length < SETS) sets.push(await withHosts((each) => rateOf(each, quick ? 200 : 3000), busy));
  console.log(`Busy, off: ${Math.round(mean(sets.map(([rate]) => rate)))} requests a second`);
  for (const [n, kind] of watched) {
    const losses = sets.map((rates) => 100 * (1 - rates[n + 1] / rates[0]));
    const loss = mean(losses);
    const error = Math.sqrt(mean(losses.map((each) => (each - loss) ** 2)) / (SETS - 1));
    const note = SETS > 1 ? ` (standard error ${error.toFixed(2)})` : '';
    judge(`Rate lost, ${kind}`, loss, TARGETS.ratePercent, '%', note);
  }
}

await (process.argv[2] === '--host' ? host() : measure());
