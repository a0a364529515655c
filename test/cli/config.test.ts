import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertFails, withAgent } from './run';

const PID = 'org.apache.karaf.log';
const FILE = `${PID}.cfg`;
const LOG = '# The log\nsize = 500\npattern = %m%n\n';
const RULE = '-'.repeat(64);
const own = (text) => text.replace(/^ {3}(felix\.|service\.).*\n/gm, '');

test('config:list prints every configuration, or those of a query, as Karaf does', async (t) => {
  const { output, agent } = await withAgent(t, { [FILE]: LOG, 'db-main.cfg': 'port=1\n' });
  const fileOf = (pid) =>
    `   felix.fileinstall.filename = ${String(agent.config.get(pid).properties['felix.fileinstall.filename'])}`;
  const db = [
    RULE,
    'Pid:            db-main',
    'FactoryPid:     db',
    'BundleLocation: null',
    'Properties:',
    fileOf('db-main'),
    '   port = 1',
    '   service.factoryPid = db',
    '   service.pid = db-main',
    '',
  ].join('\n');
  const log = [
    RULE,
    `Pid:            ${PID}`,
    'BundleLocation: null',
    'Properties:',
    fileOf(PID),
    '   pattern = %m%n',
    `   service.pid = ${PID}`,
    '   size = 500',
    '',
  ].join('\n');
  assert.equal(await output('config:list'), db + log);
  assert.equal(await output('config:list', `(service.pid=${PID})`), log);
  assert.equal(await output('config:list', '-s'), `db-main\n${PID}\n`);
  assert.equal(await output('config:list', '-s', '--json', '(port=1)'), '["db-main"]\n');
});

test('an edit lists its pending changes, and config:update puts them in the file', async (t) => {
  const { script, read } = await withAgent(t, { [FILE]: LOG });
  const listed = await script(
    `config:edit ${PID}; config:property-list; config:property-set size 1000; config:property-list; config:update`,
  );
  assert.equal(own(listed), '   pattern = %m%n\n   size = 500\n   pattern = %m%n\n   size = 1000\n');
  assert.equal(read(FILE), LOG.replace('500', '1000'));
});

test('in an edit, appending 1 to 500 gives 5001, and a key can be set and deleted', async (t) => {
  const { script, read } = await withAgent(t, { [FILE]: LOG });
  assert.equal(
    await script(`edit ${PID}; property-append size 1; property-get size; property-set test x; update`),
    '5001\n',
  );
  assert.equal(read(FILE), `${LOG.replace('500', '5001')}test = x\n`);
  assert.equal(
    await script(`edit ${PID}; property-delete test; property-set size 2; diff; update`),
    '- test = x\n- size = 5001\n+ size = 2\n',
  );
  assert.equal(read(FILE), LOG.replace('500', '2'));
});

test('with -p each property command acts at once, also during an edit of another configuration', async (t) => {
  const { output, script, read } = await withAgent(t, { [FILE]: LOG, 'other.cfg': '' });
  assert.equal(await output('config:property-append', '-p', PID, 'size', '1'), '');
  assert.equal(await output('config:property-get', '--pid', PID, 'size'), '5001\n');
  await output('config:property-set', '-p', PID, 'size', '1000');
  await script(`edit other; property-set -p ${PID} test x; cancel`);
  assert.equal(
    own(await output('config:property-list', '-p', PID)),
    '   pattern = %m%n\n   size = 1000\n   test = x\n',
  );
  await output('config:property-delete', '-p', PID, 'test');
  assert.equal(read(FILE), LOG.replace('500', '1000'));
});

test('config:cancel changes nothing, and leaves edit mode', async (t) => {
  const { mbean, read } = await withAgent(t, { [FILE]: LOG });
  assertFails(
    await mbean('shell', '-c', `edit ${PID}; property-set size 1; cancel; update`),
    2,
    /No configuration is being edited/,
  );
  assert.equal(read(FILE), LOG);
});

test('editing creates a configuration at config:update, and config:delete removes it', async (t) => {
  const { script, read, etc } = await withAgent(t);
  assert.equal(
    await script('edit my.config; property-set test test; exists my.config; update; exists my.config'),
    'false\ntrue\n',
  );
  assert.match(read('my.config.cfg'), /^test ?= ?test\n$/);
  assert.equal(await script('delete my.config; config:list "(service.pid=my.config)"'), '');
  assert.ok(!existsSync(join(etc, 'my.config.cfg')));
  await script('edit empty; update');
  assert.equal(read('empty.cfg'), '');
});

