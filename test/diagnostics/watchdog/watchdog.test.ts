import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as delay } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { connect } from '../../../src/client';
import { assertFails } from '../../cli/run';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { saveFile } from '../../support/folder';
import { eventually, originOf } from '../../support/group';
import { Inbox } from '../../support/inbox';
import { EVENT_LOOP, inFunction, watchedFolder } from './application';

const linux = { skip: process.platform !== 'linux' };

async function login(t, url, user) {
  const client = await connect(url, { user, password: user, reconnect: false });
  defer(t, () => client.close());
  return client;
}

test('a busy function is named while it still blocks, and the stall is announced when it ends', async (t) => {
  const { base, start, stall, mbean, release } = watchedFolder(t);
  const app = await start();
  const [viewer, admin] = [await login(t, app.url, 'vic'), await login(t, app.url, 'ada')];
  const heard = new Inbox();
  await viewer.listen(EVENT_LOOP, heard.push);
  const before = Date.now();
  app.send('busy');

  const found = await stall(inFunction('crunchNumbers'));
  const own = found.stack.find((each) => each.function === 'crunchNumbers');
  assert.equal(own.file, join(base, 'app.cjs'));
  assert.ok([4, 5].includes(own.line));
  assert.deepEqual(
    [found.ongoing, found.fatal, found.kind, found.pid, found.worker],
    [true, false, 'javascript', app.child.pid, null],
  );
  assert.ok(found.duration >= 500 && Date.parse(found.time) > before - 5000);
  await app.log.next((line) => /WARN {2}The event loop of process \d+ has been blocked for/.test(line));
  await app.log.next((line) => line.startsWith(`    at crunchNumbers (${own.file}:`));
  assert.match((await mbean('stalls')).out, /and ongoing, in JavaScript\n(.*\n)* {3}at crunchNumbers \(/);
  await stall(({ id, duration }) => id === found.id && duration > found.duration);

  const where =
    /[Nn]o answer .*s\. The event loop of process \d+ has been blocked for [\d.]+ s, in \w+ \(.*app\.cjs:/;
  const read = ['nodejs:type=Runtime', 'Pid', '--timeout', '300ms'];
  assertFails(await mbean('get', ...read), 3, where);
  assertFails(await mbean('get', ...read, '--url', app.url, '--token', app.token), 3, where);
  assert.match((await mbean('check', ...read)).out, where);
  assert.match((await mbean('shell', '--timeout', '300ms', '-c', 'list')).err, where);

  release('busy');
  const { type, message, userData } = await heard.next((each) => each.userData.id === found.id);
  assert.equal(type, 'nodejs.eventloop.blocked');
  assert.match(message, /^The event loop was blocked for [\d.]+ s, in JavaScript$/);
  const ended = await stall(({ id }) => id === found.id);
  const { stack, ...summary } = ended;
  assert.deepEqual([ended.ongoing, ended.fatal, stack], [false, false, found.stack]);
  assert.ok(ended.duration > found.duration && ended.duration <= Date.now() - before + 5000);
  assert.deepEqual(userData, summary);

  const listed = async (client, operation) =>
    (await client.invoke(EVENT_LOOP, operation, [])).find(({ id }) => id === found.id);
  assert.deepEqual(await listed(viewer, 'listStalls'), summary);
  assert.deepEqual(await listed(admin, 'listStallStacks'), ended);
  for (const client of [viewer, await login(t, app.url, 'mia')])
    await assert.rejects(
      listed(client, 'listStallStacks'),
      (error: any) => error.data.type === 'SecurityException',
    );

  const headers = { authorization: `Bearer ${app.token}` };
  const metrics = await (await fetch(`${originOf(app.url)}/metrics`, { headers })).text();
  assert.match(metrics, /^# TYPE nodejs_event_loop_stall_count_total counter\n\w+ [1-9]/m);
  assert.match(metrics, /^nodejs_event_loop_stall_time_seconds_total [1-9]/m);
});

test('a runaway regular expression is found, and its record outlives a kill', async (t) => {
  const { base, start, stall, mbean } = watchedFolder(t);
  const app = await start();
  app.send('regexp');
  const found = await stall(inFunction('checkAddress'));
  assert.deepEqual([found.kind, found.stack[0].function, found.stack[0].line], ['regexp', 'checkAddress', 8]);
  await app.kill();

  assert.match((await mbean('stalls')).out, /until it ended, in a regular expression\n {3}at checkAddress /);
  const path = join(base, 'data/mbean/stalls', `${found.id}.json`);
  assert.equal(JSON.parse(readFileSync(path, 'utf8')).version, 1);
  if (process.platform !== 'win32') assert.equal(statSync(path).mode & 0o777, 0o600);
  const admin = await login(t, (await start()).url, 'ada');
  const listed: any = await admin.invoke(EVENT_LOOP, 'listStallStacks', []);
  const { ongoing, fatal, stack } = listed.find(({ id }) => id === found.id);
  assert.deepEqual({ ongoing, fatal, stack }, { ongoing: false, fatal: true, stack: found.stack });
});

test(
  'a blocking system call is reported as one, and never with the stack of what ran next',
  linux,
  async (t) => {
    const { start, stall, mbean, release } = watchedFolder(t);
    const app = await start();
    app.send('waitForChild(); crunchNumbers()');
    const call = await stall(({ kind, ongoing }) => kind === 'syscall' && ongoing);
    assert.match(
      (await mbean('stalls', '-n', '1')).out,
      /ongoing, in a blocking system call, which gives no stack\n$/,
    );

    release('syscall');
    const next = await stall(inFunction('crunchNumbers'));
    const { kind, stack, ongoing } = await stall(({ id }) => id === call.id);
    assert.deepEqual({ kind, stack, ongoing }, { kind: 'syscall', stack: [], ongoing: false });
    assert.ok(next.ongoing && next.time > call.time);
  },
);

test('long work in native code is reported without a stack', async (t) => {
  const { start, stall, mbean } = watchedFolder(t);
  (await start()).send('native');
  assert.deepEqual((await stall(({ kind, ongoing }) => kind === 'native' && ongoing)).stack, []);
  assert.match((await mbean('stalls', '-n', '1')).out, /in native code, which gives no stack\n$/);
});

test('a run of short system calls is one stall', linux, async (t) => {
  const { start, stall, stalls, release } = watchedFolder(t);
  const app = await start();
  app.send("waitForChild(); for (let n = 0; n < 60; n++) execFileSync('sleep', ['0.04'])");
  const call = await stall(({ kind, ongoing }) => kind === 'syscall' && ongoing);
  release('syscall');
  await app.done();
  const { duration } = await stall(({ id, ongoing }) => id === call.id && !ongoing);
  assert.ok(duration >= 60 * 40, `it lasted only ${duration} ms`);
  assert.deepEqual((await stalls()).filter(inFunction('execFileSync')), []);
});

test('a process that exits right after a blocking call does not wait for a debugger', linux, async (t) => {
  const { start, stall, release } = watchedFolder(t);
  const app = await start();
  app.send('waitForChild(); process.exit(7)');
  await stall(({ kind }) => kind === 'syscall');
  release('syscall');
  assert.deepEqual(await once(app.child, 'close'), [7, null]);
  assert.doesNotMatch(app.log.all.join('\n'), /debugger/i);
});

test('taking a stack changes nothing that the application can see, and a deep one is cut', async (t) => {
  const { start, stall, release } = watchedFolder(t);
  const app = await start();
  app.send(`
    let touched = false;
    Error.prepareStackTrace = () => (touched = true);
    Error.stackTraceLimit = 0;
    void Promise.resolve().then(() => (touched = true));
    /(kept)/.test('kept');
    debugger;
    recurse(500);
    process.send([touched, RegExp.$1, require('node:inspector').url() ?? 'no port']);`);
  assert.equal((await stall(inFunction('recurse'))).stack.length, 64);
  release('busy');
  assert.deepEqual(await app.messages.next(), [false, 'kept', 'no port']);
});

test('a suspended process is not blocked, whether it was idle or at work', linux, async (t) => {
  const { start, stall, stalls, release } = watchedFolder(t, {
    'etc/mbean.agent.cfg': 'port = 0\nwatchdog = 2s\n',
  });
  const app = await start();
  const suspend = async () => {
    app.child.kill('SIGSTOP');
    await delay(4000);
    app.child.kill('SIGCONT');
  };
  await suspend();
  // It works on for a moment after the suspension, so that a probe would find a stack.
  app.send(
    `process.send('working'); waitForChild(); for (const end = Date.now() + 200; Date.now() < end; );`,
  );
  await app.messages.next();
  const suspended = suspend();
  release('syscall');
  await suspended;
  await app.done();

  // The watchdog is still awake, and has had its chance to report the two.
  app.send('busy');
  await stall(inFunction('crunchNumbers'));
  assert.equal((await stalls()).length, 1);
});

test("a debugger's pause is no stall and is not ended, and a real block under it is found", async (t) => {
  const { start, stall, stalls, release } = watchedFolder(t);
  const app = await start({ execArgv: ['--inspect=127.0.0.1:0'] });
  const socket = new WebSocket(/ws:\S+/.exec(await app.log.next((line) => line.includes('ws:')))[0]);
  defer(t, () => socket.terminate());
  const events = new Inbox();
  socket.on('message', (data: Buffer) => events.push(JSON.parse(data.toString())));
  await once(socket, 'open');
  const post = (id, method) => (
    socket.send(JSON.stringify({ id, method })),
    events.next((each) => each.id === id)
  );
  const seen = () => events.all.map(({ method }) => method).filter((name) => /paused|resumed/.test(name));
  await post(1, 'Debugger.enable');

  app.send('(function underStudy() { debugger; })()');
  await events.next(({ method }) => method === 'Debugger.paused');
  await delay(2500);
  assert.deepEqual(seen(), ['Debugger.paused']);
  await post(2, 'Debugger.resume');
  await app.done();

  app.send('busy');
  await stall(inFunction('crunchNumbers'));
  release('busy');
  await app.done();
  assert.deepEqual(seen(), ['Debugger.paused', 'Debugger.resumed']);
  assert.deepEqual(
    (await stalls()).filter((each) => inFunction('underStudy')(each) || each.kind === 'syscall'),
    [],
  );
});

test('the setting is off by default, applies live, and refuses a bad value', async (t) => {
  const { agent, save } = await testAgent(t);
  const becomes = (wanted) =>
    eventually(async () =>
      assert.equal(await agent.mbeans.getAttribute(EVENT_LOOP, 'WatchdogThreshold'), wanted),
    );
  const threads = () => (process.report.getReport() as any).workers.length;
  await becomes(null);
  assert.equal(threads(), 0);
  for (const [text, threshold] of [
    ['1m', 60_000],
    ['90s', 90_000],
    ['off', null],
    ['2m', 120_000],
  ]) {
    save('mbean.agent.cfg', `watchdog = ${text}\n`);
    await becomes(threshold);
    await eventually(() => assert.equal(threads(), threshold ? 1 : 0));
  }
  await agent.close();
  assert.equal(threads(), 0);
  for (const watchdog of ['1', 'true', '1.5s', '-1s'])
    await assert.rejects(
      testAgent(t, {}, { settings: { watchdog } }),
      /watchdog must be off, or a time from 50ms/,
    );
});

test('a watchdog that is turned on later finds a block', async (t) => {
  const { base, start, stall } = watchedFolder(t, { 'etc/mbean.agent.cfg': 'port = 0\n' });
  const app = await start();
  const viewer = await login(t, app.url, 'vic');
  saveFile(join(base, 'etc/mbean.agent.cfg'), 'port = 0\nwatchdog = 200ms\n');
  await eventually(async () => assert.equal(await viewer.getAttribute(EVENT_LOOP, 'WatchdogThreshold'), 200));
  app.send('busy');
  await stall(inFunction('crunchNumbers'));
});

test('it keeps no process alive, and its thread runs no preloaded module', async (t) => {
  const { base, start, stall, release } = watchedFolder(t, {
    'preload.cjs': `if (!require('node:worker_threads').isMainThread) throw new Error('Preloaded in a thread');`,
    'guest.cjs': `
      const work = setInterval(() => {}, 1000);
      require(${JSON.stringify(require.resolve('../../../src/index'))}).getAgent().then(function lastWork() {
        process.send({});
        while (!require('node:fs').existsSync(__dirname + '/busy'));
        clearInterval(work);
      });`,
  });
  const app = await start({
    script: 'guest.cjs',
    execArgv: ['--require', require.resolve('../../../src/register')],
    env: { NODE_OPTIONS: `--require ${JSON.stringify(join(base, 'preload.cjs'))}` },
  });
  await stall(inFunction('lastWork'));
  release('busy');
  assert.deepEqual(await app.exited, [0, null]);
});

test('a stall just before close is recorded as ended', async (t) => {
  const { start, stall, release } = watchedFolder(t);
  const app = await start();
  app.send('crunchNumbers(); void agent.close()');
  await stall(inFunction('crunchNumbers'));
  release('busy');
  assert.deepEqual(await app.exited, [0, null]);
  const { ongoing, fatal } = await stall(inFunction('crunchNumbers'));
  assert.deepEqual({ ongoing, fatal }, { ongoing: false, fatal: false });
});

test('a stall that cannot be stored is still printed, counted and listed', async (t) => {
  const { start, release } = watchedFolder(t, { 'data/mbean/stalls': 'a file in the way' });
  const app = await start();
  app.send('busy');
  await app.log.next((line) => line.includes('at crunchNumbers'));
  release('busy');
  await app.log.next((line) => /The event loop was blocked for .*app\.cjs/.test(line));
  assert.equal(app.log.all.filter((line) => line.includes('cannot store a stall')).length, 1);
  const listed: any = await (await login(t, app.url, 'ada')).invoke(EVENT_LOOP, 'listStallStacks', []);
  assert.ok(listed.some(inFunction('crunchNumbers')));
});

test("under Node's permission model it says that it cannot run, and a block does no harm", async (t) => {
  const known = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
  const model = known('--permission') ? '--permission' : '--experimental-permission';
  const allowed = [
    '--allow-fs-read=*',
    '--allow-fs-write=*',
    '--allow-worker',
    ...['--allow-net'].filter(known),
  ];
  const app = await watchedFolder(t).start({ execArgv: [model, ...allowed] });
  await app.log.next((line) => /The watchdog cannot start: .*permission model/.test(line));
  app.send('for (const end = Date.now() + 1500; Date.now() < end; );');
  await app.done();
});

test('the newest 100 records are kept', async (t) => {
  const old = Array.from({ length: 120 }, (_, n) => `20200101T000000${String(n).padStart(3, '0')}Z-1-a.json`);
  const files = [...old, `${old[0]}.tmp`, 'notes.txt'].map((name) => [`data/mbean/stalls/${name}`, '{}']);
  const { base, start, stall } = watchedFolder(t, Object.fromEntries(files));
  const app = await start();
  app.send('busy');
  await app.log.next((line) => line.includes('at crunchNumbers'));
  const { id } = await stall(inFunction('crunchNumbers'));
  const names = readdirSync(join(base, 'data/mbean/stalls')).filter((name) => name !== `${id}.json.tmp`);
  assert.equal(names.length, 101);
  for (const name of [`${id}.json`, old.at(-1), 'notes.txt']) assert.ok(names.includes(name), name);
});

test('each worker of a group is watched, and the others tell of it', async (t) => {
  const { start, stall, stalls, mbean } = watchedFolder(t, {
    'etc/mbean.agent.cfg': 'port = 0\nwatchdog = 500ms\ngroup = true\n',
  });
  await start();
  const second = await start();
  second.send('busy');
  const found = await stall(inFunction('crunchNumbers'));
  assert.deepEqual([found.worker, found.pid], ['1', second.child.pid]);
  assert.ok((await stalls('--worker', '1')).some(inFunction('crunchNumbers')));
  assert.ok(!(await stalls('--worker', '0')).some(inFunction('crunchNumbers')));

  const where = /The event loop of worker 1 \(process \d+\) has been blocked for .*app\.cjs/;
  const read = ['get', 'nodejs:type=Runtime', 'Pid', '--timeout'];
  assertFails(await mbean(...read, '300ms', '--worker', '1'), 3, where);
  assert.match((await mbean(...read, '5', '--all')).err, where);
  assert.match((await mbean('fleet')).err, where);
  const { out } = await mbean('invoke', '--worker', '0', '--json', EVENT_LOOP, 'listStallStacks');
  assert.ok(JSON.parse(out).some(({ id, ongoing }) => id === found.id && ongoing));
});
