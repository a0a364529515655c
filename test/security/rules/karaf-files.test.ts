import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CONFIG, testAgent } from '../../support/agent';
import { SAMPLE } from '../../support/sample';
import { isAllowed, staffedAgent } from '../cast';

const PRINCIPAL = 'org.apache.karaf.jaas.boot.principal';

test("a rule may name a user, a group or a role as one of Karaf's principals", async (t) => {
  const rules = [
    `getHits = ${PRINCIPAL}.UserPrincipal:deployer`,
    `getLabel = ${PRINCIPAL}.GroupPrincipal:ops`,
    `getMaxSize = ${PRINCIPAL}.RolePrincipal:manager, ${PRINCIPAL}.UserPrincipal:deploy`,
  ];
  const { as } = await staffedAgent(t, { 'jmx.acl.test.cfg': rules.join('\n') });
  const reads = async (user) => {
    const { call } = await as(user);
    const calls = ['Hits', 'Label', 'MaxSize'].map((name) => isAllowed(call('getAttribute', SAMPLE, name)));
    return (await Promise.all(calls)).map(Number).join('');
  };
  assert.deepEqual(
    [await reads('deployer'), await reads('viewer'), await reads('manager'), await reads('admin')],
    ['100', '000', '011', '001'],
  );
});

test('a monitor does not pass for a user of that name', async (t) => {
  const { log } = await staffedAgent(t, {
    'jmx.acl.test.cfg': `getHits = ${PRINCIPAL}.UserPrincipal:monitor\n`,
    'mbean.agent.monitor-hits.cfg': `kind = counter\nobservedObject = ${SAMPLE}\nobservedAttribute = Hits\ninitThreshold = 1\ngranularityPeriod = 100\n`,
  });
  assert.match(await log.next((line) => /The monitor hits.*Hits/.test(line)), /may not call getHits/);
});

test('a security file that has no effect here gives one warning, which says what to write', async (t) => {
  const idle = {
    'jmx.acl.whitelist.cfg': ['java.lang.Memory;gc = bypass\ntest = bypass\n', /member = \*/],
    'org.apache.karaf.command.acl.config.cfg': [
      'delete = admin\nedit = manager\n',
      /jmx\.acl\.org\.apache\.karaf\.config\.cfg/,
    ],
    'org.apache.karaf.management.cfg': ['secured = true\n', /tls\.cert/],
    'org.apache.karaf.service.acl.cm.cfg': ['service.guard = (objectClass=*)\n* = admin\n', /@write/],
  } as Record<string, [string, RegExp]>;
  const { agent, log } = await testAgent(
    t,
    Object.fromEntries(Object.entries(idle).map(([file, [text]]) => [file, text])),
  );
  const problems = (await agent.mbeans.getAttribute(CONFIG, 'Problems')) as any[];
  assert.deepEqual(
    problems.map(({ file, line, severity }) => [file, line, severity]),
    Object.keys(idle).map((file) => [file, 1, 'warning']),
  );
  for (const { file, message } of problems) assert.match(message, idle[file][1]);
  assert.equal(log.all.filter((line) => line.includes('has no effect here')).length, 4);
});

test('one that guards nothing of this agent gives none', async (t) => {
  const { agent } = await testAgent(t, {
    'jmx.acl.whitelist.cfg': '# nothing yet\n',
    'org.apache.karaf.command.acl.bundle.cfg': 'stop = admin\n',
    'org.apache.karaf.management.cfg': 'secured = false\nrmiRegistryPort = 1099\n',
  });
  assert.deepEqual(await agent.mbeans.getAttribute(CONFIG, 'Problems'), []);
});
