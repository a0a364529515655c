import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { ValidateBy } from 'class-validator';
import { ConfigError, currentCaller, defineMBean, JmxError } from '../../../src/index';
import { staffedAgent } from '../../security/cast';
import { Inbox } from '../../support/inbox';
import { secondCopy } from '../../support/second-copy';
import { userProject } from '../../support/user-project';

const LOCAL = { user: 'local', roles: ['admin'] };
const UNKNOWN = { user: 'unknown', roles: [] };
const VIEWER = { user: 'viewer', roles: ['viewer'] };
const NAME = 'test:type=Caller';

/** An agent with one operation, `run`, and a viewer who calls it. */
async function viewerCalling(t, run, options = {}) {
  const { agent, as } = await staffedAgent(t, {}, options);
  agent.register(defineMBean({ run }, { name: NAME, operations: { run: { impact: 'INFO' } } }));
  const viewer = await as('viewer');
  return () => viewer.call('invoke', NAME, 'run');
}

test('a call that outlasts its time limit does not go on as an admin', async (t) => {
  const resumes = new Inbox();
  const seen = new Inbox();
  const run = async () => {
    await new Promise<void>((resolve) => resumes.push(() => resolve(seen.push(currentCaller()))));
    seen.push(currentCaller());
  };
  const call = await viewerCalling(t, run, { settings: { 'limits.callTimeout': 20 } });
  await assert.rejects(call(), { code: -32010 });
  (await resumes.next())();
  assert.deepEqual([await seen.next(), await seen.next()], [UNKNOWN, UNKNOWN]);
  await new Promise(setImmediate);
  assert.deepEqual(currentCaller(), LOCAL);
});

const LATER = {
  'a timer': (work) => setTimeout(() => work(), 1),
  'a timer within a timer': (work) => setImmediate(() => setTimeout(() => work(), 1)),
  'the next tick': (work) => process.nextTick(work),
  'a promise that nobody awaits': (work) => Promise.resolve().then(work),
  "a file read's callback": (work) => require('node:fs').readFile(__filename, work),
};
for (const [what, later] of Object.entries(LATER)) {
  test(`${what} that a viewer's call starts has no roles, and the application keeps its own`, async (t) => {
    const seen = new Inbox();
    const call = await viewerCalling(t, () => void later(() => seen.push(currentCaller())));
    await call();
    assert.deepEqual(await seen.next(), UNKNOWN);
    assert.deepEqual(currentCaller(), LOCAL);
  });
}

test("the application's promises are traced no longer than the work of a viewer's call lives", (t) => {
  const program = `
    const { executionAsyncId } = require('node:async_hooks');
    const { defineMBean, startAgent } = require('mbean-agent');
    const { connect } = require('mbean-agent/client');
    const traced = () => Promise.resolve().then(() => executionAsyncId() !== 0);
    const turn = () => new Promise((resolve) => setTimeout(resolve, 1));
    (async () => {
      const agent = await startAgent({ port: 0, authenticate: async () => ({ user: 'v', roles: ['viewer'] }) });
      const members = { attributes: { n: { type: Number } }, operations: { run: { impact: 'INFO' } } };
      agent.register(defineMBean({ n: 1, run() {} }, members), 'a:k=v');
      const client = await connect(agent.url, { token: 'any' });
      await client.getAttribute('a:k=v', 'N');
      await client.invoke('org.apache.karaf:type=config,name=*', 'exists', ['x']);
      const afterReads = await traced();
      await client.invoke('a:k=v', 'run');
      for (let round = 0; round < 100 && (await traced()); round++) await turn().then(gc);
      console.log(afterReads, await traced());
      await client.close();
      await agent.close();
    })();`;
  const cwd = userProject(t, { 'app.js': program });
  const output = execFileSync(process.execPath, ['--expose-gc', 'app.js'], { cwd, encoding: 'utf8' });
  assert.equal(output, 'false false\n');
});

test("constraints, toJSON, getters and listeners that run for a viewer's call see the viewer", async (t) => {
  const { agent, as } = await staffedAgent(t);
  const seen = new Set();
  const note = () => !!seen.add(currentCaller().user);
  const constraints = [ValidateBy({ name: 'noted', validator: { validate: note } })];
  const mbean = {
    get level() {
      return { toJSON: note };
    },
    set level(_) {
      note();
    },
    run: () => ({ toJSON: note }),
  };
  agent.register(
    defineMBean(mbean, {
      name: NAME,
      attributes: { level: { type: Number, constraints, roles: ['viewer'] } },
      operations: { run: { impact: 'INFO', params: [{ name: 'n', type: Number, constraints }] } },
    }),
  );
  agent.mbeans.addNotificationListener(NAME, note);
  const viewer = await as('viewer');
  await viewer.call('getAttribute', NAME, 'Level');
  await viewer.call('setAttribute', NAME, 'Level', 1);
  await viewer.call('invoke', NAME, 'run', [1]);
  assert.deepEqual([...seen], ['viewer']);
});

test('an MBean from a second copy of the package sees its caller, and is heard', async (t) => {
  const library = secondCopy(t);
  const { agent, as, log } = await staffedAgent(t);
  const mbean = {
    async who() {
      library.emitNotification(mbean, 'asked');
      return [library.currentCaller(), await Promise.resolve().then(library.currentCaller)];
    },
    refuse() {
      throw new library.JmxError({ code: -32007, message: 'No', data: { type: 'SecurityException' } });
    },
  };
  agent.register(
    library.defineMBean(mbean, {
      name: NAME,
      notifications: [{ name: 'Asked', types: ['asked'] }],
      operations: { who: { impact: 'INFO' }, refuse: { impact: 'INFO' } },
    }),
  );
  const viewer = await as('viewer');
  await viewer.call('addNotificationListener', NAME);
  assert.deepEqual(await viewer.call('invoke', NAME, 'who'), [VIEWER, UNKNOWN]);
  assert.equal((await viewer.pushes.next()).notification.type, 'asked');
  await assert.rejects(viewer.call('invoke', NAME, 'refuse'), { code: -32007 });
  await assert.rejects(agent.config.delete('missing'), (error) => error instanceof library.ConfigError);
  assert.ok(!(new ConfigError('INVALID_PID', '') instanceof JmxError));
  assert.doesNotMatch(log.all.join('\n'), /another version/);
});

test('a copy that cannot cooperate gets one warning for each class, and its MBean is still served', async (t) => {
  const library = secondCopy(t, 'process-state.v0');
  const { agent, log } = await staffedAgent(t);
  class Pool {
    size = 3;
  }
  library.defineMBean(Pool.prototype, { attributes: { size: { type: Number } } });
  for (const name of ['lib:name=a', 'lib:name=b']) agent.register(new Pool(), name);
  const warnings = log.all.filter((line) => line.includes('another version of mbean-agent'));
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^warn lib:name=a .*currentCaller.*notifications/);
  assert.equal(await agent.mbeans.getAttribute('lib:name=b', 'Size'), 3);
});
