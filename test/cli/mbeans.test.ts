import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRange } from '../../src/cli/mbeans/nagios';
import { defineMBean } from '../../src/index';
import { gadget, GADGET } from '../client/gadget';
import { until } from '../config/service';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { assertFails, spawnCommand, start, withAgent } from './run';

async function withGadget(t) {
  const fixture = await withAgent(t, { 'a.cfg': 'n=1\nm=2\n' });
  const thing = gadget();
  fixture.agent.register(thing);
  return { ...fixture, thing };
}

/** The command says nothing when it has begun to listen, so the gadget ticks until it is heard. */
function keepTicking(t, thing) {
  const timer = setInterval(() => (thing.tick('no', 'gadget.tock'), thing.tick('hello')), 20);
  defer(t, () => clearInterval(timer));
}

test('list, info and get print for people, and with --json for scripts', async (t) => {
  const { output } = await withGadget(t);
  assert.equal(await output('list', 'test:*'), `${GADGET}\n`);
  assert.ok(JSON.parse(await output('list', '--json')).includes(GADGET));
  const info = await output('info', GADGET);
  assert.match(info, /\n {2}Size: double, bytes, read-write\n {6}How big it is\n/);
  assert.match(info, /\n {2}add\(double a, double b\): double/);
  assert.match(info, /gadget\.tick, gadget\.tock/);
  assert.equal(JSON.parse(await output('info', '--json', 'test:*')).name, GADGET);
  assert.equal(await output('get', GADGET, 'Label'), 'plain\n');
  assert.equal(await output('get', GADGET, 'Label', '--json'), '"plain"\n');
  assert.equal(await output('get', GADGET, 'Usage.used'), '7\n');
  assert.equal(
    await output('get', GADGET, 'Size', 'Usage', 'Ports'),
    'Size = 5\nUsage:\n   used = 7\n   max = 9\nPorts:\n   80\n',
  );
  assert.equal(JSON.parse(await output('get', GADGET, '--json')).Ratio, 0.5);
});

test('a getter that throws costs only its own value', async (t) => {
  const { mbean, agent } = await withGadget(t);
  const target = {
    good: 1,
    get bad() {
      throw new Error('no luck');
    },
  };
  agent.register(defineMBean(target, { name: 'test:type=Half', attributes: { good: {}, bad: {} } }));
  const { status, out, err } = await mbean('get', 'test:type=Half');
  assert.deepEqual([status, out], [1, 'Good = 1\n']);
  assert.match(err, /^error: Bad: .*no luck\n$/);
});

test('set converts a word by the type of the attribute', async (t) => {
  const { output, mbean, thing } = await withGadget(t);
  const cases = [
    ['Size', '-7', -7],
    ['Ratio', '1e-3', 0.001],
    ['On', 'false', false],
    ['Label', '007', '007'],
    ['Label', '', ''],
    ['Ports', '1, 2', [1, 2]],
    ['Ports', '[3]', [3]],
    ['Ports', '', []],
    ['Big', '9007199254740993', 9007199254740993n],
    ['Anything', '12', 12],
    ['Anything', '1.10', '1.10'],
    ['Anything', '{"a": true}', { a: true }],
    ['Anything', 'word', 'word'],
  ];
  for (const [attribute, word, value] of cases) {
    assert.equal(await output('set', GADGET, attribute, word), '');
    assert.deepEqual(thing[attribute.toLowerCase()], value);
  }
  for (const word of ['', 'five', '0x10'])
    assertFails(await mbean('set', GADGET, 'Size', word), 2, /Size takes a number/);
  assertFails(await mbean('set', GADGET, 'On', 'yes'), 2, /true or false/);
  assertFails(await mbean('set', GADGET, 'Ports', '1,x'), 2, /a list/);
  assertFails(await mbean('set', GADGET, 'Sise', '1'), 1, /did you mean 'Size'/);
  assertFails(await mbean('set', GADGET, 'Bumps', '1'), 1, /Bumps/);
});

test('invoke converts its arguments, and chooses among overloads', async (t) => {
  const { output, mbean, read } = await withGadget(t);
  assert.equal(await output('invoke', GADGET, 'add', '-1', '3'), '2\n');
  assert.equal(await output('invoke', GADGET, 'kind', '1'), 'number 1\n');
  assert.equal(await output('invoke', GADGET, 'kind', 'x'), 'text x\n');
  assert.equal(await output('invoke', GADGET, 'kind', '1', '--signature', 'String'), 'text 1\n');
  assert.equal(await output('invoke', CONFIG, 'setProperty', 'a', 'n', '1.10'), '');
  assert.equal(await output('invoke', '--json', CONFIG, 'delete', 'a', 'm'), 'null\n');
  assert.equal(read('a.cfg'), 'n=1.10\n');
  assert.equal(
    await output('invoke', CONFIG, 'createFactoryConfiguration', 'db', 'main', '{"port":1}'),
    'db-main\n',
  );
  assertFails(await mbean('invoke', GADGET, 'add', '1'), 2, /add\(double a, double b\)/);
  assertFails(await mbean('invoke', GADGET, 'add', '1', 'x'), 2, /b takes a number/);
  assertFails(await mbean('invoke', GADGET, 'bumb'), 1, /did you mean 'bump'/);
});

