// Four workers act as one through a scrape, `invoke --all`, and the death of each while clients write.
// node scripts/drill/group.mjs cluster|pm2. It uses the mbean-agent, and the PM2, of the working directory.
import assert from 'node:assert/strict';
import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { startPrometheus } from '../tools/prometheus.mjs';
import { findTool, TOOLS } from '../tools/system.mjs';

const WORKERS = ['0', '1', '2', '3'];
const WORKER = 'drill:type=Worker';
const CONFIG = 'org.apache.karaf:type=config,name=*';
const APP = join(import.meta.dirname, 'group-app.cjs');

const { resolve } = createRequire(join(process.cwd(), 'app.js'));
const base = mkdtempSync(join(tmpdir(), 'mbean-group-'));
/** @type {(() => any)[]} */
const undo = [() => rmSync(base, { recursive: true, force: true })];
const node = async (args, env) =>
  (await promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } })).stdout;
const mbean = (...args) =>
  node([join(dirname(resolve('mbean-agent')), 'cli/main.js'), ...args], { KARAF_BASE: base });
const onAll = async (...args) => JSON.parse(await mbean(args[0], '--all', '--json', ...args.slice(1)));

const MANAGERS = {
  /** Each worker calls `startAgent`. */
  cluster(env) {
    const primary = spawn(process.execPath, [APP], {
      env: { ...process.env, ...env, WORKERS: WORKERS.length },
      stdio: 'inherit',
      detached: true,
    });
    undo.push(() => process.kill(-Number(primary.pid), 'SIGKILL') && once(primary, 'exit'));
  },

  /** Each worker has the preload flag, and its settings come from the ecosystem file. */
  async pm2(env) {
    const own = { PM2_HOME: join(base, 'pm2'), PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true' };
    const pm2 = (...args) => node([resolve('pm2/bin/pm2'), ...args], own);
    const node_args = ['--require', resolve('mbean-agent/register')];
    const app = { script: APP, exec_mode: 'cluster', instances: WORKERS.length, node_args, env };
    writeFileSync(join(base, 'ecosystem.json'), JSON.stringify({ apps: [app] }));
    undo.push(() => pm2('kill'));
    await pm2('start', join(base, 'ecosystem.json'));
  },
};

async function eventually(check) {
  for (const end = performance.now() + 90_000; ; await sleep(20)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > end) throw error;
    }
  }
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function drill(startWorkers) {
  mkdirSync(join(base, 'etc'));
  writeFileSync(join(base, 'etc/users.properties'), 'scraper = pw,viewer\n');
  const port = String(await freePort());
  const origin = `http://127.0.0.1:${port}`;
  const settings = { KARAF_BASE: base, MBEAN_AGENT_GROUP: 'true', MBEAN_AGENT_PORT: port };
  await startWorkers({ ...settings, AGENT_PACKAGE: resolve('mbean-agent') });
  const token = (await eventually(() => mbean('token'))).trim();
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const call = async (path, method, ...params) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
    const { result, error } = await (
      await fetch(`${origin}${path}/rpc`, { method: 'POST', headers, body })
    ).json();
    if (error) throw new Error(error.message);
    return result;
  };
  const pidAt = (path) => call(path, 'getAttribute', WORKER, 'Pid');
  const allPids = () => eventually(() => Promise.all(WORKERS.map((n) => pidAt(`/workers/${n}`))));
  const pids = await allPids();
  assert.equal(new Set(pids).size, WORKERS.length);

  await checkScrape(origin, headers, pids);

  const oneEach = WORKERS.map((n) => [n, 1]);
  for (const answers of [await onAll('invoke', WORKER, 'call'), await onAll('get', WORKER, 'Calls')])
    assert.deepEqual(
      answers.map(({ worker, value }) => [worker, value]),
      oneEach,
    );
  console.log('invoke --all ran once in each worker');

  const acknowledged = [];
  const done = new AbortController();
  undo.push(() => done.abort());
  const write = async (path, client) => {
    for (let n = 0; !done.signal.aborted; n++) {
      const key = `c${client}.${n}`;
      await call(path, 'invoke', CONFIG, 'setProperty', ['shared', key, 'yes']).then(
        () => acknowledged.push({ client, key }),
        () => {},
      );
      await sleep(20);
    }
  };
  const writers = ['', ...WORKERS.map((n) => `/workers/${n}`)].map(write);
  const allWrite = () => {
    const from = acknowledged.length;
    return eventually(() =>
      assert.equal(new Set(acknowledged.slice(from).map(({ client }) => client)).size, writers.length),
    );
  };
  const replace = async (pid) => {
    await allWrite();
    process.kill(pid, 'SIGKILL');
    const killed = performance.now();
    await eventually(async () => assert.notEqual(await pidAt(''), pid));
    const silence = Math.round(performance.now() - killed);
    await eventually(async () => assert.ok(!(await allPids()).includes(pid)));
    return silence;
  };
  console.log(
    `The holder was killed, and another answered with the same token after ${await replace(await pidAt(''))} ms`,
  );
  for (const n of WORKERS) await replace(await pidAt(`/workers/${n}`));
  await allWrite();
  done.abort();
  await Promise.all(writers);

  const stored = new Set(readFileSync(join(base, 'etc/shared.cfg'), 'utf8').match(/^c[\d.]+/gm));
  assert.deepEqual(
    acknowledged.filter(({ key }) => !stored.has(key)),
    [],
  );
  assert.deepEqual(
    JSON.parse(await mbean('fleet', '--json')).map(({ worker }) => worker),
    WORKERS,
  );
  console.log(
    `Each worker was killed. All ${acknowledged.length} acknowledged writes are stored, and the numbers are 0 to 3`,
  );
}

async function checkScrape(origin, headers, pids) {
  const promtool = await findTool(TOOLS.promtool);
  const prometheus = await startPrometheus({ origin, user: 'scraper', password: 'pw', interval: '2s' });
  if (prometheus.stop) undo.push(prometheus.stop);
  if (promtool.skip || prometheus.skip) return;
  const query = encodeURIComponent('drill_worker_pid * on (worker) mbean_agent_worker_up');
  await eventually(async () => {
    await sleep(200);
    const { data } = await (await fetch(`${prometheus.url}/api/v1/query?query=${query}`)).json();
    const found = Object.fromEntries(
      data.result.map(({ metric, value }) => [metric.worker, Number(value[1])]),
    );
    assert.deepEqual(found, Object.fromEntries(pids.entries()));
  });
  await undo.pop()();
  const input = await (await fetch(`${origin}/metrics`, { headers })).text();
  const check = spawnSync(promtool.path, ['check', 'metrics'], {
    input,
    env: promtool.env,
    encoding: 'utf8',
  });
  // prom-client chose these names.
  assert.deepEqual(
    (check.stdout + check.stderr).match(/^\S+/gm),
    ['handles', 'requests', 'resources'].map((what) => `nodejs_active_${what}_total`),
  );
  console.log('Prometheus scraped four workers at one address, and promtool objects to no name of ours');
}

async function cleanUp() {
  while (undo.length > 0) await undo.pop()();
}

for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => void cleanUp().finally(() => process.exit(1)));
try {
  assert.ok(Object.hasOwn(MANAGERS, process.argv[2]), 'Usage: node scripts/drill/group.mjs cluster|pm2');
  await drill(MANAGERS[process.argv[2]]);
} finally {
  await cleanUp();
}
