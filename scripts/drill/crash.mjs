// Two agents whose clocks are a minute apart append to the same files, and are killed and paused again and again.
// Run after a build: node scripts/drill/crash.mjs [kills and pauses]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { root } from '../project.mjs';

/** The last has a second name, so it is written in place. */
const PIDS = ['one', 'two', 'linked'];
const KEYS = ['a', 'b'];
/** Spans several pages, so that a torn file would show. */
const COMMENTS = '# a comment that every write must keep\n'.repeat(300);
const SKEWS = [0, 60_000];
/** More calls on the file system than one write to each file takes. */
const MOST_CALLS = 150;
/** A new folder after this many keeps the files small. */
const FAULTS_A_FOLDER = 20;
/** Folders that are drilled at the same time, since much of a pause is spent waiting. */
const LANES = 4;
/** One pause in this many lasts until the other agent has got past it, or long enough to have broken any lock. */
const LONG_EVERY = 5;
const LONG_MS = 6000;

const faults = Number(process.argv[2] ?? 1000);
assert.ok(Number.isInteger(faults) && faults > 0, 'Usage: node scripts/drill/crash.mjs [kills and pauses]');
const totals = { kills: 0, pauses: 0, outlasted: 0, acknowledged: 0, refused: 0, repairs: 0 };
let started = 0;

/** `outcomes` gets the last word on each `pid mark`: sent, acknowledged or refused. */
function launch(base, skew, outcomes) {
  const settings = { base, name: `p${started++}`, pids: PIDS, keys: KEYS, skew };
  const child = spawn(
    process.execPath,
    [join(root, 'scripts/drill/crash-agent.mjs'), JSON.stringify(settings)],
    {
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    },
  );
  const agent = { child, skew, closed: once(child, 'close'), written: new Set(), complaints: [] };
  createInterface(child.stdout).on('line', (line) => {
    const { pid, signal, complaint, ...rest } = JSON.parse(line);
    if (signal) agent.signal = signal;
    if (complaint?.startsWith('Restored linked.cfg')) totals.repairs++;
    else if (complaint && !complaint.startsWith('Cannot rotate history')) agent.complaints.push(complaint);
    for (const [outcome, mark] of Object.entries(rest)) outcomes.set(`${pid} ${mark}`, outcome);
    if (rest.acknowledged) agent.written.add(pid);
  });
  return agent;
}

async function until(agent, holds, what) {
  for (const deadline = performance.now() + 60_000; !holds(); await delay(2)) {
    assert.deepEqual(agent.complaints, [], 'An agent complained');
    assert.equal(agent.child.exitCode, null, 'An agent ended by itself');
    assert.ok(performance.now() < deadline, `An agent never ${what}`);
  }
}

const wroteAll = (agent) => agent.written.size === PIDS.length;

async function allWrite(agents) {
  for (const agent of agents) agent.written.clear();
  for (const agent of agents) await until(agent, () => wroteAll(agent), 'wrote to each file');
}

async function strike(agent, signal) {
  agent.signal = undefined;
  agent.child.send({ signal, calls: Math.floor(Math.random() * MOST_CALLS) });
  await until(agent, () => agent.signal, `took its ${signal}`);
}

async function pause(agent, other) {
  await strike(agent, 'SIGSTOP');
  if (totals.pauses++ % LONG_EVERY === 0) {
    const began = performance.now();
    await delay(20);
    other.written.clear();
    await until(other, () => wroteAll(other) || performance.now() - began > LONG_MS, 'went on');
    if (performance.now() - began > 5000) totals.outlasted++;
  }
  await delay(Math.random() * 50);
  // The report comes just before the stop, so one signal could be too early.
  agent.written.clear();
  await until(agent, () => agent.child.kill('SIGCONT') && wroteAll(agent), 'woke up');
}

async function checkFiles(base, outcomes) {
  const { startAgent } = createRequire(import.meta.url)('../../dist/src/index.js');
  const logger = { error: assert.fail, warn: () => totals.repairs++, info() {}, debug() {} };
  await (await startAgent({ base, port: false, logger })).close();
  const etc = join(base, 'etc');
  const hidden = readdirSync(etc).filter((name) => name.startsWith('.'));
  assert.deepEqual(hidden, [], 'Work files outlived a restart');
  const found = new Set();
  for (const pid of PIDS) {
    const text = readFileSync(join(etc, `${pid}.cfg`), 'utf8');
    const valueOf = (key) => new RegExp(`^${key}=((?:\\w+,)*)$`, 'm').exec(text)?.[1];
    assert.ok(text === textOf(valueOf), `${pid}.cfg is torn`);
    for (const mark of KEYS.flatMap((key) => valueOf(key).split(',').slice(0, -1))) {
      const write = `${pid} ${mark}`;
      assert.ok(!found.has(write), `${write} was applied twice`);
      // A write that was under way at a kill may have landed.
      assert.match(outcomes.get(write) ?? 'unknown', /sent|acknowledged/, `${write} should not be there`);
      found.add(write);
    }
  }
  for (const [write, outcome] of outcomes) {
    assert.ok(outcome !== 'acknowledged' || found.has(write), `${write} was acknowledged, and is lost`);
    if (outcome !== 'sent') totals[outcome]++;
  }
}

const textOf = (valueOf) => COMMENTS + KEYS.map((key) => `${key}=${valueOf(key)}\n`).join('');

async function drill(base, count) {
  mkdirSync(join(base, 'etc'));
  for (const pid of PIDS)
    writeFileSync(
      join(base, `etc/${pid}.cfg`),
      textOf(() => ''),
    );
  linkSync(join(base, 'etc/linked.cfg'), join(base, 'second-name'));
  const outcomes = new Map();
  const agents = SKEWS.map((skew) => launch(base, skew, outcomes));
  try {
    for (let fault = 0; fault < count; fault++) {
      await allWrite(agents);
      const at = Math.round(Math.random());
      if (fault % 2 === 0) {
        await pause(agents[at], agents[1 - at]);
      } else {
        await strike(agents[at], 'SIGKILL');
        await agents[at].closed;
        totals.kills++;
        agents[at] = launch(base, agents[at].skew, outcomes);
      }
    }
    await allWrite(agents);
  } finally {
    for (const { child } of agents) child.kill('SIGKILL');
    await Promise.all(agents.map(({ closed }) => closed));
  }
  await checkFiles(base, outcomes);
}

let left = faults;
async function lane() {
  while (left > 0) {
    const count = Math.min(FAULTS_A_FOLDER, left);
    left -= count;
    const base = mkdtempSync(join(tmpdir(), 'mbean-drill-'));
    await drill(base, count).catch((error) => {
      console.error(`The files are kept in ${base}`);
      left = 0;
      throw error;
    });
    rmSync(base, { recursive: true });
    if (left > 0 && left % 100 === 0) console.log(`${totals.kills + totals.pauses} kills and pauses`);
  }
}

// Each lane ends its own agents before the first failure is thrown.
const ends = await Promise.allSettled(Array.from({ length: LANES }, lane));
for (const { status, reason } of ends) if (status === 'rejected') throw reason;
console.log(
  `${totals.kills} kills and ${totals.pauses} pauses, ${totals.outlasted} of which kept the other agent waiting for 5 s. ` +
    `${totals.acknowledged} acknowledged appends: none lost, none repeated, no file left torn. ` +
    `${totals.refused} were refused, and ${totals.repairs} writes in place were undone.`,
);
