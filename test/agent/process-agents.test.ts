import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { defineMBean, emitNotification, getAgent, registerMBean, startAgent } from '../../src/index';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { secondCopy } from '../support/second-copy';
import { userProject } from '../support/user-project';

const POOL = 'lib:type=Pool,name=a';

const pool = (define = defineMBean) =>
  define(
    { open: 3 },
    {
      name: POOL,
      attributes: { open: { type: Number } },
      notifications: [{ name: 'Full', types: ['full'] }],
    },
  );

function registered(t, mbean, name?, register = registerMBean) {
  const registration = register(mbean, name);
  defer(t, () => registration.unregister());
  return registration;
}

function heardBy(agent) {
  const heard = [];
  agent.mbeans.addNotificationListener(POOL, ({ type }) => heard.push(type));
  return heard;
}

test('an MBean is in the agents that run and in those that start later, until it is unregistered', async (t) => {
  const { agent: earlier } = await testAgent(t);
  const mbean = pool();
  const registration = registered(t, mbean);
  const { agent: later } = await testAgent(t);
  assert.equal(registration.name, POOL);
  const heard = [earlier, later].map(heardBy);
  emitNotification(mbean, 'full');
  assert.deepEqual(heard, [['full'], ['full']]);

  await earlier.close();
  emitNotification(mbean, 'full');
  assert.deepEqual(heard, [['full'], ['full', 'full']]);
  assert.equal(await later.mbeans.getAttribute(POOL, 'Open'), 3);

  registration.unregister();
  const { agent: last } = await testAgent(t);
  assert.deepEqual([later.mbeans.isRegistered(POOL), last.mbeans.isRegistered(POOL)], [false, false]);

  registered(t, pool());
  registration.unregister();
  assert.ok(last.mbeans.isRegistered(POOL), 'an old registration cannot remove its successor');
});

test('what is registered or unregistered while an agent starts counts', async (t) => {
  const gone = registered(t, pool(), 'lib:name=gone');
  const starting = testAgent(t);
  registered(t, pool());
  gone.unregister();
  assert.deepEqual((await starting).agent.mbeans.queryNames('lib:*'), [POOL]);
});

test('a bad MBean or name is refused at the call, with no agent running', (t) => {
  registered(t, pool());
  assert.throws(() => registerMBean({}), /is no MBean/);
  assert.throws(() => registerMBean(class Pool {}), /Pool is a class/);
  assert.throws(() => registerMBean(defineMBean({}, {})), /has no name/);
  assert.throws(() => registerMBean(pool(), 'nonsense'), /not an object name/);
  assert.throws(() => registerMBean(pool(), 'lib:*'), /is a pattern/);
  assert.throws(() => registerMBean(pool(), 'lib:name=a,type=Pool'), /already registered/);
});

test('a name that one running agent has in use is refused, and reaches no other', async (t) => {
  const { agent: first } = await testAgent(t);
  const { agent: second } = await testAgent(t);
  second.register(pool());
  assert.throws(() => registerMBean(pool()), /already registered/);
  assert.ok(!first.mbeans.isRegistered(POOL));

  const closing = second.close();
  registered(t, pool());
  assert.ok(first.mbeans.isRegistered(POOL));
  await closing;
});

test("a built-in MBean's name costs a later agent a warning, and not its start", async (t) => {
  const registration = registered(t, pool(), 'nodejs:type=Runtime');
  const { agent, log } = await testAgent(t);
  assert.match(log.all.join('\n'), /warn nodejs:type=Runtime, from registerMBean, is left out: .*already/);
  registration.unregister();
  assert.equal(await agent.mbeans.getAttribute('nodejs:type=Runtime', 'Pid'), process.pid);
});

test('getAgent gives the first agent that is open, and waits for one that is starting', async (t) => {
  assert.equal(await getAgent(), undefined);
  const starting = [testAgent(t), testAgent(t)];
  const found = await getAgent();
  const [first, second] = (await Promise.all(starting)).map(({ agent }) => agent);
  assert.equal(found, first);

  const asked = getAgent();
  const closing = first.close();
  assert.equal(await asked, second);
  await Promise.all([closing, second.close()]);
  assert.equal(await getAgent(), undefined);
});

test('getAgent passes over a start that fails', async (t) => {
  const fail = () =>
    assert.rejects(startAgent({ base: tempFolder(t), host: '0.0.0.0', port: 0 }), /needs TLS/);
  assert.deepEqual(await Promise.all([fail(), getAgent()]), [undefined, undefined]);
  const [, { agent }, found] = await Promise.all([fail(), testAgent(t), getAgent()]);
  assert.equal(found, agent);
});

test('two copies of the package share their MBeans and their agents', async (t) => {
  const library = secondCopy(t);
  const mbean = pool(library.defineMBean);
  const registration = registered(t, mbean, undefined, library.registerMBean);
  assert.throws(() => registerMBean(pool()), /already registered/);
  const { agent } = await testAgent(t);
  assert.equal(await library.getAgent(), agent);
  const heard = heardBy(agent);
  library.emitNotification(mbean, 'full');
  assert.deepEqual(heard, ['full']);
  registration.unregister();
  assert.ok(!agent.mbeans.isRegistered(POOL));
});

test('one program works with and without the preload flag, and a library loads no server code', async (t) => {
  const cwd = userProject(t, {
    'app.mjs': `
      import { createRequire } from 'node:module';
      import { defineMBean, getAgent, registerMBean, startAgent } from 'mbean-agent';
      registerMBean(defineMBean({ open: 3 }, { name: 'a:b=c', attributes: { open: { type: Number } } }));
      const found = await getAgent();
      const loaded = Object.keys(createRequire(import.meta.url).cache).some((path) => /src.server/.test(path));
      const agent = found ?? (await startAgent());
      console.log(JSON.stringify([!!found, loaded, await agent.mbeans.getAttribute('a:b=c', 'Open')]));
      await agent.close();`,
  });
  const run = async (...flags) => {
    const options = { cwd, env: { MBEAN_AGENT_PORT: '0' }, timeout: 60_000 };
    return JSON.parse((await promisify(execFile)(process.execPath, [...flags, 'app.mjs'], options)).stdout);
  };
  assert.deepEqual(await run(), [false, false, 3]);
  assert.deepEqual(await run('--import', 'mbean-agent/register'), [true, true, 3]);
});
