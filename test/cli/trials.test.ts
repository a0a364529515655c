import assert from 'node:assert/strict';
import { test } from 'node:test';
import { commandTable } from '../../src/cli/command-table';
import { inputOf } from '../../src/cli/core/invocation';
import { Remote } from '../../src/cli/core/remote';
import { complete } from '../../src/cli/shell/complete';
import { APP, application, GUARD, guardFile } from '../config/trial/service';
import { defer } from '../support/cleanup';
import { groupFolder } from '../support/group';
import { relayTo } from '../support/relay';
import { assertFails, spawnCommand, start, withAgent } from './run';

const TRY = ['config:try', '-p', 'app', 'size=7'];
const TRIED = '# The pool\nsize = 7\n';
const EDIT = 'config:edit app; config:property-set size 7';

async function service(t, files = {}) {
  const fixture = await withAgent(t, { 'app.cfg': APP, [GUARD]: guardFile(), ...files });
  return { ...application(fixture.agent), ...fixture };
}

/** A command whose trial has begun. */
async function running(env, args) {
  const command = start(args, env);
  await command.out.next((line) => line.startsWith('Step 1'));
  return command;
}

/** The agent behind a connection that the test can break. */
async function farAway(t, { agent }) {
  const relay = await relayTo(t, agent.url);
  return { relay, env: { MBEAN_URL: relay.url, MBEAN_TOKEN: agent.token } };
}

test('config:try shows its progress, and the status says whether the trial ended as planned', async (t) => {
  const { mbean, output, read } = await service(t);
  const reverted = await output(...TRY, '--for', '50ms', '--then', 'revert');
  assert.match(reverted, /was reverted in step 1 of 1\. Its time was up\n$/);
  const unconfirmed = await mbean(...TRY, '--for', '50ms', '--then', 'confirm');
  assert.equal(unconfirmed.status, 1);
  assert.match(unconfirmed.err, /^error: Trial \w+ of app was reverted .* Nobody confirmed it in time\n$/);
  assert.equal(read('app.cfg'), APP);
  const lines = (await output(...TRY, '--for', '50ms', '--steps', '1,100%', '--guard', 'errors')).split('\n');
  assert.match(lines[0], /^Trial \w+ of app: 2 steps \(1, 100%\) of 50ms, then commit$/);
  assert.deepEqual(lines.slice(1, 3), ['   - size = 1', '   + size = 7']);
  assert.match(lines.at(-2), /^Trial \w+ of app was committed as revision \S+$/);
  assert.equal(read('app.cfg'), TRIED);
});

test('a guard that fires gives status 1 with the member and the cause', async (t) => {
  const { env, health, read } = await service(t);
  const command = await running(env, [...TRY, '--for', '1h']);
  await command.out.next((line) => line === '   1 running; guards: errors is quiet');
  health.errors = 9;
  const { status, err } = await command.done;
  assert.match(err, /was aborted in step 1 of 1\. On root at .*, the guard 'errors' is firing/);
  assert.deepEqual([status, read('app.cfg')], [1, APP]);
});

test('config:commit and config:abort end it, and the waiting command judges the end by its plan', async (t) => {
  const { env, output } = await service(t);
  const cases = [
    ['commit', 'config:abort', 1],
    ['confirm', 'config:commit', 0],
    ['revert', 'config:commit', 1],
  ];
  for (const [size, [then, ending, status]] of cases.entries()) {
    const command = await running(env, ['try', '-p', 'app', `size=1${size}`, '--for', '1h', '--then', then]);
    assert.equal(await output(ending, 'app'), '');
    assert.equal((await command.done).status, status, `${then} ${ending}`);
  }
});

test('a change that changes nothing is nothing to try, unless another trial may undo it', async (t) => {
  const { mbean, output, trials, script } = await service(t);
  const same = ['config:try', '-p', 'app', 'size=1', '--delete', 'absent', '--for', '1h'];
  assert.equal(await output(...same), 'Nothing to try: the change leaves app as it is\n');
  assert.equal(await output(...same, '--json'), 'null\n');
  assert.match(await script('config:edit app; config:update --for 1h'), /^Nothing to try/);
  assert.deepEqual(await trials(), []);
  await output(...TRY, '--for', '1h', '--detach');
  assertFails(await mbean(...same), 1, /^error: 'app' is on trial .* config:abort/);
});

