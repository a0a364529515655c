// Starts an application that holds an agent, uses it from outside as an operator would, and stops it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import bcrypt from 'bcryptjs';
import { WebSocket } from 'ws';
import { root } from '../../project.mjs';
import { findTool, TOOLS } from '../../tools/system.mjs';
import { stackOfStall, STALL_LINES } from './stall.mjs';

const { startAgent } = createRequire(root)('./dist/src/index.js');
const { connect } = createRequire(root)('./dist/src/client/index.js');

const TOKEN = 'a-token-for-the-stacks';
const CONFIG = 'org.apache.karaf:type=config,name=*';
const STEP_MS = 60_000;
const STOP_MS = 20_000;
const MONITOR = `kind = gauge
observedObject = nodejs:type=Memory
observedAttribute = HeapMemoryUsage.used
granularityPeriod = 50
highThreshold = 1e12
`;

/** What an application may have beside the agent. */
const EXTRAS = {
  /** An MBean `com.acme:type=Cache`, whose writable `Size` is a number of at least 1. */
  async cache({ client }) {
    const name = 'com.acme:type=Cache';
    await client.setAttribute(name, 'Size', 41);
    for (const wrong of [0, 'abc']) await assert.rejects(client.setAttribute(name, 'Size', wrong), /size/i);
    assert.equal(await client.getAttribute(name, 'Size'), 41);
  },

  /** That MBean's operation `spin`, which stall.mjs describes. */
  async stall(agent) {
    assert.ok((await stackOfStall(agent)).some(({ file, line }) => /\.[cm]?js$/.test(file) && line > 0));
  },

  /** The same with a source map, where `spin` is busy in `waitFor`, on lines 5 to 7 of the application. */
  async mappedStall(agent) {
    const frames = (await stackOfStall(agent)).map(
      (frame) => `${frame.function} ${frame.file}:${frame.line}`,
    );
    assert.match(frames.join('\n'), /^waitFor .*\/app\.(mjs|ts):[5-7]$/m);
  },

  /** On the agent's port, `GET /hello` answers `hello`, and a WebSocket at `/echo` echoes. That stays open. */
  async routes({ url, get }) {
    assert.equal(await get('/hello'), 'hello');
    const socket = new WebSocket(new URL('/echo', url));
    await once(socket, 'open');
    socket.send('anyone?');
    assert.equal(String((await once(socket, 'message'))[0]), 'anyone?');
  },
};

/** `base` is a new folder. With `store`, the configurations are in etcd. With `group`, a second process joins. */
export async function visit({ command, cwd, env, has }, base, { store, tls, group } = {}) {
  const { settings, ca } = await prepare(base, store, tls);
  if (group) settings.MBEAN_AGENT_GROUP = 'true';
  const child = spawn(`exec ${command}`, {
    shell: true,
    cwd,
    env: { ...env, ...settings, KARAF_BASE: base, MBEAN_AGENT_PORT: '0', MBEAN_AGENT_TOKEN: TOKEN },
  });
  const closed = once(child, 'close');
  let printed = '';
  const listening = new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        const url = /(wss?:\/\/\S+\/rpc)\s/.exec((printed += chunk))?.[1];
        if (url) resolve(url);
      });
    }
    child.on('close', () => reject(new Error('It ended before it listened')));
  });

  let client;
  try {
    const url = await within(STEP_MS, 'The start', listening);
    client = await connect(url, { token: TOKEN, tls: { ca }, reconnect: false });
    const agent = { url, client, base, store, ca, get: (path) => get(new URL(path, url), ca) };
    const checks = [
      checkWrite,
      checkConsole,
      checkLateParts,
      checkBuiltIns,
      ...(group ? [checkGroup] : []),
      ...has.map((name) => EXTRAS[name]),
    ];
    for (const check of checks) await within(STEP_MS, check.name, check(agent));

    child.kill('SIGTERM');
    assert.deepEqual(await within(STOP_MS, 'The shutdown, with a client connected,', closed), [0, null]);
    assert.doesNotMatch(printed.replace(STALL_LINES, ''), /warn|error/i);
  } catch (error) {
    throw new Error(`${error.stack}\n\`${command}\` printed:\n${printed}`, { cause: error });
  } finally {
    child.kill('SIGKILL');
    await client?.close();
  }
}

async function prepare(base, store, tls) {
  const write = (name, content) => writeFileSync(join(base, 'etc', name), content);
  mkdirSync(join(base, 'etc'), { recursive: true });
  write('users.properties', `ada = ${bcrypt.hashSync('lovelace', 4)},viewer\n`);
  write('config.properties', 'felix.fileinstall.filter = .*[.](cfg|json)\n');
  if (!store) write('shop.cfg', '# Kept\nsize = 1\n');
  const settings = store ? { MBEAN_AGENT_STORE: store } : {};
  if (!tls) return { settings };

  const openssl = await findTool(TOOLS.openssl);
  if (openssl.skip) throw new Error(openssl.skip);
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=agent ' +
    '-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  execFileSync(openssl.path, request.split(' '), { cwd: base, env: openssl.env, stdio: 'pipe' });
  return {
    settings: { ...settings, MBEAN_AGENT_TLS_CERT: 'cert.pem', MBEAN_AGENT_TLS_KEY: 'key.pem' },
    ca: readFileSync(join(base, 'cert.pem')),
  };
}

