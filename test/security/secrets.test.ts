import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean, emitNotification } from '../../src/index';
import { CONFIG } from '../support/agent';
import { defer } from '../support/cleanup';
import { http } from '../support/rpc';
import { credentialsOf, isAllowed, staffedAgent } from './cast';

const MARKER = 'Zq7marker';
const MASK = '********';
const VAULT = 'app:type=Vault';

function vault() {
  const target = {
    pin: 987_654_321,
    password: MARKER,
    tokensUsed: 5,
    url: `postgres://app:${MARKER}@db/main`,
    pool: { size: 1, apiKey: MARKER },
    get sealed() {
      throw new Error(`cannot decode ${MARKER}`);
    },
    get link() {
      throw new Error(`cannot reach amqp://app:${MARKER}@broker`);
    },
    reveal: () => MARKER,
    store: (_key, _value) => {},
    unlock: (_code) => {},
  };
  return defineMBean(target, {
    name: VAULT,
    notifications: [{ name: 'Vault', types: ['vault.opened'] }],
    attributes: {
      pin: { secret: true, writable: true },
      password: { writable: true, roles: ['viewer'] },
      tokensUsed: {},
      url: {},
      pool: { writable: true, roles: ['viewer'] },
      sealed: { secret: true },
      link: {},
    },
    operations: {
      reveal: { impact: 'INFO', returns: { secret: true } },
      store: {},
      unlock: { params: [{ name: 'code', secret: true }] },
    },
  });
}

async function planted(t) {
  const env = { APP_TOKEN: MARKER, DB_PASSWORD: `${MARKER}-override`, AWS_SECRET_ACCESS_KEY: MARKER };
  Object.assign(process.env, env);
  defer(t, () => Object.keys(env).forEach((name) => delete process.env[name]));
  const started = await staffedAgent(t, {
    'config.properties':
      'org.apache.felix.configadmin.plugin.interpolation.secretsdir = ${karaf.etc}/secrets\n' +
      `signing.secret = ${MARKER}\n`,
    'secrets/key': MARKER,
    'db.cfg': `password = ${MARKER}\ncopy = <\${password}>\nurl = jdbc://u:${MARKER}@h\nfromEnv = \${env:APP_TOKEN}\nfromFile = $[secret:key]\nfromFramework = \${signing.secret}\nopen = 1\n`,
    'bound.cfg': `seed = ${MARKER}\n`,
    'broken.cfg': `password = ${MARKER}\\u12\n`,
    'mbean.agent.cfg': `token = ${MARKER}-0123456789\n`,
    'mbean.agent.monitor-spy.cfg': `kind = string\nobservedObject = ${VAULT}\nobservedAttribute = Password\nstringToCompare = x\ngranularityPeriod = 10\n`,
  });
  class Bound {
    seed = `${MARKER}-default`;
  }
  started.agent.config.bind('bound', Bound, { fields: { seed: { secret: true } } });
  const mbean = vault();
  started.agent.register(mbean);
  return { ...started, mbean };
}