test('config:edit takes a query or a factory, and replaces an edit only with --force', async (t) => {
  const { script, mbean, etc } = await withAgent(t, { 'a.cfg': 'n=1\nm=1\n', 'b.cfg': 'n=2\nm=1\n' });
  assert.equal(
    await script('edit (n=2); property-get service.pid; edit --force a; property-get n'),
    'b\n1\n',
  );
  assertFails(await mbean('shell', '-c', 'edit (m=1)'), 1, /matches 2 configurations/);
  assertFails(await mbean('shell', '-c', 'edit a; edit b'), 2, /a is being edited.*--force/);
  assertFails(await mbean('shell', '-c', 'edit --alias x db'), 2, /--factory/);
  assertFails(await mbean('shell', '-c', 'edit ../x'), 1, /not a valid PID/);
  await script(
    'edit --factory --alias main db; update; edit --factory --alias one my-app; update; edit --factory db; update',
  );
  assert.equal((await script('config:list -s (service.factoryPid=db)')).split('\n').length, 3);
  for (const name of ['db-main.cfg', 'my-app~one.cfg']) assert.ok(readdirSync(etc).includes(name), name);
});

test('awkward values and keys can be set, directly and in an edit', async (t) => {
  const { output, script, agent } = await withAgent(t, { 'a.cfg': '' });
  const values = [
    '-Xmx1g',
    '-5',
    '-pool',
    '--verbose',
    '',
    ' two  words ',
    `"it's"`,
    '\\\\host\\share',
    'a;b|c#d',
    'é\n2',
  ];
  for (const [at, value] of values.entries()) {
    await output('config:property-set', '-p', 'a', `direct${at}`, value);
    await script(`edit a; property-set edited${at} '${value.replaceAll("'", "'\\''")}'; update`);
    const { properties } = agent.config.get('a');
    assert.deepEqual([properties[`direct${at}`], properties[`edited${at}`]], [value, value]);
  }
  await output('config:property-set', '-p', 'a', '--', '-key', '--literal');
  assert.equal(await output('config:property-get', '-p', 'a', '--', '-key'), '--literal\n');
  assert.equal(
    await script(
      'edit a; property-set constructor 1; property-append toString 2; update; property-get -p a toString',
    ),
    '2\n',
  );
});

test('a placeholder stays live unless --literal is given, also when one commit holds both', async (t) => {
  const { script, agent, read } = await withAgent(t, { 'a.cfg': 'x=1\ndir=${x}/log\nuser=${x}\n' });
  await script(
    "edit a; property-set live '${x}'; property-set --literal text '${x}'; property-append dir /old; update",
  );
  await script("property-set -p a --literal direct '${x}'; edit a; property-append text '-${x}'; update");
  const { live, text, direct } = agent.config.get('a').properties;
  assert.deepEqual([live, text, direct], ['1', '${x}-1', '${x}']);
  assert.ok(read('a.cfg').startsWith('x=1\ndir=${x}/log/old\nuser=${x}\n'));
  assert.equal(
    await script('property-get -p a dir; property-get --raw -p a dir'),
    '1/log/old\n${x}/log/old\n',
  );
});

test('config:history shows past changes, and config:rollback undoes them', async (t) => {
  const { output, read } = await withAgent(t, { [FILE]: LOG });
  await output('config:property-set', '-p', PID, 'size', '1');
  const [latest, earlier] = JSON.parse(await output('config:history', PID, '--json'));
  const [head, ...diff] = (await output('config:history', PID)).split('\n');
  assert.equal(head, `${latest.revision}  ${latest.time}  api  ${latest.user}`);
  assert.deepEqual(diff.slice(0, 2), ['   - size = 500', '   + size = 1']);
  assert.equal(await output('config:rollback', PID, earlier.revision), '');
  assert.equal(read(FILE), LOG);
});

test('config:meta shows the bound schema as a table', async (t) => {
  const { output, mbean, agent } = await withAgent(t, { [FILE]: LOG });
  assertFails(await mbean('config:meta', '-p', PID), 1, /No application has bound/);
  class Log {
    size = 500;
  }
  agent.config.bind(PID, Log, { fields: { size: { type: Number, description: 'Entries kept' } } });
  assert.match(
    await output('config:meta', '-p', PID),
    /^key +type +default +constraints +description\nsize +number +500 +Entries kept\n$/,
  );
});

test('bad input gets one line and its exit status', async (t) => {
  const { mbean } = await withAgent(t, { [FILE]: LOG });
  assertFails(await mbean('config:list', '(&(a=1)b=2)'), 1, /position 7.*'\(&\(a=1\)<HERE>b=2\)'/);
  assertFails(await mbean('config:property-set', 'size', '1'), 2, /No configuration is being edited.*-p PID/);
  assertFails(await mbean('config:property-set', '-p', PID, 'size'), 2, /Missing VALUE/);
  assertFails(
    await mbean('config:property-set', '-p', PID, 'a', 'two', 'words'),
    2,
    /Unexpected argument 'words'/,
  );
  assertFails(await mbean('config:property-get', '-p', PID, 'sise'), 1, /did you mean 'size'/);
  assertFails(await mbean('config:property-list', '-p', 'none'), 1, /none/);
  assertFails(await mbean('config:delete', 'none'), 1, /none/);
  assertFails(await mbean('config:edit', PID), 2, /only in 'mbean shell'/);
});
