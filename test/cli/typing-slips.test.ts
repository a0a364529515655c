import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertFails, run, withAgent } from './run';

const LOG = 'size = 500\n';

test('a script that drops its edit fails', async (t) => {
  const { mbean, env, read, script } = await withAgent(t, { 'log.cfg': LOG });
  const dropped = /changes to \w+ were discarded.*config:update/;
  for (const text of [
    'edit log; property-set size 9',
    'edit log; property-delete size; exit',
    'edit fresh',
  ]) {
    assertFails(await mbean('shell', '-c', text), 1, dropped);
    assertFails(await run(['shell'], env, text), 1, dropped);
  }
  await script('edit log; property-set size 9; cancel');
  const { status, err } = await run(['shell'], env, 'edit log\nproperty-set size 9\nupdaet');
  assert.equal(status, 2);
  assert.match(err, /^error: Unknown command.*\nwarning: .*discarded\n$/);
  assert.equal(read('log.cfg'), LOG);
});

test('a line is checked before any of it runs', async (t) => {
  const { mbean, env, read, script } = await withAgent(t, { 'log.cfg': LOG });
  for (const rest of ['db=1', 'lisst', 'exists', 'list --nope', 'serve', 'list|b', 'list | grep (']) {
    const line = `property-set -p log url jdbc:x://h;${rest}`;
    assertFails(await mbean('shell', '-c', line), 2, /Nothing was run/);
    assertFails(await run(['shell'], env, line), 2, /Nothing was run; quote a value that holds a ;/);
  }
  assert.equal(read('log.cfg'), LOG);
  await script("property-set -p log url 'jdbc:x://h;db=1';property-delete -p log size");
  assert.equal(read('log.cfg'), 'url = jdbc:x://h;db=1\n');
});

test("a file's name in place of a PID gets a note that offers the PID", async (t) => {
  const { mbean, output } = await withAgent(t, { 'log.cfg': LOG, 'real.cfg.cfg': '' });
  for (const line of [
    'property-get -p log.cfg size',
    'property-list -p etc/log.cfg',
    'exists log.config',
    'history log.CFG',
    'meta log.cfg.json',
    'edit log.cfg; cancel',
    'delete log.cfg',
  ])
    assert.match((await mbean('shell', '-c', line)).err, /^note: .*did you mean 'log'\?\n/, line);
  const { status, err } = await mbean('config:property-set', '-p', 'log.cfg', 'size', '9');
  assert.equal(status, 0);
  assert.match(err, /^note: .*did you mean 'log'\?\n$/);
  for (const pid of ['my.config', 'real.cfg']) await output('config:property-set', '-p', pid, 'n', '1');
});

test('a forgotten -p is named', async () => {
  for (const line of [
    'property-set log size 9',
    'property-set log opts -Xmx1g',
    'property-append log size 9',
    'property-get log size',
    'property-delete log size',
    'property-list log',
  ]) {
    assertFails(await run(line.split(' ')), 2, /if 'log' is the PID, put -p before it/);
    assertFails(await run(['shell', '-c', line]), 2, /if 'log' is the PID, put -p before it/);
  }
  assertFails(await run(['property-set', 'k', 'two', 'words', '-p', 'log']), 2, /'words'; quote a value/);
});

test('a value that was taken for a comment gets advice to quote it', async (t) => {
  const { mbean, read, script } = await withAgent(t, { 'log.cfg': LOG });
  for (const command of ['property-set -p log colour', 'property-append -p log size', 'set a:b=c Colour'])
    assertFails(
      await mbean('shell', '-c', `${command} #fff`),
      2,
      /Missing VALUE; quote one that starts with #/,
    );
  const call = 'invoke org.apache.karaf:type=config,name=* setProperty log colour #fff';
  assertFails(await mbean('shell', '-c', call), 2, /do not fit.*quote one that starts with #/);
  await script("property-set -p log colour '#fff' # a comment");
  assert.equal(read('log.cfg'), `${LOG}colour = #fff\n`);
});

test('a conflict in a script does not say that the edit is kept', async (t) => {
  const { mbean } = await withAgent(t, { 'log.cfg': LOG });
  const { err } = await mbean(
    'shell',
    '-c',
    'edit log; property-set size 1; property-set -p log size 2; update',
  );
  assert.match(err, /Conflict: .*nothing was written.*discarded/s);
  assert.doesNotMatch(err, /kept/);
});
