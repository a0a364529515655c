import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { until } from '../config/service';
import { saveFile, tempFolder } from '../support/folder';
import { run, withAgent } from './run';

const FILTER = { 'config.properties': 'felix.fileinstall.filter = .*\\\\.(cfg|json)\n' };

test('config:edit --type json creates a JSON file, and leaves a file that exists in its format', async (t) => {
  const { mbean, output, read } = await withAgent(t, { ...FILTER, 'old.cfg': 'a = 1\n' });
  const script = (options) => ['shell', '-c', `config:edit ${options}; property-set a 2; config:update`];
  await output(...script('--type json web'));
  await output(...script('--type cfg.json --factory --alias main db'));
  assert.deepEqual([read('web.cfg.json'), read('db-main.cfg.json')], Array(2).fill('{\n  "a": "2"\n}\n'));
  assert.match((await mbean(...script('--type json old'))).err, /note: 'old' exists/);
  assert.equal(read('old.cfg'), 'a = 2\n');
  assert.match((await mbean(...script('--type xml x'))).err, /--type must be cfg or json/);
});

test('config:check names the line of broken JSON', async (t) => {
  const { etc } = await withAgent(t, { ...FILTER, 'web.cfg.json': '{\n"a": 1,\n}' });
  for (const path of [etc, join(etc, 'web.cfg.json')]) {
    const { status, out } = await run(['config:check', path]);
    assert.match(`${status} ${out}`, /^1 .*web\.cfg\.json:2: error: JSON allows no comma/);
  }
});

test('config:check names what the -D flags override, and no variable', async (t) => {
  const files = {
    'etc/config.properties': FILTER['config.properties'],
    'etc/shop.cfg.json': '{"ids": [1], "on": true, "n": 1}',
  };
  const check = (base) =>
    run(['config:check', '--strict', '--base', base, '-D', 'shop.ids=[3,4]', '-D', 'shop.on=no'], {
      SHOP_N: '2',
    });
  const { status, out } = await check(tempFolder(t, files));
  assert.match(`${status} ${out}`, /^1 .*overridden by -D shop.ids.*\n.*ignores -D shop.on.*\n$/);
  const off = await check(tempFolder(t, { ...files, 'etc/mbean.agent.cfg': 'envOverrides = false\n' }));
  assert.deepEqual(off, { status: 0, out: '', err: '' });
});

test('config:history marks a version that cannot be read, and a .json ending gets a note', async (t) => {
  const { mbean, output, etc } = await withAgent(t, { ...FILTER, 'web.cfg.json': '{"a": 1}' });
  saveFile(join(etc, 'web.cfg.json'), '{"a": 1,}');
  await until(async () => (await output('config:history', 'web')).match(/ file\n/g)?.length === 2);
  assert.match(
    await output('config:history', 'web'),
    /^.* file\n +This version cannot be read\n.* file\n.*a = 1\n$/,
  );
  assert.match((await mbean('config:property-get', '-p', 'web.json', 'a')).err, /did you mean 'web'/);
  assert.doesNotMatch((await mbean('config:property-get', '-p', 'other.json', 'a')).err, /note/);
});

test('config:meta -c writes no password, and only what binds as the default does', async (t) => {
  const { output, agent, read } = await withAgent(t, { ...FILTER, 'a.cfg.json': '{}', 'b.cfg': '' });
  class Shop {
    port = 5;
    password = 'x';
    login = { password: 'x' };
    ids = [1];
    tags = ['a,b'];
    db = { url: '${u}' };
    servers = [{ a: 1 }];
    grid = [[1]];
    empty = {};
  }
  for (const pid of ['a', 'b']) {
    const binding = agent.config.bind(pid, Shop);
    await output('config:meta', '-c', pid);
    assert.deepEqual(binding.current, new Shop());
  }
  assert.equal(read('b.cfg'), 'port = 5\n');
  assert.deepEqual(JSON.parse(read('a.cfg.json')), {
    port: 5,
    ids: [1],
    tags: ['a,b'],
    db: { url: '$${}{u}' },
    servers: [{ a: 1 }],
  });
});
