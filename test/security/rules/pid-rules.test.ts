import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { CONFIG } from '../../support/agent';
import { FLEET, fleetOn, withEtcd } from '../../support/etcd';
import { http } from '../../support/rpc';
import { credentialsOf, isAllowed, staffedAgent, until } from '../cast';

const RULES = 'jmx.acl.org.apache.karaf.config.cfg';
const STRING = 'java.lang.String';
/** Broader rules of each kind, all of which would let a manager in. */
const GENEROUS = `setProperty(${STRING},${STRING},${STRING}) = manager
delete[/.*/] = manager
apply = manager
rollback = manager
clearHistory = manager
getHistory = viewer
listProperties = viewer
* = *
`;

/** A call of each operation that takes a PID, by introspection, so that a later one is tried too. */
async function callsOn(user, pid, wanted) {
  const { operations } = await user.call('getMBeanInfo', CONFIG);
  const [factoryPid, alias] = pid.split(/[-~]/);
  const samples = { [STRING]: 'a', 'java.util.Map': {}, [`[L${STRING};`]: ['a'], 'java.util.List': ['a'] };
  const calls = operations
    .filter(({ impact, signature }) => impact === wanted && /^(pid|factoryPid)$/.test(signature[0]?.name))
    .map(({ name, signature }) => [
      name,
      ...signature.map(
        (param) => ({ pid, factoryPid, alias: alias ?? 'x' })[param.name] ?? samples[param.type] ?? {},
      ),
    ]);
  assert.ok(calls.length >= 7);
  return calls;
}

async function allowedAmong(user, calls) {
  const allowed: string[] = [];
  for (const [name, ...args] of calls) if (await isAllowed(user.config(name, ...args))) allowed.push(name);
  return allowed;
}

const maySet = (user, pid) => isAllowed(user.config('setProperty', pid, 'k', 'v'));

test('@write closes every way to change a PID, in any spelling, whatever broader rules allow', async (t) => {
  const { as, read, etc } = await staffedAgent(t, {
    [RULES]: `${GENEROUS}@write[/.*/] = manager\n`,
    'jmx.acl.cfg': '@write[/payments.*/] = admin\n',
    'payments.cfg': 'a = 1\n',
    'payments-eu.cfg': 'a = 1\n',
  });
  const [manager, admin] = [await as('manager'), await as('admin')];
  const files = () => readdirSync(etc).filter((name) => !name.startsWith('.'));
  const before = files();
  for (const pid of ['payments', 'payments-eu', 'payments~eu', 'Payments', 'PAYMENTS-us', 'payments.new'])
    assert.deepEqual(await allowedAmong(manager, await callsOn(manager, pid, 'ACTION')), [], pid);
  assert.deepEqual([files(), read('payments.cfg'), read('payments-eu.cfg')], [before, 'a = 1\n', 'a = 1\n']);

  const open = await callsOn(manager, 'other', 'ACTION');
  assert.equal((await allowedAmong(manager, open)).length, open.length);
  assert.equal(await manager.config('getProperty', 'payments', 'a'), '1');
  assert.equal(await maySet(admin, 'payments'), true);
});

test('a rule for one member of a factory holds for both spellings, and for its creation by alias', async (t) => {
  const { as } = await staffedAgent(t, {
    [RULES]: '@write["db~main"] = admin\n@write[/queue-.+/] = admin\n@write["caf\\u00e9"] = admin\n',
  });
  const manager = await as('manager');
  const creates = (...args) => isAllowed(manager.config('createFactoryConfiguration', ...args));
  assert.deepEqual(
    [
      await creates('db', 'main'),
      await creates('DB', 'Main', { a: 1 }),
      await creates('queue'),
      await creates('db', 'spare'),
      await creates('db'),
    ],
    [false, false, false, true, true],
  );
  assert.deepEqual([await maySet(manager, 'db-main'), await maySet(manager, 'cafe\u0301')], [false, false]);
});

test('@read hides a PID from every read, list, problem, suggestion, metric and notification', async (t) => {
  const { as, origin } = await staffedAgent(t, {
    [RULES]: `${GENEROUS}@read[/payments.*/] = admin\n`,
    'payments.cfg': 'a = 1\na = 2\n',
    'payments-eu.cfg': 'a = \\u12\n',
    'payments.old.cfg.json': '{}',
    'open.cfg': 'a = 1\n',
  });
  const [manager, admin] = [await as('manager'), await as('admin')];
  for (const pid of ['payments', 'payments~eu', 'Payments'])
    assert.deepEqual(await allowedAmong(manager, await callsOn(manager, pid, 'INFO')), [], pid);
  const [{ revision }] = await admin.config('getHistory', 'payments');
  const withDiffs = [
    ['apply', 'payments', { delete: ['a'], dryRun: true }],
    ['rollback', 'payments', revision],
  ];
  assert.deepEqual(await allowedAmong(manager, withDiffs), []);

  const jolokia = async (path) =>
    (await http(`${origin}/jolokia/${path}`, { headers: credentialsOf('manager') })).json;
  assert.equal((await jolokia(`exec/${CONFIG}/listProperties/payments`)).status, 403);
  const seenBy = async (user) => [
    await user.call('getAttribute', CONFIG, 'Configs'),
    (await user.call('getAttribute', CONFIG, 'Problems')).filter(({ file }) => file !== RULES),
    (await user.config('listConfigurations')).filter(({ pid }) => `${pid}.cfg` !== RULES),
    await user.config('listConfigurations', '(a=2)'),
    await user.config('getProperties', 'paymants').catch((error) => error.message),
  ];
  for (const seen of await seenBy(admin)) assert.match(JSON.stringify(seen), /payments/);
  for (const seen of [...(await seenBy(manager)), (await jolokia(`read/${CONFIG}/Configs`)).value])
    assert.doesNotMatch(JSON.stringify(seen), /payments/);

  // Metrics have the line of each problem.
  const problemsScraped = async (user) =>
    (await http(`${origin}/metrics`, { headers: credentialsOf(user) })).text.match(/^\w+problems_line/gm)
      ?.length;
  assert.deepEqual([await problemsScraped('admin'), await problemsScraped('manager')], [2, undefined]);

  await manager.call('addNotificationListener', '*:*');
  for (const pid of ['payments', 'open']) await admin.config('setProperty', pid, 'a', '3');
  assert.equal((await manager.pushes.next()).notification.userData.pid, 'open');
});