test('a slip is refused before anything runs', async (t) => {
  const { mbean, trials } = await service(t);
  const cases: [string[], number, RegExp][] = [
    [[], 2, /needs --for/],
    [['--for', '30'], 2, /needs a unit/],
    [['--for', '25h'], 2, /at most a day/],
    [['--for', '1h', '--steps', '1,,2'], 2, /a step must be/],
    [['--for', '1h', '--then', 'revrt'], 2, /did you mean 'revert'/],
    [['--for', '1h', 'stray'], 2, /Expected KEY=VALUE, not 'stray'/],
    [['--for', '1h', '--guard', 'errors', '--no-guards'], 2, /either/],
    [['--for', '1h', '--guard', 'erors'], 1, /did you mean 'errors'/],
    [['--for', '1h', '--member', 'nobody'], 1, /is called 'nobody'/],
    [['--for', '1h', 'size=101'], 1, /greater than 100/],
  ];
  for (const [args, status, message] of cases) assertFails(await mbean(...TRY, ...args), status, message);
  assertFails(await mbean('config:try', 'size=7', '--for', '1h'), 2, /Missing -p PID/);
  assertFails(await mbean('config:try', '-p', 'app', '--for', '1h'), 2, /Missing KEY=VALUE/);
  assertFails(await mbean('config:abort', 'app'), 1, /No trial of 'app' is running/);
  assert.deepEqual(await trials(), []);
});

test('--detach leaves it running, and config:trials shows it', async (t) => {
  const { output, binding, health } = await service(t);
  health.errors = 9;
  const args = ['url=a=${b}', '--literal', '--for', '10m', '--no-guards', '--detach', '--json'];
  const { id, state } = JSON.parse(await output(...TRY, ...args));
  assert.deepEqual([state, binding.current.size], ['running', 7]);
  assert.equal(await output('config:property-get', '-p', 'app', 'url'), 'a=${b}\n');
  const shown = await output('config:trials', '--running');
  assert.match(shown, new RegExp(`^${id}  app  running  .* 1 step \\(100%\\) of 10m, then commit\n`));
  assert.match(shown, /\+ size = 7\n[^]*1 running; no guards\n$/);
  await output('config:abort', 'app');
  assert.match(await output('config:trials', 'app'), /aborted [^]*In step 1 of 1: '.*' aborted it\n$/);
  assert.equal(await output('config:trials', '--running'), '');
  assert.equal(await output('config:trials', 'other', '--json'), '[]\n');
});

test('Ctrl-C and SIGTERM abort the trial and say so, also in a script', async (t) => {
  const { base, binding, read } = await service(t);
  for (const [signal, args] of [
    ['SIGINT', [...TRY, '--for', '1h']],
    ['SIGTERM', [...TRY, '--for', '1h']],
    ['SIGINT', ['shell', '-c', `${EDIT}; config:update --for 1h`]],
  ] as const) {
    const { child, out, err, exited } = spawnCommand(t, args, { env: { KARAF_BASE: base } });
    await out.next((line) => line.startsWith('Step 1'));
    child.kill(signal);
    assert.equal(await exited, 1);
    assert.match(err.all.join('\n'), /^Interrupted: aborting the trial\nerror: Trial \w+ of app was aborted/);
    assert.deepEqual([binding.current.size, read('app.cfg')], [1, APP]);
  }
});

test("Ctrl-C leaves someone else's trial alone", async (t) => {
  const app = await service(t);
  const { relay, env } = await farAway(t, app);
  const command = await running(env, [...TRY, '--for', '1h']);
  relay.blocked = true;
  relay.cut();
  await app.call('abortTrial', 'app');
  await app.try(8);
  command.host.emit('SIGINT');
  relay.blocked = false;
  assert.deepEqual([(await command.done).status, app.binding.current.size], [1, 8]);
});

test('it outlasts a lost connection, and learns an outcome that came meanwhile', async (t) => {
  const app = await service(t);
  const { relay, env } = await farAway(t, app);
  const command = await running(env, [...TRY, '--for', '1h']);
  relay.blocked = true;
  relay.cut();
  await command.err.next((line) => line.includes('waits for its outcome'));
  await app.call('commitTrial', 'app');
  relay.blocked = false;
  const { status, out } = await command.done;
  assert.match(out, /was committed by /);
  assert.equal(status, 0);
});

