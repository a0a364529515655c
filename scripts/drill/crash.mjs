// Kills an agent with SIGKILL during writes, again and again, and checks what the next one finds.
// Run after a build: node scripts/drill/crash.mjs [kills]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { root } from '../project.mjs';

const PIDS = ['one', 'two'];
const KEYS = ['a', 'b', 'c', 'd'];
/** Spans several pages, so that a torn file would show. */
const COMMENTS = '# a comment that every write must keep\n'.repeat(300);
/** A lock that is only broken once it is stale takes 5 s. */
const MOST_FIRST_WRITE_MS = 3000;

const kills = Number(process.argv[2] ?? 200);
assert.ok(Number.isInteger(kills) && kills > 0, 'Usage: node scripts/drill/crash.mjs [kills]');
const base = mkdtempSync(join(tmpdir(), 'mbean-drill-'));
const etc = join(base, 'etc');
/** The last number that the agent acknowledged, by `pid key`. */
const acknowledged = new Map();
const totals = { writes: 0, midWrite: 0, slowestFirstWrite: 0 };

/** Each write sets a key and its copy together. */
const textOf = (numberOf) =>
  COMMENTS + KEYS.map((key) => `${key}=${numberOf(key)}\n${key}.copy=${numberOf(key)}\n`).join('');

/** Runs an agent until every writer has been acknowledged, and a random moment more. */
async function runAndKill() {
  const agent = spawn(
    process.execPath,
    [join(root, 'scripts/drill/crash-agent.mjs'), base, PIDS.join(), KEYS.join()],
    {
      stdio: ['ignore', 'pipe', 'inherit'],
      timeout: 60_000,
    },
  );
  const closed = once(agent, 'close');
  const writers = new Set();
  try {
    for await (const line of createInterface(agent.stdout)) {
      const { complaint, hidden, writer, n, ms } = JSON.parse(line);
      assert.equal(complaint, undefined, `The restart needed a repair, or a write failed: ${complaint}`);
      if (hidden) assert.deepEqual(hidden, [], 'Work files outlived the restart');
      if (!writer) continue;
      acknowledged.set(writer, n);
      totals.writes++;
      if (writers.has(writer)) continue;
      assert.ok(ms < MOST_FIRST_WRITE_MS, `The start and the first write took ${ms} ms`);
      totals.slowestFirstWrite = Math.max(totals.slowestFirstWrite, ms);
      if (writers.add(writer).size === PIDS.length * KEYS.length)
        setTimeout(() => agent.kill('SIGKILL'), Math.random() * 40);
    }
  } finally {
    agent.kill('SIGKILL');
  }
  assert.equal((await closed)[1], 'SIGKILL', 'The agent ended by itself');
  assert.equal(writers.size, PIDS.length * KEYS.length, 'A writer was never acknowledged');
}

function checkFiles() {
  if (readdirSync(etc).some((name) => name.startsWith('.'))) totals.midWrite++;
  for (const pid of PIDS) {
    const text = readFileSync(join(etc, `${pid}.cfg`), 'utf8');
    const numberOf = (key) => Number(new RegExp(`^${key}=(\\d+)$`, 'm').exec(text)?.[1]);
    assert.ok(text === textOf(numberOf), `${pid}.cfg is torn`);
    for (const key of KEYS) {
      // The one write that was under way may have landed too.
      const ahead = numberOf(key) - acknowledged.get(`${pid} ${key}`);
      assert.ok(
        ahead === 0 || ahead === 1,
        `${key} in ${pid}.cfg is ${ahead} writes from the last acknowledged one`,
      );
    }
  }
}

mkdirSync(etc);
for (const pid of PIDS)
  writeFileSync(
    join(etc, `${pid}.cfg`),
    textOf(() => 0),
  );
try {
  for (let kill = 1; kill <= kills; kill++) {
    await runAndKill();
    checkFiles();
    if (kill % 50 === 0 && kill < kills) console.log(`${kill} kills`);
  }
} catch (error) {
  console.error(`The files are kept in ${base}`);
  throw error;
}
rmSync(base, { recursive: true });
console.log(
  `${kills} kills, ${totals.midWrite} of them with a lock or a temporary file in place. ` +
    `${totals.writes} acknowledged writes: none lost, no file torn, no repair. ` +
    `The slowest start and first write took ${totals.slowestFirstWrite} ms.`,
);
