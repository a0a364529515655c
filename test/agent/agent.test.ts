import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { WebSocketServer } from 'ws';
import { startAgent } from '../../src/index';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { root } from '../support/project';
import { bearer, http, openSocket, post, rpcCall } from '../support/rpc';
import { SAMPLE, Sample } from '../support/sample';

/** Runs a script that has the package as `mbean`, and gives what it prints. It must end by itself. */
async function runScript(t, script, files = {}, env = {}) {
  const source = `const mbean = require(${JSON.stringify(root)}); (async () => { ${script} })()`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', source], {
    cwd: tempFolder(t, files),
    env: { ...process.env, ...env },
    timeout: 60_000,
  });
  return JSON.parse(stdout);
}

async function hostServer(t) {
  const server = createServer((request, response) => response.end(`app ${request.url}`));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => server.close().closeAllConnections());
  return { server, origin: `http://127.0.0.1:${(server.address() as any).port}` };
}

test('8 clients that each set 25 keys of one PID at once leave 200, in memory and in the file', async (t) => {
  const { agent, read } = await testAgent(t);
  const clients = await Promise.all(
    Array.from({ length: 8 }, () => openSocket(t, agent.url, bearer(agent.token))),
  );
  await Promise.all(
    clients.flatMap(({ call }, c) =>
      Array.from({ length: 25 }, (_, k) =>
        call('invoke', CONFIG, 'setProperty', ['busy', `k${c}.${k}`, 'v']),
      ),
    ),
  );
  assert.equal(
    Object.keys(agent.config.get('busy').properties).filter((key) => key.startsWith('k')).length,
    200,
  );
  assert.equal(new Set(read('busy.cfg').match(/^k\d\.\d+/gm)).size, 200);
});

test('two agents in one process share nothing', async (t) => {
  const [one, two] = [await testAgent(t), await testAgent(t, {}, { name: 'two' })];
  one.agent.register(new Sample());
  assert.deepEqual(
    [one.agent.mbeans.isRegistered(SAMPLE), two.agent.mbeans.isRegistered(SAMPLE)],
    [true, false],
  );
  assert.deepEqual(two.agent.mbeans.queryNames(CONFIG), ['org.apache.karaf:type=config,name=two']);
  assert.equal((await post(one.agent.url, rpcCall('whoami'), bearer(two.agent.token))).status, 401);
});

test('a closed agent leaves nothing running, and installs no process handler', async (t) => {
  const script = `
    const before = process.eventNames();
    const agent = await mbean.startAgent({ port: 0 });
    const added = process.eventNames().filter((name) => !before.includes(name)).map(String);
    agent.register(mbean.defineMBean({ hang: () => new Promise(() => {}) }, { name: 'a:k=v', operations: { hang: {} } }));
    const hung = agent.mbeans.invoke('a:k=v', 'hang').catch((error) => error.type);
    const write = agent.config.apply('a', { set: { k: 'v' } });
    await Promise.all([agent.close(), agent.close(), write]);
    await new Promise((resolve) => setTimeout(resolve));
    const left = process.report.getReport().libuv.filter((handle) => /tcp|fs_event/.test(handle.type) && handle.is_active);
    console.log(JSON.stringify([added, left, await hung, require('fs').readFileSync('etc/a.cfg', 'utf8').trim().replaceAll(' ', '')]));`;
  assert.deepEqual(await runScript(t, script), [[], [], 'TimeoutException', 'k=v']);
});

test('declaring MBeans loads no server code, and an agent loads nothing that it does not use', async (t) => {
  const script = `
    const loaded = (...names) => names.filter((name) => Object.keys(require.cache).some((path) => path.replaceAll('\\\\', '/').includes(name)));
    new mbean.MBeanServer().register(mbean.defineMBean({ a: 1 }, { name: 'a:k=v', attributes: { a: {} } }));
    const declaring = loaded('/ws/', '/jayson/', '/chokidar/', '/class-validator/', '/reflect-metadata/');
    const agent = await mbean.startAgent({ port: 0 });
    const late = ['/ws/', '/jayson/', '/write/plan.js', '/binding/settings-class.js', '/@connectrpc/', '/@bufbuild/', '/class-validator/cjs/index.js'];
    const started = loaded(...late);
    const headers = { authorization: 'Bearer ' + agent.token, 'content-type': 'application/json', connection: 'close' };
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'queryNames', params: ['nodejs:type=Memory'] });
    const call = async () => (await (await fetch(agent.url.replace('ws', 'http'), { method: 'POST', headers, body })).json()).result;
    const firstCalls = await Promise.all([call(), call()]);
    console.log(JSON.stringify([declaring, started, firstCalls.flat(), loaded(...late)]));
    await agent.close();`;
  assert.deepEqual(await runScript(t, script), [
    ['/reflect-metadata/'],
    [],
    ['nodejs:type=Memory', 'nodejs:type=Memory'],
    ['/ws/', '/jayson/'],
  ]);
});

test('an option beats a variable, which beats mbean.agent.cfg', async (t) => {
  const script = `
    const tokenOf = async (options) => { const agent = await mbean.startAgent({ port: false, ...options }); await agent.close(); return agent.token; };
    const tokens = [await tokenOf({ token: 'option-0123456789', settings: { token: 'setting-0123456789' } }), await tokenOf({ settings: { token: 'setting-0123456789' } }), await tokenOf({})];
    delete process.env.MBEAN_AGENT_TOKEN;
    console.log(JSON.stringify([...tokens, await tokenOf({})].map((token) => token.split('-')[0])));`;
  const files = { 'etc/mbean.agent.cfg': '\ufefftoken = file-0123456789abc  \r\n' };
  assert.deepEqual(await runScript(t, script, files, { MBEAN_AGENT_TOKEN: 'variable-0123456789' }), [
    'option',
    'setting',
    'variable',
    'file',
  ]);
});