/** The main job: a write reaches the store, and an edit from elsewhere reaches the agent. */
async function checkWrite({ client, base, store }) {
  const size = () => client.invoke(CONFIG, 'getProperty', ['shop', 'size']);
  await client.invoke(CONFIG, 'setProperty', ['shop', 'size', '2']);
  if (store) {
    await withPlainAgent(base, store, async ({ mbeans }) => {
      assert.equal(await mbeans.invoke(CONFIG, 'getProperty', ['shop', 'size']), '2');
      await mbeans.invoke(CONFIG, 'setProperty', ['shop', 'size', '3']);
    });
  } else {
    assert.equal(readFileSync(join(base, 'etc/shop.cfg'), 'utf8'), '# Kept\nsize = 2\n');
    writeFileSync(join(base, 'etc/shop.cfg'), 'size = 3\n');
  }
  while ((await size()) !== '3') await sleep(20);
  // The JSON reader is loaded only now.
  await client.invoke(CONFIG, 'apply', ['till', { set: { size: 4 }, format: 'json' }]);
  const till = await client.invoke(CONFIG, 'getProperties', ['till']);
  assert.deepEqual([till.size, till['felix.fileinstall.filename'].endsWith('till.cfg.json')], [4, true]);
}

async function checkConsole({ get }) {
  const files = createRequire(root)('./dist/console/files.json');
  for (const [name, body] of Object.entries(files))
    assert.ok((await get(name === 'index.html' ? './' : name)) === body, `The console lacks ${name}`);
}

/** Each part that is loaded on first use. */
async function checkLateParts({ url, client, base, ca, get }) {
  const login = (password) => connect(url, { user: 'ada', password, tls: { ca } });
  await (await login('lovelace')).close();
  await assert.rejects(login('babbage'));

  assert.match(await get('metrics'), /^nodejs_memory_heap\w+(\{worker="0"\})? \d+$/m);
  assert.ok(JSON.parse(await get('jolokia/read/nodejs:type=Runtime/Pid')).value > 0);
  assert.match(await client.invoke('nodejs:type=Diagnostics', 'report', []), /\.json$/);
  await assert.rejects(client.invoke(CONFIG, 'setProperty', ['shop', {}, '1']), /property must be a string/);

  const monitor = 'mbean.agent:type=Monitor,name=heap';
  writeFileSync(join(base, 'etc/mbean.agent.monitor-heap.cfg'), MONITOR);
  while (!(await client.isRegistered(monitor)) || !(await client.getAttribute(monitor, 'Active')))
    await sleep(20);
}

/** Minifying renames classes and parameters, and none of that may show. */
async function checkBuiltIns({ client, base, store }) {
  await withPlainAgent(base, store, async ({ mbeans }) => {
    for (const name of await mbeans.queryNames()) {
      const expected = JSON.parse(JSON.stringify(await mbeans.getMBeanInfo(name)));
      assert.deepEqual(await client.getMBeanInfo(name), expected);
    }
  });
}

/** The application holds the port, and answers for an agent in this process too. */
async function checkGroup({ url, client, base, store, ca, get }) {
  const pids = [await client.getAttribute('nodejs:type=Runtime', 'Pid'), process.pid];
  const work = async () => {
    for (const [worker, pid] of pids.entries()) {
      const one = await connect(new URL(`workers/${worker}/rpc`, url), { token: TOKEN, tls: { ca } });
      assert.equal(await one.getAttribute('nodejs:type=Runtime', 'Pid').finally(() => one.close()), pid);
    }
    const members = await client.getAttribute('mbean.agent:type=Fleet', 'Members');
    assert.deepEqual(
      members.map((member) => member.url),
      ['0', '1'].map((worker) => new URL(`workers/${worker}/rpc`, url).href),
    );
    assert.match(await get('metrics'), /^mbean_agent_worker_up\{worker="1"\} 1$/m);
  };
  await withPlainAgent(base, store, work, { data: undefined, token: TOKEN, settings: { group: true } });
}

/** A second agent on the same configurations, from the checkout. */
async function withPlainAgent(base, store, work, options) {
  const logger = { ...console, info() {}, debug() {} };
  const agent = await startAgent({ base, data: join(base, 'plain'), store, port: false, logger, ...options });
  await work(agent).finally(() => agent.close());
}

async function get(url, ca) {
  const secure = url.protocol === 'wss:';
  const options = { ca, agent: false, headers: { authorization: `Bearer ${TOKEN}` } };
  const [response] = await once(
    (secure ? https : http).get(url.href.replace('ws', 'http'), options),
    'response',
  );
  const body = await text(response);
  assert.equal(response.statusCode, 200, `${url.pathname}: ${body}`);
  return body;
}

function within(ms, what, promise) {
  const late = sleep(ms, undefined, { ref: false }).then(() => assert.fail(`${what} took over ${ms} ms`));
  return Promise.race([promise, late]);
}
