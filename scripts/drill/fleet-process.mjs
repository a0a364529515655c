// The processes of the fleet drills: how a drill asks them to do something, and the service that they run.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineMBean } from 'mbean-agent';

export const CONFIG = 'org.apache.karaf:type=config,name=root';
export const FLEET = 'mbean.agent:type=Fleet';
export const SILENT = { error() {}, warn() {}, info() {}, debug() {} };

/** Milliseconds on a clock that all processes of this machine share. */
export const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;

export async function until(what, check) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(20)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Waited in vain until ${what}`);
}

/** Resolves once the script has called `serve`. It does not outlive this process. */
export async function startProcess(script, args) {
  const child = fork(new URL(script, import.meta.url), args);
  const abandon = () => child.kill('SIGKILL');
  process.setMaxListeners(process.getMaxListeners() + 1).prependListener('exit', abandon);
  const exited = once(child, 'exit').finally(() => process.off('exit', abandon));
  const died = exited.then(() => Promise.reject(new Error(`A process of ${script} has exited`)));
  const waiting = new Map();
  const reply = (id) => Promise.race([new Promise((resolve) => waiting.set(id, resolve)), died]);
  child.on('message', ({ id, result }) => waiting.get(id)(result));
  await reply(0);
  return {
    child,
    ask: (name, ...args) => {
      const id = waiting.size;
      child.send({ id, name, args }, () => {});
      return reply(id);
    },
    kill: () => (abandon(), exited),
  };
}

/** A request that fails ends the process, and so the drill. */
export function serve(requests) {
  const answer = async ({ id, name, args }) => process.send({ id, result: await requests[name](...args) });
  process.on('message', (request) => void answer(request));
  process.on('disconnect', () => process.exit());
  process.send({ id: 0 });
}

/** Gives the agent on `base` a monitor of the service below. */
export function writeGuard(base, period) {
  mkdirSync(join(base, 'etc'), { recursive: true });
  writeFileSync(
    join(base, 'etc/mbean.agent.monitor-errors.cfg'),
    'kind = gauge\nobservedObject = drill:type=Service\nobservedAttribute = Errors\n' +
      `highThreshold = 1\ngranularityPeriod = ${period}\n`,
  );
}

/** It follows `size` of the PID `tried`. It has errors while that is negative, or is the size that it `failsAt`. */
export function runService(agent) {
  const binding = agent.config.bind(
    'tried',
    class {
      size = 0;
    },
  );
  const service = {
    failsAt: NaN,
    /** When it last took each size. */
    tookAt: new Map(),
    get size() {
      return binding.current.size;
    },
    get errors() {
      return Number(this.size < 0 || this.size === this.failsAt);
    },
  };
  binding.onChange(({ size }) => service.tookAt.set(size, now()));
  agent.register(
    defineMBean(service, { name: 'drill:type=Service', attributes: { errors: { type: Number } } }),
  );
  return service;
}