test('a bad setting stops the start with its place, and an unknown one is a warning', async (t) => {
  await assert.rejects(
    testAgent(t, { 'mbean.agent.cfg': '\nlimits.batch = many\n' }),
    /mbean\.agent\.cfg, line 2: limits\.batch must be a whole number/,
  );
  await assert.rejects(
    testAgent(t, { 'mbean.agent.cfg': 'host = C:\\users\n' }),
    /mbean\.agent\.cfg, line 1/,
  );
  await assert.rejects(
    testAgent(t, {}, { token: 'short' }),
    (error: Error) => /at least 16/.test(error.message) && !/short/.test(error.message),
  );
  const { log } = await testAgent(t, { 'mbean.agent.cfg': 'alowedHosts = a\n' });
  assert.match(
    await log.next((line) => line.includes('alowedHosts')),
    /^warn .*line 1.*did you mean 'allowedHosts'/,
  );
});

test('a bad edit of the settings leaves the earlier ones, and some need a restart', async (t) => {
  const { agent, save, log } = await testAgent(t, { 'mbean.agent.cfg': 'limits.batch = 1\n' });
  save('mbean.agent.cfg', 'limits.batch = -1\n');
  await log.next((line) => /^error .*earlier settings stay/.test(line));
  assert.equal(
    (await post(agent.url, [rpcCall('whoami'), rpcCall('whoami')], bearer(agent.token))).json.error.code,
    -32009,
  );
  save('mbean.agent.cfg', 'limits.batch = 1\nenvOverrides = false\n');
  await log.next((line) => /envOverrides has changed, and takes effect at the next start/.test(line));
});

test('the state folder is private, hidden from git, and names the agent only while it runs', async (t) => {
  const { agent, base } = await testAgent(t);
  const agents = join(base, 'data/mbean/agents');
  const file = join(agents, readdirSync(agents)[0]);
  assert.deepEqual(JSON.parse(readFileSync(file, 'utf8')), {
    version: 1,
    url: agent.url,
    token: agent.token,
    pid: process.pid,
  });
  assert.deepEqual(
    [statSync(join(base, 'data/mbean')).mode & 0o777, statSync(file).mode & 0o777],
    [0o700, 0o600],
  );
  assert.equal(readFileSync(join(base, 'data/mbean/.gitignore'), 'utf8'), '*\n');
  await agent.close();
  assert.deepEqual(readdirSync(agents), []);
});

test('without a data folder the agent runs, and says how to set a token', async (t) => {
  const { agent, log, read } = await testAgent(
    t,
    {},
    { data: join(tempFolder(t, { file: '' }), 'file/data') },
  );
  assert.match(await log.next((line) => line.startsWith('warn')), /MBEAN_AGENT_TOKEN/);
  await post(agent.url, rpcCall('invoke', CONFIG, 'setProperty', ['a', 'k', 'v']), bearer(agent.token));
  assert.match(read('a.cfg'), /k ?= ?v/);
  await log.next((line) => /audit .*setProperty/.test(line));
});

test('a busy port is one clear error', async (t) => {
  const { agent } = await testAgent(t);
  const port = Number(new URL(agent.url).port);
  await assert.rejects(startAgent({ base: tempFolder(t), port }), {
    message: `Cannot listen on 127.0.0.1:${port}: the port is already in use`,
  });
});

test('an agent can listen on nothing', async (t) => {
  const { agent } = await testAgent(t, { 'a.cfg': 'k=v\n' }, { port: false });
  assert.equal(agent.url, undefined);
  assert.deepEqual(await agent.mbeans.getAttribute(CONFIG, 'Configs'), ['a']);
});

test("attached to an application's server, the agent takes its prefix and nothing else", async (t) => {
  const { server, origin } = await hostServer(t);
  const { agent } = await testAgent(t, {}, { server, path: '/ops/' });
  assert.equal(agent.url, `${origin.replace('http', 'ws')}/ops/rpc`);
  assert.equal(
    await (await openSocket(t, agent.url, bearer(agent.token))).call('getDefaultDomain'),
    'DefaultDomain',
  );
  assert.equal((await post(agent.url, rpcCall('whoami'))).status, 401);
  assert.equal((await http(`${origin}/opsx`)).text, 'app /opsx');
  assert.equal(
    (await http(`${origin}/x`, { headers: { connection: 'upgrade', upgrade: 'h2c' } })).text,
    'app /x',
  );

  new WebSocketServer({ server }).on('connection', (ws) => ws.send('{"from":"app"}'));
  assert.equal(await (await openSocket(t, `${origin}/live`)).texts.next(), '{"from":"app"}');
  assert.equal(
    await (await openSocket(t, agent.url, bearer(agent.token))).call('getDefaultDomain'),
    'DefaultDomain',
  );

  await agent.close();
  assert.equal((await http(`${origin}/ops/rpc`)).text, 'app /ops/rpc');
});

test('the version that the agent reports is that of the package', async (t) => {
  const { agent } = await testAgent(t, {}, { port: false });
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.equal(
    await agent.mbeans.getAttribute('JMImplementation:type=MBeanServerDelegate', 'ImplementationVersion'),
    version,
  );
});

test("it closes while a test's fake timers have stopped the global ones", async (t) => {
  const { agent } = await testAgent(t);
  for (const name of ['setImmediate', 'setTimeout'] as const)
    t.mock.method(globalThis, name, () => ({ unref() {} }));
  await agent.close();
  t.mock.restoreAll();
  await assert.rejects(agent.config.apply('a', { set: { b: '1' } }), /closed/);
});
