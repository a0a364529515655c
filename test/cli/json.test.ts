import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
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
