import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ValidateBy } from 'class-validator';
import { currentCaller, defineMBean } from '../../src/index';
import { Inbox } from '../support/inbox';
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