test('no text of the agent can control the terminal, and colour obeys NO_COLOR', async (t) => {
  const { mbean, output, thing, env } = await withGadget(t);
  thing.label = 'a\x1b[2J\x9b\r';
  assert.equal(await output('get', GADGET, 'Label'), 'a\\u001b[2J\\u009b\\r\n');
  const json = await output('get', GADGET, 'Label', '--json');
  assert.deepEqual([JSON.parse(json), /[\x1b\x9b]/.test(json)], [thing.label, false]);
  assertFails(await mbean('invoke', GADGET, 'fail'), 1, /it broke \\u001b/);
  const onTerminal = async (more) =>
    (await start(['get', GADGET], { ...env, ...more }, { terminal: true }).done).out;
  assert.match(await onTerminal({}), /\x1b\[36mSize\x1b\[0m = 5/);
  assert.doesNotMatch(await onTerminal({ NO_COLOR: '1' }), /\x1b/);
});

test('watch prints notifications of a type, and readings of an attribute', async (t) => {
  const { output, mbean, thing } = await withGadget(t);
  keepTicking(t, thing);
  assert.match(
    await output('watch', 'test:*', '--type', 'gadget.tick', '-n', '2'),
    /^(\S+Z gadget\.tick test:type=Gadget hello\n){2}$/,
  );
  assert.equal(JSON.parse(await output('watch', GADGET, '-n', '1', '--json')).source, GADGET);
  assert.match(await output('watch', GADGET, 'Size', '-i', '10ms', '-n', '3'), /^(\S+Z 5\n){3}$/);
  assertFails(await mbean('watch', GADGET, 'Size', '-i', '0'), 2, /--interval takes a time/);
  assertFails(await mbean('watch', GADGET, 'None'), 1, /None/);
});

test('watch carries on after a restart, says what it may have missed, and ends on Ctrl-C', async (t) => {
  const { agent, base, env, thing } = await withGadget(t);
  keepTicking(t, thing);
  const watch = start(['watch', 'test:*'], env);
  await watch.out.next();
  await agent.close();
  const restarted = await testAgent(t, {}, { base });
  await watch.err.next((line) => line.includes('may have been missed'));
  const successor = gadget('test:type=Successor');
  restarted.agent.register(successor);
  successor.tick('back');
  await watch.out.next((line) => line.endsWith('back'));
  watch.host.emit('SIGINT');
  assert.equal((await watch.done).status, 0);
});

test('watch waits for an MBean that a restarted application registers late', async (t) => {
  const { agent, base, env } = await withGadget(t);
  const watch = start(['watch', GADGET, 'Size', '-i', '10ms', '--url', agent.url], env);
  await watch.out.next();
  const port = Number(new URL(agent.url).port);
  await agent.close();
  const restarted = await testAgent(t, {}, { base, port });
  await watch.err.next();
  await until(
    async () => Number(await restarted.agent.mbeans.getAttribute('nodejs:type=Agent', 'Errors')) >= 2,
  );
  restarted.agent.register(Object.assign(gadget(), { size: 6 }));
  await watch.out.next((line) => line.endsWith(' 6'));
  watch.host.emit('SIGINT');
  const { status, err } = await watch.done;
  assert.deepEqual([status, err], [0, 'warning: The agent or the MBean is gone; waiting for it\n']);
});

test('a closed pipe ends watch without an error', async (t) => {
  const { env } = await withGadget(t);
  const { child, out, err, exited } = spawnCommand(t, ['watch', GADGET, 'Size', '-i', '10ms'], { env });
  await out.next();
  child.stdout.destroy();
  assert.deepEqual([await exited, err.all], [0, []]);
});

test('threshold ranges mean what they do in Nagios', () => {
  const values = [-1, 0, 5, 10, 15, 20, 21];
  const alerting = {
    10: [-1, 15, 20, 21],
    '10:': [-1, 0, 5],
    '~:10': [15, 20, 21],
    '10:20': [-1, 0, 5, 21],
    '@10:20': [10, 15, 20],
    '-1:0.5': [5, 10, 15, 20, 21],
  };
  for (const [range, wanted] of Object.entries(alerting))
    assert.deepEqual(values.filter(parseRange('warning', range)), wanted, range);
  for (const range of ['', '@', 'x', '20:10', '-5', '1:2:3', '1:~'])
    assert.throws(() => parseRange('warning', range), /takes a range/, range);
});

test('check gives the state as its exit status, with performance data', async (t) => {
  const { mbean, thing, agent } = await withGadget(t);
  const check = async (...args) => {
    const { status, out, err } = await mbean('check', GADGET, ...args);
    return `${status} ${out}${err}`;
  };
  assert.equal(
    await check('Size', '--warning', '10', '--critical', '20'),
    `0 MBEAN OK - ${GADGET} Size is 5 | Size=5B;10;20\n`,
  );
  assert.match(await check('Size', '-w', '4', '-c', '20'), /^1 MBEAN WARNING/);
  assert.match(
    await check('Usage.used', '-w', '4', '-c', '@7:7'),
    /^2 MBEAN CRITICAL .* \| Usage\.used=7;4;@7:7\n$/,
  );
  assert.match(await check('Bumps', '-c', '1'), /\| Bumps=0c;;1\n$/);
  assert.match(await check('On', '-c', '1:'), /^0 .*\| On=1;;1:\n$/);
  thing.ratio = 1e-7;
  assert.match(await check('Ratio'), /\| Ratio=0\.0000001\n$/);
  for (const args of [['Label'], ['Anything'], ['None'], ['Size', '-w', 'x'], []])
    assert.match(await check(...args), /^3 MBEAN UNKNOWN - .*\n$/);
  await agent.close();
  assert.match(await check('Size'), /^3 MBEAN UNKNOWN - No agent/);
});
