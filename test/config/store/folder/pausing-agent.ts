// An agent in a process of its own, with a wrong clock if asked, that stops itself just before a chosen system call.
const fs = require('node:fs');

const { base, skew = 0 } = JSON.parse(process.argv[2]);
const { writeSync } = fs;
const report = (fields) => writeSync(1, `${JSON.stringify(fields)}\n`);

const RealDate = Date;
globalThis.Date = class extends RealDate {
  constructor(...args) {
    super(...((args.length > 0 ? args : [Date.now()]) as [number]));
  }

  static override now() {
    return RealDate.now() + skew;
  }
} as any;

let trap;
for (const call of ['rename', 'unlink', 'ftruncate', 'open']) {
  const real = fs[`${call}Sync`];
  fs[`${call}Sync`] = (...args) => {
    if (trap?.call === call && args.some((arg) => new RegExp(trap.path ?? '').test(String(arg)))) {
      trap = undefined;
      report({ paused: true });
      process.kill(process.pid, 'SIGSTOP');
    }
    return real(...args);
  };
}

const logger = { error() {}, warn() {}, info() {}, debug() {} };
const starting = require('../../../../src/index').startAgent({ base, port: false, logger });
process.on('disconnect', () => process.exit());
process.on('message', (message: any) => void answer(message));

async function answer({ id, args: [operation, ...args], pauseAt }) {
  const { mbeans } = await starting;
  trap = pauseAt;
  try {
    report({ id, result: await mbeans.invoke('org.apache.karaf:type=config,name=root', operation, args) });
  } catch (error) {
    report({ id, error: { message: error.message, code: error.data?.code } });
  }
}
