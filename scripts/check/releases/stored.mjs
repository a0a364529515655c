// What a release has stored opens whole.
import assert from 'node:assert/strict';
import { appendFileSync, chmodSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startEtcd } from '../../tools/etcd.mjs';
import { PASSWORD } from './installation.mjs';

const KEEP = 4;
const FILES = {
  'app.cfg': '# Zoë wrote this\r\nhost = h\r\nurl = http://${host}/\r\npassword = first\r\n',
  'latin.cfg': Buffer.from('name = caf\xe9\n', 'latin1'),
  // etcd's history compresses a file of this size.
  'large.cfg': `key0 = zero\n${'# A comment\n'.repeat(4000)}`,
  'cleared.cfg': 'a = 1\n',
  'gone.cfg': 'a = 1\n',
  'torn.cfg': 'a = a long value\n',
};
const PIDS = ['app', 'latin', 'large', 'cleared', 'gone', 'db-main'];
const DIES_IN_WRITE = {
  nodeFlags: ['--require', fileURLToPath(new URL('die-in-write.cjs', import.meta.url))],
};

async function prepare(release, base) {
  await release.init(base);
  appendFileSync(join(base, 'etc/mbean.agent.cfg'), `\nhistory.keep = ${KEEP}\n`);
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(base, 'etc', name), content);
}

/** Leaves each kind of entry in history. Returns the last revision of `gone`. */
async function change(config) {
  // Enough for history to rotate, with some of the kept versions in the older file.
  for (let n = 0; n <= KEEP + 1; n++) await config.setProperty('app', 'password', `number ${n}`);
  await config.setProperty('latin', 'other', 'é');
  for (const value of ['one', 'two']) await config.setProperty('large', 'key0', value);
  await config.createFactoryConfiguration('db', 'main', { port: 5432 });
  await config.setProperty('cleared', 'a', '2');
  await config.clearHistory('cleared');
  await config.setProperty('cleared', 'a', '3');
  const { revision } = await config.getConfiguration('gone');
  await config.delete('gone');
  return revision;
}

async function historiesOf(config) {
  return Object.fromEntries(await Promise.all(PIDS.map(async (pid) => [pid, await config.getHistory(pid)])));
}

/** A later version may add fields to the items of a list. */
function assertSameItems(found, stored) {
  assert.ok(stored.length > 0);
  const known = (item) => Object.fromEntries(Object.keys(stored[0]).map((field) => [field, item[field]]));
  assert.deepEqual(found.map(known), stored);
}

async function assertHistories(config, stored) {
  const found = await historiesOf(config);
  for (const pid of PIDS) assertSameItems(found[pid], stored[pid]);
}

export async function checkDataFolder({ release, today, base }) {
  const etc = (name = '') => join(base, 'etc', name);
  const state = (name) => join(base, 'data/mbean', name);
  const workFiles = () => readdirSync(etc()).flatMap((name) => /^\.mbean-.*\.(\w+)$/.exec(name)?.[1] ?? []);
  await prepare(release, base);
  chmodSync(etc('gone.cfg'), 0o640);
  const old = await release.serve(base, DIES_IN_WRITE);
  const latin = await old.config.getConfiguration('latin');
  const gone = await change(old.config);
  const configurations = await old.config.listConfigurations();
  const histories = await historiesOf(old.config);
  const getHost = () => today.mbean(base, 'config:property-get', '-p', 'app', 'host');
  assert.equal(await getHost(), 'h\n', "today's command finds the release's agent");

  await assert.rejects(old.config.setProperty('torn', 'a', '2'), { code: 'DROPPED' });
  await old.ended;
  assert.equal(readFileSync(etc('torn.cfg'), 'utf8'), 'a = 2\nlong value\n');
  assert.ok(workFiles().includes('lock') && workFiles().includes('bak'), workFiles().join());
  assert.equal(readdirSync(state('agents')).length, 1);
  const audit = readFileSync(state('audit.log'), 'utf8');
  assert.match(audit, /"member":"setProperty"/);

  const { url, config, stop } = await today.serve(base);
  assert.equal(readFileSync(etc('torn.cfg'), 'utf8'), FILES['torn.cfg']);
  assert.deepEqual(workFiles(), []);
  assertSameItems(await config.listConfigurations(), configurations);
  await assertHistories(config, histories);
  assert.equal(await getHost(), 'h\n', "the dead agent's file misleads no command");

  await config.setProperty('torn', 'a', '2');
  await config.rollback('latin', latin.revision);
  assert.deepEqual(readFileSync(etc('latin.cfg')), FILES['latin.cfg']);
  await config.rollback('gone', gone);
  assert.equal(readFileSync(etc('gone.cfg'), 'utf8'), FILES['gone.cfg']);
  assert.equal(statSync(etc('gone.cfg')).mode & 0o777, 0o640);
  await config.rollback('app', histories.app.at(-1).revision);
  assert.equal(readFileSync(etc('app.cfg'), 'utf8'), FILES['app.cfg'].replace('first', 'number 2'));
  assertSameItems((await config.getHistory('app')).slice(1), histories.app.slice(0, -1));

  const viewer = await today.connect(url, { user: 'vic', password: PASSWORD });
  assert.deepEqual((await viewer.whoami()).roles, ['viewer']);
  await viewer.close();
  await assert.rejects(today.connect(url, { user: 'vic', password: 'another' }), { name: 'JmxError' });
  await stop();

  const continued = readFileSync(state('audit.log'), 'utf8');
  assert.equal(continued.slice(0, audit.length), audit);
  const added = continued.slice(audit.length).trimEnd().split('\n');
  assert.equal(added.filter((line) => JSON.parse(line).member === 'rollback').length, 3);
}