test('it finds its trial if the answer to the start is lost', async (t) => {
  const app = await service(t);
  const { relay, env } = await farAway(t, app);
  app.binding.onChange(() => relay.cut());
  const command = await running(env, [...TRY, '--for', '1h']);
  await app.call('commitTrial', 'app');
  assert.deepEqual([(await command.done).status, (await app.trials()).length], [0, 1]);
});

test('with an agent that stays away it has status 3, and says that the trial may go on', async (t) => {
  // The step waits an hour for this guard's second sample.
  const app = await service(t, { [GUARD]: `${guardFile(3_600_000)}differenceMode = true\n` });
  const { relay, env } = await farAway(t, app);
  for (const interrupts of [false, true]) {
    relay.blocked = false;
    const command = await running(env, [...TRY, '--for', '50ms', '--timeout', '3']);
    relay.blocked = true;
    relay.cut();
    if (interrupts) command.host.emit('SIGINT');
    const { status, err } = await command.done;
    assert.match(err, interrupts ? /error: Cannot abort the trial/ : /error: The trial's outcome is unknown/);
    assert.match(err, /It may go on as planned/);
    assert.equal(status, 3);
    await app.call('abortTrial', 'app');
  }
});

test('in a group it follows the steps, and reports the death of the process that it talked to', async (t) => {
  const group = groupFolder(t, { 'etc/app.cfg': APP });
  const holder = group.spawn();
  await holder.next();
  await group.start();
  const env = { KARAF_BASE: group.base };
  const command = await running(env, [...TRY, '--for', '1h', '--steps', '1,100%', '--member', '0']);
  await command.out.next((line) => /worker 0, .* takes part$/.test(line));
  await holder.kill();
  const { status, err } = await command.done;
  assert.match(err, /was aborted in step 1 of 2\. .*worker 0/);
  assert.equal(status, 1);
});

test('config:update tries the edit, and keeps it unless the trial ends as planned', async (t) => {
  const { script, mbean, env, call, read } = await service(t);
  assertFails(await mbean('shell', '-c', 'config:edit app; config:update --steps 1'), 2, /needs --for/);
  const shell = await running(env, ['shell', '-c', `${EDIT}; config:update --for 1h`]);
  const meanwhile = await mbean('shell', '-c', 'config:edit app; config:property-set a b; config:update');
  assert.match(meanwhile.err, /is on trial/);
  await call('abortTrial', 'app');
  assert.match((await shell.done).err, /aborted it\nwarning: The uncommitted changes to app were discarded/);
  assert.match(await script(`${EDIT}; config:update --for 50ms`), /was committed/);
  assert.equal(read('app.cfg'), TRIED);
});

test("an edit that builds on a candidate's value conflicts once the trial is taken back", async (t) => {
  const { env, read, ...app } = await service(t);
  await app.try(7);
  const shell = start(['shell', '-c', 'edit app; property-append size 0; abort app; update'], env);
  assert.match((await shell.done).err, /Conflict: .*\n +size: theirs is '1', yours is '70'/);
  assert.equal(read('app.cfg'), APP);
});

test('the shell completes keys, guards and PIDs on trial, and knows a line that tries a secret', async (t) => {
  const app = await service(t, { 'another.cfg': '', 'mbean.agent.cfg': 'secretPattern = ^size$\n' });
  const remote = new Remote({}, { env: app.env } as any);
  defer(t, () => remote.disconnect());
  await app.try(7);
  const cases = {
    'config:tr': ['config:trials', 'config:try'],
    'try -p app s': ['size='],
    'try -p app --delete s': ['size '],
    'try --guard e': ['errors '],
    'update --then co': ['commit', 'confirm'],
    'config:abort a': ['app '],
  };
  for (const [line, wanted] of Object.entries(cases))
    assert.deepEqual((await complete(line, { commandTable, remote } as any))[0], wanted, line);
  const { name, command } = commandTable.find(['try'], 'shell');
  const holds = (...words) => command.holdsSecret(inputOf(name, command, words, 'shell'), remote);
  assert.deepEqual(
    [await holds('-p', 'app', 'a=1', 'size=2'), await holds('-p', 'app', 'a=1')],
    [true, false],
  );
});
