import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { CONFIG } from '../../support/agent';
import { SAMPLE } from '../../support/sample';
import { isAllowed, staffedAgent, until } from '../cast';

const CONFIG_RULES = 'jmx.acl.org.apache.karaf.config.cfg';

test('an MBean that no rule mentions gets the defaults by impact', async (t) => {
  const { as } = await staffedAgent(t, { 'jmx.acl.other.cfg': '* = viewer\n' });
  const tries = async (user) => {
    const { call } = await as(user);
    const calls = [
      call('getAttribute', SAMPLE, 'Hits'),
      call('invoke', SAMPLE, 'who'),
      call('invoke', SAMPLE, 'tick', [1]),
      call('invoke', SAMPLE, 'fail'),
      call('setAttribute', SAMPLE, 'MaxSize', 2),
    ];
    return (await Promise.all(calls.map(isAllowed))).map(Number).join('');
  };
  assert.deepEqual(
    [await tries('deployer'), await tries('viewer'), await tries('manager'), await tries('admin')],
    ['00000', '11000', '11000', '11111'],
  );
});

test('rules loosen and tighten, show in the introspection, and reload live', async (t) => {
  const { as, save } = await staffedAgent(t, {
    'jmx.acl.test.Sample.cfg':
      'tick = deploy, manager # may tick\ngetHits = admin\nsetMaxSize = manager\nwho =\n',
  });
  const [manager, deployer, admin] = [await as('manager'), await as('deployer'), await as('admin')];
  assert.equal(await isAllowed(deployer.call('invoke', SAMPLE, 'tick', [1])), true);
  assert.equal(await isAllowed(admin.call('invoke', SAMPLE, 'who')), false);
  assert.deepEqual(Object.keys((await manager.call('getAttributes', SAMPLE)).values), ['MaxSize', 'Label']);
  assert.equal((await manager.call('getAttributes', SAMPLE, ['Hits'])).errors.Hits.code, -32007);

  const { attributes, operations } = await manager.call('getMBeanInfo', SAMPLE);
  assert.deepEqual(
    attributes.map(({ allowed, writeAllowed }) => [allowed, writeAllowed]),
    [
      [false, false],
      [true, true],
      [true, false],
      [true, false],
    ],
  );
  assert.deepEqual(
    operations.filter(({ allowed }) => !allowed).map(({ name }) => name),
    ['who', 'fail', 'reject', 'cycle'],
  );

  save('jmx.acl.test.Sample.cfg', 'tick = admin\ngetHits = viewer\nsetMaxSize = manager\nwho =\n');
  await until(() => isAllowed(manager.call('getAttribute', SAMPLE, 'Hits')));
  assert.equal(await isAllowed(deployer.call('invoke', SAMPLE, 'tick', [1])), false);
});

test('no attribute is set unless all may be', async (t) => {
  const { as, sample } = await staffedAgent(t, { 'jmx.acl.cfg': 'setMaxSize = manager\n' });
  await assert.rejects((await as('manager')).call('setAttributes', SAMPLE, { MaxSize: 2, Label: 'x' }), {
    code: -32007,
  });
  assert.equal(sample.maxSize, 10);
});

test('a rule written through the agent holds from the next call', async (t) => {
  const { as } = await staffedAgent(t);
  const [admin, viewer] = [await as('admin'), await as('viewer')];
  await admin.config('setProperty', 'jmx.acl', 'getHits', 'admin');
  assert.equal(await isAllowed(viewer.call('getAttribute', SAMPLE, 'Hits')), false);
});

test("a wildcard never loosens a decorator's roles, and a named rule does", async (t) => {
  const { agent, as } = await staffedAgent(t, {
    'jmx.acl.a.cfg': '* = viewer\nnamed = viewer\nstrict* = admin\n',
  });
  const operations = {
    wipe: { roles: ['admin'] },
    named: { roles: ['admin'] },
    plain: {},
    strictly: { roles: ['viewer'] },
  };
  agent.register(
    defineMBean({ wipe() {}, named() {}, plain() {}, strictly() {} }, { name: 'a:k=v', operations }),
  );
  const { call } = await as('viewer');
  assert.deepEqual(
    await Promise.all(Object.keys(operations).map((name) => isAllowed(call('invoke', 'a:k=v', name)))),
    [false, true, true, false],
  );
});

test('a broken rule file denies all but admins at start, and later keeps its last good rules', async (t) => {
  const { as, save, log } = await staffedAgent(t, { 'jmx.acl.test.cfg': 'echo[/(/] = viewer\n' });
  const [viewer, admin] = [await as('viewer'), await as('admin')];
  const reads = (user, attribute) => isAllowed(user.call('getAttribute', SAMPLE, attribute));
  assert.deepEqual([await reads(viewer, 'Label'), await reads(admin, 'Label')], [false, true]);
  save('jmx.acl.test.cfg', 'getHits = admin\n');
  await until(() => reads(viewer, 'Label'));
  save('jmx.acl.test.cfg', 'getHits = \\u12\n');
  await log.next((line) => line.includes('last good version'));
  assert.deepEqual([await reads(viewer, 'Label'), await reads(viewer, 'Hits')], [true, false]);
});

