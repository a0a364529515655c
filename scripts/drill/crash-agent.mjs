// An agent that crash.mjs kills and pauses. It appends numbered marks for ever, and reports each at once.
import fs from 'node:fs';
import { createRequire } from 'node:module';

const { base, name, pids, keys, skew } = JSON.parse(process.argv[2]);
const { writeSync } = fs;
const report = (fields) => writeSync(1, `${JSON.stringify(fields)}\n`);
const complain = (complaint) => report({ complaint });

const RealDate = Date;
globalThis.Date = class extends RealDate {
  constructor(...args) {
    super(...(args.length > 0 ? args : [Date.now()]));
  }

  static now() {
    return RealDate.now() + skew;
  }
};

// A signal at a random moment would nearly always find the agent waiting. This one comes before a chosen call.
let trap;
for (const call of 'link lstat open readdir readlink rename symlink unlink write ftruncate'.split(' ')) {
  const real = fs[`${call}Sync`];
  fs[`${call}Sync`] = (...args) => {
    if (trap && trap.calls-- === 0) {
      const { signal } = trap;
      trap = undefined;
      report({ signal });
      process.kill(process.pid, signal);
    }
    return real(...args);
  };
}
process.on('message', (message) => (trap = message));
process.on('disconnect', () => process.exit());

const { startAgent } = createRequire(import.meta.url)('../../dist/src/index.js');
const logger = { error: complain, warn: complain, info() {}, debug() {} };
const { mbeans } = await startAgent({ base, port: false, logger });

async function append(pid, key) {
  for (let n = 0; ; n++) {
    const mark = `${name}${key}${n}`;
    report({ sent: mark, pid });
    try {
      await mbeans.invoke('org.apache.karaf:type=config,name=root', 'appendProperty', [pid, key, `${mark},`]);
      report({ acknowledged: mark, pid });
    } catch (error) {
      if (error.data?.code !== 'STORAGE_FAILED') throw error;
      report({ refused: mark, pid });
    }
    // Leaves the other agent a turn, and keeps the files small.
    await new Promise((resolve) => setTimeout(resolve, Math.random() * 30));
  }
}

await Promise.all(pids.flatMap((pid) => keys.map((key) => append(pid, key))));
