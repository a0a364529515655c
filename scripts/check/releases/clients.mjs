// A release's client and command work with today's agent.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG, PASSWORD } from './installation.mjs';

const LOGGING = 'nodejs:type=Logging';

export async function checkClient({ release, today, base }) {
  await today.init(base);
  const { url, stop } = await today.serve(base);
  const client = await release.connect(url, { token: (await today.mbean(base, 'token')).trim() });
  await checkMethods(client);
  await checkSurface(client, readFileSync(join(release.folder, 'test/api/surface.txt'), 'utf8'));
  await checkConfigurations(client);

  assert.equal((await client.login(undefined, 'ada', PASSWORD)).user, 'ada');
  await client.close();
  const viewer = await release.connect(url, { user: 'vic', password: PASSWORD });
  assert.equal(await viewer.proxy(CONFIG).getProperty('app', 'password'), '********');
  await assert.rejects(viewer.proxy(CONFIG).delete('app'), { type: 'SecurityException' });
  await viewer.close();
  await stop();
}

async function checkMethods(client) {
  assert.ok((await client.whoami()).roles.includes('admin'));
  assert.equal(await client.getDefaultDomain(), 'DefaultDomain');
  assert.ok((await client.getDomains()).includes('org.apache.karaf'));
  assert.equal(await client.getMBeanCount(), (await client.queryNames()).length);
  assert.equal((await client.queryMBeans('*:type=Logging'))[0].name, LOGGING);
  assert.equal(await client.setAttribute(LOGGING, 'Level', 'error'), null);
  assert.equal(await client.getAttribute(LOGGING, 'Level'), 'error');
  assert.equal(await client.setAttributes(LOGGING, { Level: 'warn' }), null);
  const level = { values: { Level: 'warn' }, errors: {} };
  assert.deepEqual(await client.getAttributes(LOGGING, ['Level']), level);
  assert.deepEqual(await client.read('*:type=Logging', ['Level']), { [LOGGING]: level });
  const [known, unknown] = await client.batch([
    { method: 'isRegistered', params: [LOGGING] },
    { method: 'getMBeanInfo', params: ['no:such=mbean'] },
  ]);
  assert.deepEqual([known.value, unknown.reason.type], [true, 'InstanceNotFoundException']);
}

/** The running agent has each method, attribute and operation that the release recorded. */
async function checkSurface(client, surface) {
  const served = (await client['rpc.discover']()).methods.map(({ name }) => name);
  for (const [, method] of surface.matchAll(/^method (\w+)\(/gm)) assert.ok(served.includes(method), method);
  const mbeans = [...surface.matchAll(/^mbean (.+)((?:\n {2}.+)+)/gm)];
  assert.ok(mbeans.length > 0);
  for (const [, name, members] of mbeans) {
    const { attributes, operations } = await client.getMBeanInfo(name);
    const names = [...attributes, ...operations].map((member) => member.name);
    for (const [, member] of members.matchAll(/^ {2}(?!emits )\S+ (\w+)/gm))
      assert.ok(names.includes(member), `${name} ${member}`);
  }
}

async function checkConfigurations(client) {
  const config = client.proxy(CONFIG);
  let tell;
  const told = new Promise((resolve) => (tell = resolve));
  const listener = await client.listen(CONFIG, tell, { types: ['config.updated'] });
  await config.update('app', { host: 'h', password: 'secret' });
  const { revision } = await config.getConfiguration('app');
  const applied = await config.apply('app', { set: { host: 'other' }, ifRevision: revision });
  assert.deepEqual(applied.diff, [{ key: 'host', before: 'h', after: 'other' }]);
  const { userData } = await told;
  assert.deepEqual([userData.pid, userData.keys, userData.revision], ['app', ['host'], applied.revision]);
  await listener.close();

  const late = await config.apply('app', { set: { host: 'late' }, ifRevision: revision }).catch((e) => e);
  assert.equal(late.data?.code, 'CONFIG_CONFLICT');
  const revisions = (await config.getHistory('app')).map((entry) => entry.revision);
  assert.deepEqual(revisions, [applied.revision, revision]);
  await config.rollback('app', revision);
  assert.equal(await client.invoke(CONFIG, 'getProperty', { pid: 'app', property: 'host' }), 'h');
}

/** In order: the arguments, what they print, and the exit status unless it is 0. */
const COMMANDS = [
  [['token'], /^\S{20,}\n$/],
  [['list', '*:type=Logging'], /^nodejs:type=Logging\n$/],
  [['info', CONFIG], /setProperty/],
  [['set', LOGGING, 'Level', 'warn'], /^$/],
  [['get', LOGGING, 'Level', '--user', 'vic'], /^warn\n$/],
  [['watch', LOGGING, 'Level', '--count', '1'], /warn/],
  [['check', 'nodejs:type=Memory', 'HeapMemoryUsage.used', '-w', '1'], /^MBEAN WARNING/, 1],
  [['invoke', 'nodejs:type=Diagnostics', 'report'], /\.json/],
  [['invoke', CONFIG, 'createFactoryConfiguration', 'db', 'main', '{"port":"1"}'], /^db-main\n$/],
  [['config:property-set', '-p', 'app', 'size', '5'], /^$/],
  [['config:property-append', '-p', 'app', 'size', '0'], /^$/],
  [['config:property-get', '-p', 'app', 'size'], /^50\n$/],
  [['shell', '-c', 'config:edit app; property-set size 7; config:diff; config:update'], /\+ size = 7/],
  [['config:list', '(service.pid=app)'], /size = 7/],
  [['config:history', 'app'], /size = 7[^]*size = 50/],
  [['invoke', CONFIG, 'getHistory', 'app'], /revision/],
  [['config:property-delete', '-p', 'app', 'size'], /^$/],
  [['config:property-get', '-p', 'app', 'size'], /^$/, 1],
  [['config:property-list', '-p', 'db-main'], /port = 1/],
  [['config:delete', 'app'], /^$/],
  [['config:exists', 'app'], /^false\n$/],
];

/** With no `--url`, so the command has to understand today's agent file. */
export async function checkCommand({ release, today, base }) {
  await today.init(base);
  const { stop } = await today.serve(base);
  for (const [args, printed, status = 0] of COMMANDS) {
    const ended = await release.mbean(base, ...args).then(
      (stdout) => ({ stdout, code: 0 }),
      (error) => error,
    );
    assert.equal(ended.code, status, ended.message ?? `mbean ${args.join(' ')} did not fail`);
    assert.match(ended.stdout, printed, `mbean ${args.join(' ')} printed: ${ended.stdout}`);
  }
  await stop();
}