for (const role of ['viewer', 'manager']) {
  test(`a planted secret is in nothing that a ${role} can read, nor in the log or the audit log`, async (t) => {
    const { agent, origin, as, mbean, save, log, auditText } = await planted(t);
    const [user, admin] = [await as(role), await as('admin')];
    await user.call('addNotificationListener', '*:*');

    await admin.config('setProperty', 'db', 'password', `${MARKER}-2`);
    await admin.config('appendProperty', 'db', 'url', `/${MARKER}`);
    await admin.config('update', 'bound', { seed: `${MARKER}-2` });
    await admin.config('apply', 'other', { set: { secret: MARKER } });
    await admin.config('createFactoryConfiguration', 'pool', 'a', { password: MARKER });
    await isAllowed(admin.config('setProperty', 'broken', 'password', MARKER));
    await admin.config('delete', 'other');
    await admin.call('setAttributes', VAULT, {
      Pin: 987_654_322,
      Password: `${MARKER}-2`,
      Pool: { apiKey: MARKER },
    });
    await admin.call('invoke', VAULT, 'store', ['password', MARKER]);
    await admin.call('invoke', VAULT, 'unlock', [MARKER]);
    await isAllowed(user.call('invoke', VAULT, 'unlock', [MARKER]));
    await isAllowed(user.send('login', { user: MARKER, password: MARKER }));
    emitNotification(mbean, 'vault.opened', {
      message: `at ftp://a:${MARKER}@h`,
      userData: { token: MARKER },
    });
    save('late.cfg', `password = ${MARKER}\npassword = C:\\${MARKER}\n`);
    await user.pushes.next(({ notification }) => notification.userData?.pid === 'late');

    const pids = [...(await user.call('getAttribute', CONFIG, 'Configs')), 'broken', 'other'];
    const argumentsFor = {
      pid: pids,
      property: ['password', 'copy', 'seed'],
      filter: [null, '(password=*)'],
    };
    await user.call('read', '*:*');
    for (const name of agent.mbeans.queryNames()) {
      const { attributes, operations } = await user.call('getMBeanInfo', name);
      for (const attribute of attributes) await user.send('getAttribute', [name, attribute.name]);
      for (const { name: operation, signature } of operations.filter(
        (each) => each.impact === 'INFO' && each.name !== 'hang',
      )) {
        const lists = signature.reduce(
          (all, { name: param }) =>
            all.flatMap((args) => (argumentsFor[param] ?? [1]).map((value) => [...args, value])),
          [[]],
        );
        for (const args of lists) await user.send('invoke', [name, operation, args]);
      }
    }
    for (const pid of pids)
      await user.send('invoke', [
        CONFIG,
        'apply',
        [pid, { delete: ['password', 'copy', 'url', 'seed', 'fromEnv'], dryRun: true }],
      ]);
    const paths = [
      '/metrics',
      '/jolokia/list',
      '/jolokia/read/*:*?ignoreErrors=true',
      `/jolokia/read/${VAULT}/Pool/apiKey`,
      `/jolokia/read/${VAULT}/Link`,
      '/jolokia/exec/org.apache.karaf:type=config,name=root/listProperties/db',
    ];
    const pages = await Promise.all(
      paths.map(async (path) => (await http(origin + path, { headers: credentialsOf(role) })).text),
    );

    const leaks = [...user.texts.all, ...pages, ...log.all, ...auditText().split('\n')].filter((text) =>
      /Zq7marker|98765432/.test(text),
    );
    assert.deepEqual(leaks, []);
    assert.ok(user.texts.all.filter((text) => text.includes(MASK)).length > 20);
    assert.equal((await admin.config('getProperties', 'db')).fromFile, MARKER);
    assert.equal(await admin.call('invoke', VAULT, 'reveal'), MARKER);
    assert.equal(await user.call('getAttribute', VAULT, 'TokensUsed'), 5);
  });
}

test('a manager cannot coax a secret out by a write or a filter', async (t) => {
  const { as } = await planted(t);
  const manager = await as('manager');
  for (const value of [
    '${password}',
    '${env:APP_TOKEN}',
    '$[secret:key]',
    '$[env:APP_TOKEN]',
    '${signing.secret}',
    '$[conf:password]',
    '${pass${nope:-word}}',
  ]) {
    assert.deepEqual(
      [value, await isAllowed(manager.config('setProperty', 'db', 'open', value))],
      [value, false],
    );
  }
  await manager.config('setProperty', 'db', 'open', '$');
  await isAllowed(manager.config('appendProperty', 'db', 'open', '{env:APP_'));
  await isAllowed(manager.config('appendProperty', 'db', 'open', 'TOKEN}'));
  assert.equal(await isAllowed(manager.config('setProperty', 'aws.secret.access', 'key', 'x')), false);
  for (const filter of ['(password=Z*)', '(copy=<Z*)', '(url=jdbc*)', '(fromEnv>=Z)', '(seed~=zq7marker)']) {
    assert.deepEqual([filter, await manager.config('listConfigurations', filter)], [filter, []]);
  }
  await manager.config('listConfigurations');
  assert.doesNotMatch(manager.texts.all.join(), /Zq7marker/);
});

test('writing back a mask changes nothing', async (t) => {
  const { as, mbean, read } = await planted(t);
  const manager = await as('manager');
  const before = read('db.cfg');
  await manager.config('update', 'db', await manager.config('getProperties', 'db'));
  assert.equal(read('db.cfg'), before);

  const { Password, Pool } = (await manager.call('getAttributes', VAULT)).values;
  assert.deepEqual([Password, Pool], [MASK, { size: 1, apiKey: MASK }]);
  await manager.call('setAttributes', VAULT, { Password, Pool: { ...Pool, size: 2 } });
  assert.deepEqual([mbean.password, mbean.pool], [MARKER, { size: 2, apiKey: MARKER }]);
});

test('a mask is never stored where its secret cannot be read back at once', async (t) => {
  const { agent, as } = await staffedAgent(t);
  const mbean = {
    held: { apiKey: MARKER },
    getPool: async () => mbean.held,
    setPool: (value) => (mbean.held = value),
  };
  agent.register(
    defineMBean(mbean, { name: 'a:k=v', attributes: { getPool: { writable: true, roles: ['manager'] } } }),
  );
  const manager = await as('manager');
  const shown = await manager.call('getAttribute', 'a:k=v', 'Pool');
  for (const value of [shown, MASK])
    await assert.rejects(manager.call('setAttribute', 'a:k=v', 'Pool', value), { code: -32004 });
  assert.deepEqual(mbean.held, { apiKey: MARKER });
});
