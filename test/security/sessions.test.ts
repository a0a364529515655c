import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ValidateBy } from 'class-validator';
import { ConfigMBean } from '../../mbeans/config';
import { currentCaller, defineMBean } from '../../src/index';
import { Registry } from '../../src/jmx/runtime/registry';
import { BUILT_IN } from '../../src/secrets/recogniser';
import { Gate } from '../../src/security/gate';
import { Inbox, inboxLogger } from '../support/inbox';
import { post, rpcCall } from '../support/rpc';
import { credentialsOf, staffedAgent, USERS } from './cast';

test('a call under way has no roles once its user is revoked', async (t) => {
  const { agent, as, save } = await staffedAgent(t);
  const checks = new Inbox();
  const validate = () => new Promise<boolean>((resolve) => checks.push(resolve));
  const params = [
    { name: 'n', type: Number, constraints: [ValidateBy({ name: 'slow', validator: { validate } })] },
  ];
  agent.register(defineMBean({ who: currentCaller }, { name: 'a:k=v', operations: { who: { params } } }));
  const witness = await as('admin');
  const reply = post(agent.url, rpcCall('invoke', 'a:k=v', 'who', [1]), credentialsOf('admin'));
  const pass = await checks.next();
  save('users.properties', USERS.replace('pw-admin', 'pw-other'));
  await witness.closed;
  pass(true);
  assert.deepEqual((await reply).json.result, { user: 'admin', roles: [] });
});

test("a caller that is no session's own has no access, whatever it calls itself", async (t) => {
  const registry = new Registry();
  const options = { registry, token: 'token', secrets: BUILT_IN, counters: {}, log: inboxLogger() };
  const [gate, otherGate] = [new Gate(options as any), new Gate(options as any)];
  t.after(() => [gate, otherGate, registry].forEach((each) => each.close()));
  registry.register(new ConfigMBean({ onChange() {}, onTrial() {} } as any), 'a:type=config');
  const callerAt = async (each) => (await each.login({ token: 'token' }, 'here')).caller;
  const own = await callerAt(gate);
  assert.ok(gate.configAccessOf(own).trusted);
  for (const caller of [{ ...own }, { user: 'local', roles: ['admin'] }, await callerAt(otherGate)]) {
    const access = gate.configAccessOf(caller);
    assert.deepEqual([access.trusted, access.mayRead('a'), access.mayList('a')], [false, false, false]);
    assert.throws(() => access.checkWrite('a'), { code: -32007 });
  }
});
