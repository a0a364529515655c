import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONFIG } from '../support/agent';
import { http, post, rpcCall } from '../support/rpc';
import { SAMPLE } from '../support/sample';
import { credentialsOf, staffedAgent } from './cast';

const RULES = 'jmx.acl.org.apache.karaf.config.cfg';
const MISSPELT = SAMPLE.replace('Sample', 'Sampel');
const messageOf = (call) =>
  call.then(
    () => assert.fail('it was meant to fail'),
    ({ message }) => message,
  );

test('an error names an MBean or a member only to a user who could have listed it, on each route', async (t) => {
  const { agent, as, origin } = await staffedAgent(t, { 'jmx.acl.cfg': 'getHits = deploy, viewer\n' });
  const calls = [
    [/Sample/, 'getAttribute', MISSPELT, 'Hits'],
    [/Sample/, 'setAttribute', MISSPELT, 'MaxSize', 1],
    [/Sample/, 'setAttributes', MISSPELT, { MaxSize: 1 }],
    [/Sample/, 'invoke', MISSPELT, 'who'],
    [/Sample/, 'getAttributes', MISSPELT],
    [/Sample/, 'getMBeanInfo', MISSPELT],
    [/Sample/, 'addNotificationListener', MISSPELT],
    [/Hits/, 'getAttribute', SAMPLE, 'Hist'],
    [/MaxSize/, 'setAttribute', SAMPLE, 'MaxSise', 1],
    [/tick/, 'invoke', SAMPLE, 'tikc'],
    [/java\.lang\.String pid/, 'invoke', CONFIG, 'delete', []],
    [/matches \d+/, 'getAttribute', '*:*', 'Hits'],
    [/Sample/, 'getAttribute', 'test:*', 'Nothing'],
    [/Sample/, 'setAttribute', 'test:*', 'Hits', 1],
    [/Sample/, 'setAttribute', 'test:*', 'MaxSize', 1],
    [/Sample/, 'invoke', 'test:*', 'nothing'],
  ] as [RegExp, string, ...unknown[]][];
  const [viewer, deployer] = [await as('viewer'), await as('deployer')];
  for (const [name, ...call] of calls) {
    assert.match(await messageOf(viewer.call(...call)), name);
    assert.doesNotMatch(await messageOf(deployer.call(...call)), name);
    assert.doesNotMatch((await post(agent.url, rpcCall(...call), credentialsOf('deployer'))).text, name);
  }
  const paths = [
    [/Sample/, `read/${MISSPELT}/Hits`],
    [/Sample/, `write/${MISSPELT}/MaxSize/1`],
    [/Sample/, `exec/${MISSPELT}/who`],
    [/Hits/, `read/${SAMPLE}/Hist`],
    [/tick/, `exec/${SAMPLE}/tikc`],
  ] as const;
  const jolokia = async (user, path) =>
    (await http(`${origin}/jolokia/${path}`, { headers: credentialsOf(user) })).text;
  for (const [name, path] of paths) {
    assert.match(await jolokia('viewer', path), name);
    assert.doesNotMatch(await jolokia('deployer', path), name);
  }
  assert.equal(await deployer.call('getAttribute', 'test:*', 'Hits'), 7);
  await assert.rejects(deployer.call('getAttribute', MISSPELT, 'Hits'), { code: -32001 });
});

for (const rule of ['getConfigs = admin', 'listProperties["payments"] = admin']) {
  test(`an error offers no PID that ${rule} keeps out of the list`, async (t) => {
    const { as } = await staffedAgent(t, { [RULES]: `${rule}\n`, 'payments.cfg': 'a = 1\n' });
    const [manager, admin] = [await as('manager'), await as('admin')];
    const calls = [
      ['getProperties', 'paymants'],
      ['delete', 'Payments'],
      ['deleteProperty', 'Payments', 'a'],
      ['create', 'Payments'],
    ] as [string, ...unknown[]][];
    for (const call of calls) {
      assert.match(await messageOf(admin.config(...call)), /'payments'/);
      assert.doesNotMatch(await messageOf(manager.config(...call)), /payments/);
    }
  });
}