test('an @ rule opens its PIDs to a role, but no other PID, no protected one and nothing kept for admins', async (t) => {
  const { as } = await staffedAgent(t, {
    [RULES]: '@write[/app.*|jmx.*/] = deploy\n@read[/app.*/] = deploy, viewer\n',
    'other.cfg': '',
  });
  const [deployer, manager] = [await as('deployer'), await as('manager')];
  await deployer.config('apply', 'app', { set: { a: '1' } });
  await deployer.config('createFactoryConfiguration', 'app');
  assert.equal(
    (await deployer.config('listConfigurations')).filter(({ pid }) => !pid.startsWith('app')).length,
    0,
  );
  const refused = [
    ['setProperty', 'other', 'a', '1'],
    ['getProperties', 'other'],
    ['setProperty', 'APP.x', 'a', '1'],
    ['setProperty', 'jmx.acl', '*', 'deploy'],
    ['clearHistory', 'app'],
  ];
  assert.deepEqual(await allowedAmong(deployer, refused), []);
  assert.deepEqual([await maySet(manager, 'app'), await maySet(manager, 'other')], [false, true]);
});

test("an @ rule opens nothing that one of Karaf's rules closes", async (t) => {
  const { as } = await staffedAgent(t, { [RULES]: '@write["app"] = deploy\nsetProperty = manager\n' });
  const calls = [
    ['setProperty', 'app', 'a', '1'],
    ['create', 'app'],
  ];
  assert.deepEqual(await allowedAmong(await as('deployer'), calls), ['create']);
});

test('an @ rule with no PID holds for those that no other matches, and shows in the introspection', async (t) => {
  const { as } = await staffedAgent(t, { [RULES]: '@write = admin\n' });
  const [manager, admin] = [await as('manager'), await as('admin')];
  const offered = async () =>
    (await manager.call('getMBeanInfo', CONFIG)).operations
      .filter(({ impact, allowed }) => impact === 'ACTION' && allowed)
      .map(({ name }) => name);
  assert.deepEqual([await maySet(manager, 'app'), await offered()], [false, []]);

  await admin.config('setProperty', RULES.slice(0, -4), '@write["app"]', 'manager');
  assert.deepEqual([await maySet(manager, 'app'), await maySet(manager, 'other')], [true, false]);
  assert.ok((await offered()).includes('apply'));
});

test('a rule file that was never readable may have closed any PID, so it closes all', async (t) => {
  const { as } = await staffedAgent(t, { [RULES]: GENEROUS, 'jmx.acl.cfg': '@write[/pay(/] = admin\n' });
  assert.deepEqual(
    [await maySet(await as('manager'), 'pay'), await maySet(await as('admin'), 'pay')],
    [false, true],
  );
});

test('an MBean that serves configurations is refused if a member does not declare its use of them', async (t) => {
  const { agent } = await staffedAgent(t);
  const registering = (members) => () =>
    agent.register(defineMBean({ wipe() {}, mode: '' }, { name: 'a:k=v', configurations: {}, ...members }));
  const unexplained = { use: { reads: false, writes: true }, params: [{ name: 'pid', type: String }] };
  assert.throws(registering({ operations: { wipe: {} } }), /wipe must declare/);
  assert.throws(registering({ operations: { wipe: unexplained } }), /wipe must declare/);
  assert.throws(registering({ attributes: { mode: { type: String, writable: true } } }), /must be read-only/);
});

test('no placeholder reads a value of another PID', async (t) => {
  const { as } = await staffedAgent(t, {
    'payments.cfg': 'account = marker\n',
    'open.cfg': 'a = ${account}${payments.account}${payments/account}${payments:account}\n',
  });
  assert.equal(await (await as('viewer')).config('getProperty', 'open', 'a'), '');
});

withEtcd((shared) =>
  test("@read hides a PID among those that a fleet's members have rejected", async (t) => {
    const broken = 'a = \\u12\n';
    const fleet = await fleetOn(t, await shared(), { 'payments.cfg': broken, 'open.cfg': broken });
    const { as } = await staffedAgent(t, { [RULES]: '@read["payments"] = admin\n' }, { store: fleet.url });
    const rejectedFor = async (user) => (await user.call('getAttribute', FLEET, 'Members'))[0]?.rejected;
    const admin = await as('admin');
    await until(async () => (await rejectedFor(admin))?.length === 2);
    assert.deepEqual(await rejectedFor(await as('viewer')), ['open']);
  }),
);
