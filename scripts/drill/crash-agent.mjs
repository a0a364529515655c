// The agent that crash.mjs kills. It counts keys up for ever, and reports each acknowledged write at once.
import { readdirSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const { startAgent } = createRequire(import.meta.url)('../../dist/src/index.js');
const [base, pids, keys] = process.argv.slice(2);
const report = (fields) => writeSync(1, `${JSON.stringify(fields)}\n`);
const complain = (complaint) => report({ complaint });

const began = performance.now();
const logger = { error: complain, warn: complain, info() {}, debug() {} };
const { config } = await startAgent({ base, port: false, logger });
report({ hidden: readdirSync(join(base, 'etc')).filter((name) => name.startsWith('.')) });

async function count(pid, key) {
  for (let n = Number(config.get(pid).properties[key]) + 1; ; n++) {
    await config.apply(pid, { set: { [key]: n, [`${key}.copy`]: n } });
    report({ writer: `${pid} ${key}`, n, ms: Math.round(performance.now() - began) });
  }
}

await Promise.all(pids.split(',').flatMap((pid) => keys.split(',').map((key) => count(pid, key))));