test('a narrow filter or another folder switches no rule off, and a rule cannot be written where it would not count', async (t) => {
  for (const setting of [
    'filter = app.*\\\\.cfg',
    'dir = ${karaf.base}/elsewhere',
    'enableConfigSave = false',
  ]) {
    const { as } = await staffedAgent(t, {
      'config.properties': `felix.fileinstall.${setting}\n`,
      'jmx.acl.cfg': 'getHits = admin\n',
    });
    assert.equal(await isAllowed((await as('viewer')).call('getAttribute', SAMPLE, 'Hits')), false);
    await assert.rejects(
      (await as('admin')).config('setProperty', 'jmx.acl', 'getHits', 'viewer'),
      (error: any) => error.data.code === 'CONFIG_READ_ONLY',
    );
  }
});

test('a manager cannot reach a protected PID by any way, whatever the rules say', async (t) => {
  const { as, etc, read } = await staffedAgent(t, {
    [CONFIG_RULES]: 'setProperty = manager\napply = manager\n* = manager\n',
    'mbean.agent.cfg': '',
  });
  const [manager, admin] = [await as('manager'), await as('admin')];
  const [{ revision }] = await admin.config('getHistory', 'mbean.agent');
  const before = readdirSync(etc);
  const pids = [
    'jmx.acl',
    'JMX.Acl.x',
    'jmx.acl~x',
    'ｊｍｘ.acl',
    'mbean.agent',
    'mbean.agent.monitor-x',
    'org.apache.\u212Aaraf.jaas',
    'org.apache.karaf.command.acl.x',
    'org.apache.karaf.service.acl.x',
    'org.apache.karaf.management',
  ];
  for (const pid of pids) {
    const calls = [
      ['create', pid],
      ['setProperty', pid, '*', 'viewer'],
      ['appendProperty', pid, '*', 'viewer'],
      ['deleteProperty', pid, '*'],
      ['update', pid, {}],
      ['append', pid, { '*': 'viewer' }],
      ['delete', pid],
      ['delete', pid, ['*']],
      ['apply', pid, { set: { '*': 'viewer' } }],
      ['apply', pid, { dryRun: true }],
      ['rollback', pid, revision],
      ...(pid.includes('~')
        ? []
        : [
            ['createFactoryConfiguration', pid],
            ['createFactoryConfiguration', pid, 'x', {}],
          ]),
    ];
    for (const call of calls)
      assert.deepEqual([call, await isAllowed(manager.config(...(call as [string])))], [call, false]);
  }
  for (const pid of ['x\njmx.acl', 'x/../jmx.acl', '../etc/jmx.acl']) {
    await assert.rejects(manager.config('create', pid), (error: any) => error.data.code === 'INVALID_PID');
  }
  await assert.rejects(
    manager.config('createFactoryConfiguration', 'x', '/../jmx.acl'),
    (error: any) => error.data.code === 'INVALID_PID',
  );
  assert.deepEqual(
    readdirSync(etc).filter((name) => !name.startsWith('.')),
    before.filter((name) => !name.startsWith('.')),
  );

  await manager.config('setProperty', 'users.properties', 'eve', 'pw,admin');
  assert.doesNotMatch(read('users.properties'), /eve/);
});

test('a line break in a key or a value makes no second key', async (t) => {
  const { as } = await staffedAgent(t);
  const manager = await as('manager');
  await manager.config('update', 'a', { 'k\nadmin': 'x', v: '1\r\nadmin=true\\' });
  const {
    'service.pid': _pid,
    'felix.fileinstall.filename': _file,
    ...properties
  } = await manager.config('getProperties', 'a');
  assert.deepEqual(properties, { 'k\nadmin': 'x', v: '1\r\nadmin=true\\' });
});

test("a rule on Karaf's operations covers ours, a line end in an argument, and both spellings of a PID", async (t) => {
  const rules = [
    'setProperty[/app[.].*/,/.*/,/.*/]',
    'deleteProperty[/app[.].*/,/.*/]',
    'update[/app[.].*/,/.*/]',
    'setProperty[/db-main/,/.*/,/.*/]',
  ];
  const { as } = await staffedAgent(t, {
    [CONFIG_RULES]: rules.map((rule) => `${rule} = admin\n`).join(''),
    'app.x.cfg': 'a=1\n',
  });
  const manager = await as('manager');
  const [{ revision }] = await manager.config('getHistory', 'app.x');
  const denied = [
    ['setProperty', 'app.x', 'a', 'one\ntwo'],
    ['setProperty', 'app.x', 'a\u2028', 1],
    ['apply', 'app.x', { set: { a: '2' } }],
    ['apply', 'app.x', { delete: ['a'] }],
    ['rollback', 'app.x', revision],
    ['setProperty', 'db~main', 'a', '1'],
    ['apply', 'db~main', { set: { a: '1' } }],
  ];
  for (const call of denied)
    assert.deepEqual([call, await isAllowed(manager.config(...(call as [string])))], [call, false]);
  assert.equal(
    await isAllowed(
      manager.call('invoke', CONFIG, 'setProperty', { value: '2', property: 'a', pid: 'app.x' }),
    ),
    false,
  );
  await manager.config('apply', 'other', { set: { a: '1' } });
});

