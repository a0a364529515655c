// What an idle agent costs its host: the CPU time of one application with and without it, side by side.
// node scripts/bench/idle.mjs [seconds]. It fails if an agent with 100 files costs 1% of a core or more.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { root } from '../project.mjs';

const TARGET_PERCENT = 1;
/** V8 shrinks its heap once, up to 100 seconds after a start. That is the start's cost, and not idling's. */
const SETTLE_MS = 110_000;

/** The application, which only tells how much CPU time it has used. */
function host() {
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send({ cpu: (user + system) / 1000, at: performance.now() });
  });
}

async function startHost(files, folder) {
  const base = join(folder, String(files ?? 'bare'));
  mkdirSync(join(base, 'etc'), { recursive: true });
  for (let n = 0; n < (files ?? 0); n++) writeFileSync(join(base, `etc/app${n}.cfg`), `size = ${n}\n`);
  const register = pathToFileURL(join(root, 'dist/src/register.js')).href;
  const child = fork(fileURLToPath(import.meta.url), ['--host'], {
    cwd: base,
    execArgv: files ? ['--import', register] : [],
    env: { MBEAN_AGENT_PORT: '0' },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const [line] = files ? await once(child.stderr, 'data') : [];
  if (line && !line.includes('listening on')) throw new Error(`The agent did not start: ${String(line)}`);
  return child;
}

async function usageOf(child) {
  child.send('usage');
  return (await once(child, 'message'))[0];
}

async function measure(seconds) {
  const folder = mkdtempSync(join(tmpdir(), 'mbean-idle-'));
  const sizes = [100, 10_000];
  const children = [];
  try {
    for (const files of [undefined, ...sizes]) children.push(await startHost(files, folder));
    await sleep(SETTLE_MS);
    const before = await Promise.all(children.map(usageOf));
    await sleep(seconds * 1000);
    const after = await Promise.all(children.map(usageOf));
    const [bare, ...hosts] = after.map(
      ({ cpu, at }, n) => (100 * (cpu - before[n].cpu)) / (at - before[n].at),
    );
    console.log(`Idle CPU over ${seconds} s, in percent of a core. Without an agent: ${bare.toFixed(3)}`);
    for (const [n, percent] of hosts.entries())
      console.log(`An agent with ${sizes[n]} files adds ${(percent - bare).toFixed(3)}`);
    const met = hosts[0] - bare < TARGET_PERCENT;
    console.log(`The first ${met ? 'is under' : 'MISSES'} the target of ${TARGET_PERCENT}`);
    if (!met) process.exitCode = 1;
  } finally {
    await Promise.all(children.filter((child) => child.kill()).map((child) => once(child, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[2] === '--host') host();
// The larger folder is rescanned whole every 10 seconds, so a run should last many times that.
else await measure(Number(process.argv[2]) || 200);