/** As during an upgrade. */
export async function checkSharedFolder({ release, today, base }) {
  await prepare(release, base);
  const [old, next] = [await release.serve(base, DIES_IN_WRITE), await today.serve(base)];
  const appended = [];
  const append = async ({ config }, index) => {
    for (let n = 0; n < 100; n++) {
      await config.appendProperty('shared', 'list', `${index}.${n};`);
      appended.push(`${index}.${n}`);
    }
  };
  await Promise.all([old, next].map(append));
  const found = readFileSync(join(base, 'etc/shared.cfg'), 'utf8').match(/\d\.\d+/g);
  assert.deepEqual([found.length, new Set(found)], [appended.length, new Set(appended)]);

  // Only an agent that meets the dead one's lock learns that the file is torn.
  await assert.rejects(old.config.setProperty('torn', 'a', '2'), { code: 'DROPPED' });
  await old.ended;
  await next.config.appendProperty('torn', 'a', ' again');
  assert.equal(readFileSync(join(base, 'etc/torn.cfg'), 'utf8'), 'a = a long value again\n');
  await next.stop();
}

/** A member reports its URL a moment after it listens, and no event tells of that. */
export async function assertListed({ client }, member) {
  for (const deadline = Date.now() + 30_000; ; await sleep(20)) {
    const members = await client.getAttribute('mbean.agent:type=Fleet', 'Members');
    if (members.some(({ url }) => url === member.url)) return;
    assert.ok(Date.now() < deadline, `${member.url} is not among ${JSON.stringify(members)}`);
  }
}

export async function checkEtcdStore({ release, today, base }) {
  const etcd = await startEtcd();
  try {
    const flags = ['--store', etcd.url('check')];
    await prepare(release, base);
    await release.mbean(base, 'store', 'import', 'etc', ...flags);
    const old = await release.serve(base, { flags });
    const gone = await change(old.config);
    const configurations = await old.config.listConfigurations();
    const histories = await historiesOf(old.config);
    await old.stop();

    // Without the local copy, all that today's agent knows comes from etcd.
    const [data, aside] = [join(base, 'data'), join(base, 'aside')];
    renameSync(data, aside);
    const joined = await today.serve(base, { flags });
    assertSameItems(await joined.config.listConfigurations(), configurations);
    await assertHistories(joined.config, histories);
    const beside = await release.serve(base, { flags });
    await assertListed(joined, beside);
    await assertListed(beside, joined);
    await beside.stop();

    await joined.config.rollback('large', histories.large.at(-1).revision);
    await joined.config.rollback('gone', gone);
    await joined.stop();
    await today.mbean(base, 'store', 'export', 'exported', ...flags);
    for (const name of ['large.cfg', 'gone.cfg'])
      assert.equal(readFileSync(join(base, 'exported', name), 'utf8'), FILES[name]);

    await etcd.kill();
    rmSync(data, { recursive: true });
    renameSync(aside, data);
    const alone = await today.serve(base, { flags });
    assertSameItems(await alone.config.listConfigurations(), configurations);
    await alone.stop();
  } finally {
    await etcd.close();
  }
}
