// Time and added memory of the configuration service for 1,000 against 10,000 files and keys.
// Run after a build: node scripts/bench/scale-config.mjs
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { root } from '../project.mjs';

const ROUNDS = 5;
const SIZES = [1000, 10_000];
const MOST_RATIO = 12;

const lines = (count) =>
  Array.from({ length: count }, (_, n) => `setting.${n} = value number ${n}\n`).join('');
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function liveMemory() {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/** Runs in a process of its own, so that each size starts from the same heap. */
async function measure(what, size) {
  const { startAgent } = createRequire(import.meta.url)(join(root, 'dist/src/index.js'));
  const base = mkdtempSync(join(tmpdir(), 'mbean-scale-'));
  const start = (name, files, keys) => {
    mkdirSync(join(base, name, 'etc'), { recursive: true });
    for (let n = 0; n < files; n++) writeFileSync(join(base, name, `etc/p${n}.cfg`), lines(keys));
    const logger = { error: console.error, warn: console.error, info() {}, debug() {} };
    return () => startAgent({ base: join(base, name), port: false, logger });
  };
  const timed = async (work) => {
    const began = performance.now();
    const result = await work();
    return [performance.now() - began, result];
  };
  try {
    // A first, small agent loads the code, so that only what grows is counted.
    const warm = await start('warm', 10, 10)();
    await warm.config.apply('p0', { set: { warm: 1 } });
    await warm.close();
    const open = what === 'files' ? start('run', size, 5) : start('run', 1, size);
    const before = liveMemory();
    const [first, agent] = await timed(open);
    const memory = liveMemory() - before;
    const [list, all] = await timed(() => agent.config.list('(setting.1=value*)'));
    const [write] = await timed(() => agent.config.apply('p0', { set: { 'setting.1': 'changed' } }));
    await agent.close();
    const [restart, again] = await timed(open);
    const changed = again.config.get('p0').properties['setting.1'];
    await again.close();
    if (all.length !== (what === 'files' ? size : 1) || changed !== 'changed')
      throw new Error('Wrong result');
    return {
      'first start, ms': first,
      'restart, ms': restart,
      'list, ms': list,
      'write, ms': write,
      'added memory, MiB': memory,
    };
  } finally {
    rmSync(base, { recursive: true, force: true });
  }
}

function compare(what) {
  const inChild = (size) =>
    JSON.parse(execFileSync(process.execPath, ['--expose-gc', fileURLToPath(import.meta.url), what, size]));
  const rounds = Array.from({ length: ROUNDS }, () => SIZES.map(inChild));
  const row = (...cells) =>
    console.log(
      cells[0].padEnd(20) +
        cells
          .slice(1)
          .map((cell) => cell.padStart(10))
          .join(''),
    );
  row(what, '1,000', '10,000', 'ratio');
  for (const name of Object.keys(rounds[0][0])) {
    const [small, large] = SIZES.map((_, index) => median(rounds.map((round) => round[index][name])));
    const ratio = large / small;
    row(
      `  ${name}`,
      small.toFixed(1),
      large.toFixed(1),
      ratio.toFixed(1),
      ratio > MOST_RATIO ? `over ${MOST_RATIO}` : '',
    );
  }
}

const [what, size] = process.argv.slice(2);
if (what) console.log(JSON.stringify(await measure(what, Number(size))));
else for (const each of ['files', 'keys']) compare(each);