test('a PID that a viewer may not list is hidden from every read and notification', async (t) => {
  const { as } = await staffedAgent(t, {
    [CONFIG_RULES]: 'listProperties[/hidden.*/] = admin\n',
    'hidden.cfg': 'a=1\na=2\n',
    'open.cfg': 'a=1\n',
  });
  const [viewer, admin] = [await as('viewer'), await as('admin')];
  for (const call of [
    ['listProperties'],
    ['getProperties'],
    ['getConfiguration'],
    ['getHistory'],
    ['getSchema'],
    ['exists'],
    ['getProperty', 'a'],
  ]) {
    const [operation, ...rest] = call;
    assert.deepEqual(
      [
        operation,
        await isAllowed(viewer.config(operation, 'hidden', ...rest)),
        await isAllowed(viewer.config(operation, 'open', ...rest)),
      ],
      [operation, false, true],
    );
  }
  assert.doesNotMatch(
    JSON.stringify([
      await viewer.call('getAttribute', CONFIG, 'Configs'),
      await viewer.call('getAttribute', CONFIG, 'Problems'),
    ]),
    /hidden/,
  );
  assert.deepEqual(
    (await viewer.config('listConfigurations', '(a=*)')).map(({ pid }) => pid),
    ['open'],
  );

  await viewer.call('addNotificationListener', '*:*');
  for (const pid of ['hidden', 'open']) await admin.config('setProperty', pid, 'a', '3');
  assert.equal((await viewer.pushes.next()).notification.userData.pid, 'open');
});

test('a listener hears nothing of an attribute or an MBean that its user may not read', async (t) => {
  const { agent, as, sample } = await staffedAgent(t, {
    'jmx.acl.test.cfg': 'getLabel = viewer\n* = admin\n',
  });
  const viewer = await as('viewer');
  await viewer.call('addNotificationListener', SAMPLE);
  sample.tick(1);
  await agent.mbeans.setAttributes(SAMPLE, { MaxSize: 2, Label: 'new' });
  assert.equal((await viewer.pushes.next()).notification.userData.attributeName, 'Label');
});

test("a decorator's roles replace the default for all but admins", async (t) => {
  const { agent, as } = await staffedAgent(t);
  agent.register(
    defineMBean(
      { look() {} },
      { name: 'a:k=v', operations: { look: { impact: 'INFO', roles: ['deploy'] } } },
    ),
  );
  const looks = async (user) => isAllowed((await as(user)).call('invoke', 'a:k=v', 'look'));
  assert.deepEqual(
    [await looks('deployer'), await looks('manager'), await looks('admin')],
    [true, false, true],
  );
});

test('a boolean is read as isX, and notifications are heard as getNotifications', async (t) => {
  const { agent, as, sample } = await staffedAgent(t, {
    'jmx.acl.cfg': 'isOpen = admin\ngetShut = admin\ngetNotifications = admin\n',
  });
  const attributes = { open: { type: Boolean }, shut: { type: Boolean } };
  agent.register(defineMBean({ open: true, shut: false }, { name: 'a:k=v', attributes }));
  const viewer = await as('viewer');
  assert.deepEqual((await viewer.call('getAttributes', 'a:k=v')).values, { Shut: false });
  await viewer.call('addNotificationListener', SAMPLE);
  sample.tick(1);
  await agent.mbeans.setAttribute(SAMPLE, 'MaxSize', 2);
  assert.equal((await viewer.pushes.next()).notification.userData.attributeName, 'MaxSize');
});

test("apply and rollback need the right to read, unless a rule spells out the operation's name", async (t) => {
  const closed = 'listProperties = admin\n';
  const named = `${closed}getHistory = manager\napply = manager\nrollback = manager\n`;
  for (const [rules, allowed] of [
    [closed, false],
    [named, true],
  ]) {
    const { as } = await staffedAgent(t, { [CONFIG_RULES]: rules, 'a.cfg': 'k = 1\n' });
    const { config } = await as('manager');
    const calls = [
      config('getHistory', 'a'),
      config('apply', 'a', { set: { k: '2' } }),
      config('rollback', 'a', 'r'),
    ];
    assert.deepEqual(await Promise.all(calls.map(isAllowed)), [allowed, allowed, allowed]);
    await config('setProperty', 'a', 'k', '3');
  }
});
