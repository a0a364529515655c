import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONFIG } from '../support/agent';
import { startHost } from '../support/host';

/** Ways for a callback to fail, as source text for the host. */
const FAILURES = {
  throws: `() => { throw new Error('broken') }`,
  rejects: `async () => { throw new Error('broken') }`,
  'rejects with a foreign promise': `() => require('node:vm').runInNewContext('Promise.reject(new Error("broken"))')`,
  'rejects with a thenable': `() => { const inner = Promise.reject(new Error('broken')); return { then: (a, b) => inner.then(a, b) } }`,
};

for (const [how, fail] of Object.entries(FAILURES)) {
  test(`the host lives, and logs it, when a callback ${how}`, async (t) => {
    const host = await startHost(
      t,
      `async (api, start) => {
        const fail = ${fail};
        const write = (line) => (console.error(line), fail());
        const logger = { error: write, warn: write, info: write, debug: write };
        const agent = await start({ logger, authenticate: fail });
        agent.config.onChange(fail);
        agent.config.bind('app', class { n = 0 }).onChange(fail);
        agent.mbeans.addNotificationListener('org.apache.karaf:*', fail);
        const client = await require(${JSON.stringify(require.resolve('../../src/client'))})
          .connect(agent.url, { token: agent.token });
        await client.listen('org.apache.karaf:*', fail);
      }`,
    );
    const mia = await host.open('mia');
    await mia.call('invoke', CONFIG, 'setProperty', ['app', 'n', '1']);
    await assert.rejects(host.open('nobody'), /401/);
    for (const what of [
      /The logger of mbean-agent failed/,
      /A listener of 'org.apache.karaf:\*' failed/,
      /A callback of the mbean-agent client failed/,
      /The authenticate function failed/,
    ]) {
      assert.match(await host.logged(what), /broken/);
    }
    await host.logged(/A configuration listener failed: .*broken/, 2);
    assert.equal(await mia.call('invoke', CONFIG, 'getProperty', ['app', 'n']), '1');
  });
}

test('the host lives, and logs it, when a value holds a rejected promise', async (t) => {
  const host = await startHost(t, async (api, start) => {
    const agent = await start();
    const broken = () => Promise.reject(new Error('broken'));
    const foreign = () => require('node:vm').runInNewContext('Promise.reject(new Error("broken"))');
    const mbean = {
      plain: () => ({ list: [new Map([['p', broken()]])] }),
      foreign: async () => ({ p: foreign() }),
      json: () => ({ toJSON: broken }),
      hidden: () => ({ p: broken() }),
      get written() {
        return { p: broken() };
      },
      set written(_) {},
      emit: () => api.emitNotification(mbean, 'x', { userData: { p: broken() } }),
    };
    const attributes = { plain: {}, foreign: {}, json: {}, hidden: { secret: true }, written: {} };
    const notifications = [{ name: 'x', types: ['x'] }];
    const operations = { emit: { impact: 'INFO' } };
    agent.register(api.defineMBean(mbean, { name: 'a:k=v', attributes, operations, notifications }));
  });
  const vic = await host.open('vic');
  assert.deepEqual((await vic.call('getAttributes', 'a:k=v')).errors, {});
  await vic.call('invoke', 'a:k=v', 'emit');
  for (const name of ['Plain', 'Foreign', 'Json', 'Hidden', 'Written', 'a notification'])
    await host.logged(new RegExp(`A promise in ${name} of a:k=v was rejected`));
  assert.equal((await vic.call('whoami')).user, 'vic');
});

test('whatever an MBean throws, its caller gets an error and the host lives', async (t) => {
  const host = await startHost(t, async (api, start) => {
    const agent = await start();
    const cycle: any = {};
    cycle.self = cycle;
    let shared = {};
    for (let n = 0; n < 40; n++) shared = { a: shared, b: shared };
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const own = new api.JmxError({ code: -32006, message: 'own', data: cycle });
    const thrown = [undefined, Symbol('s'), cycle, shared, proxy, own, new Error('x'.repeat(50e6))];
    const now = (n) => {
      throw thrown[n];
    };
    const info = { impact: 'INFO' };
    const mbean = { now, later: async (n) => now(n), inJson: (n) => ({ toJSON: () => now(n) }) };
    agent.register(
      api.defineMBean(mbean, { name: 'a:k=v', operations: { now: info, later: info, inJson: info } }),
    );
  });
  const vic = await host.open('vic');
  for (const operation of ['now', 'later', 'inJson'])
    for (let n = 0; n < 7; n++)
      await assert.rejects(vic.call('invoke', 'a:k=v', operation, [n]), ({ code }: any) =>
        [-32006, -32603].includes(code),
      );
});

test('constraints, constructors and setters that fail or hang refuse that call alone', async (t) => {
  const host = await startHost(
    t,
    `async (api, start) => {
      const { ValidateBy, IsInt } = require(${JSON.stringify(require.resolve('class-validator'))});
      const agent = await start({ settings: { 'limits.callTimeout': 200 } });
      const by = (name, validate) => ValidateBy({ name, validator: { validate } });
      const [throws, rejects] = [${FAILURES.throws}, ${FAILURES.rejects}];
      const hangs = () => new Promise(() => {});
      class Broken { constructor() { throws() } }
      IsInt()(Broken.prototype, 'n');
      const takes = (param) => ({ params: [{ name: 'p', ...param }], roles: ['manager'] });
      const operations = {
        a: takes({ constraints: [by('x', rejects), by('y', throws)] }),
        b: takes({ constraints: [by('y', throws), by('x', rejects)] }),
        c: takes({ constraints: [by('x', ${FAILURES['rejects with a foreign promise']})] }),
        d: takes({ constraints: [by('x', hangs)] }),
        e: takes({ type: Broken }),
      };
      const [read, writable] = [() => 1, { writable: true, roles: ['manager'] }];
      const mbean = { a: read, b: read, c: read, d: read, e: read, getF: read, setF: rejects, getG: read, setG: hangs };
      agent.register(api.defineMBean(mbean, { name: 'a:k=v', operations, attributes: { getF: writable, getG: writable } }));
    }`,
  );
  const mia = await host.open('mia');
  const codes = await Promise.all(
    [
      ...['a', 'b', 'c', 'd', 'e'].map((name) => mia.call('invoke', 'a:k=v', name, [{}])),
      ...['F', 'G'].map((name) => mia.call('setAttribute', 'a:k=v', name, 1)),
    ].map((call) => call.catch(({ code, message }) => code ?? message)),
  );
  assert.deepEqual(codes, [-32602, -32602, -32602, -32010, -32602, -32006, -32010]);
});
