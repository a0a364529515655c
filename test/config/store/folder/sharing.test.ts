import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, test } from 'node:test';
import { workStem } from '../../../../src/config/store/folder/work-files';
import { defer } from '../../../support/cleanup';
import { tempFolder } from '../../../support/folder';
import { Inbox } from '../../../support/inbox';
import { failure, until } from '../../service';

const RENAME = { call: 'rename', path: 'p\\.cfg$' };
const RELEASE = { call: 'unlink', path: `${workStem('p.cfg')}\\.lock$` };

function sharedFolder(t, files = {}) {
  const base = tempFolder(t, { 'etc/p.cfg': 'a=\n', ...files });
  const path = (name) => join(base, 'etc', name);
  return {
    base,
    path,
    work: path(workStem('p.cfg')),
    read: () => readFileSync(path('p.cfg'), 'utf8'),
    hidden: () => readdirSync(path('.')).filter((name) => name.startsWith('.')),
  };
}

async function agentOn(t, base, skew = 0) {
  const child = spawn(
    process.execPath,
    [require.resolve('./pausing-agent'), JSON.stringify({ base, skew })],
    {
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    },
  );
  const closed = once(child, 'close');
  const kill = () => (child.kill('SIGKILL'), closed);
  defer(t, kill);
  const pauses = new Inbox();
  const answers = [];
  createInterface(child.stdout).on('line', (line) => {
    const { id, paused, ...answer } = JSON.parse(line);
    if (paused) pauses.push(paused);
    else answers[id](answer);
  });
  const send = async (args, pauseAt?) => {
    const { result, error } = await new Promise<any>((resolve) =>
      child.send({ id: answers.push(resolve) - 1, args, pauseAt }),
    );
    if (error) throw Object.assign(new Error(error.message), error);
    return result;
  };
  await send(['getProperties', 'p']);
  return {
    pid: child.pid,
    kill,
    call: (...args) => send(args),
    append: (text) => send(['appendProperty', 'p', 'a', text]),
    /** Resolves once the agent has stopped, with a function that wakes it and gives the call's outcome. */
    async pauseIn(pauseAt, ...args) {
      let done = false;
      const outcome = send(args, pauseAt).finally(() => (done = true));
      await pauses.next();
      // The report comes just before the stop, so one signal could be too early.
      return () => Promise.all([outcome, until(() => child.kill('SIGCONT') && done)]);
    },
  };
}

describe('agents that share a folder', { concurrency: true, skip: process.platform === 'win32' }, () => {
  test('a paused write in place keeps its lock, and the error says how to clear it', async (t) => {
    const { base, path, read } = sharedFolder(t);
    linkSync(path('p.cfg'), join(base, 'second-name'));
    const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base, 60_000)]);
    const wake = await one.pauseIn({ call: 'ftruncate' }, 'appendProperty', 'p', 'a', '1');
    const advice = new RegExp(`process ${one.pid} on this host .* delete .*\\.pin$`);
    await assert.rejects(two.append('2'), failure('STORAGE_FAILED', advice));
    await wake();
    await two.append('3');
    assert.equal(read(), 'a=13\n');
  });

  test('a paused delete keeps its lock until its process has ended', async (t) => {
    const { base, read, hidden } = sharedFolder(t);
    const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base)]);
    await one.pauseIn({ call: 'unlink', path: 'p\\.cfg$' }, 'delete', 'p');
    await assert.rejects(two.append('1'), failure('STORAGE_FAILED', /may only be paused/));
    await one.kill();
    await two.append('2');
    assert.deepEqual([read(), hidden()], ['a=2\n', []]);
  });

  test("another host's pin holds until the operator deletes it", async (t) => {
    const { base, work, read, hidden } = sharedFolder(t);
    const agent = await agentOn(t, base);
    const pin = `${work}.1-abc-${agent.pid}-def-0.pin`;
    writeFileSync(pin, '');
    symlinkSync(`1:abc:${agent.pid}:1:x:def`, `${work}.lock`);
    const error = await agent.append('1').catch((thrown) => thrown);
    assert.ok(error?.message.endsWith(`delete ${pin}`), error?.message);
    rmSync(pin);
    await agent.append('2');
    assert.deepEqual([read(), hidden()], ['a=2\n', []]);
  });

  test('each append counts once, though one clock is 10 s ahead', async (t) => {
    const { base, read } = sharedFolder(t);
    const agents = await Promise.all([agentOn(t, base), agentOn(t, base, 10_000)]);
    const marks = agents.map((_, at) => Array.from({ length: 200 }, (_, n) => `${at}-${n}`));
    await Promise.all(
      agents.map(async (agent, at) => {
        for (const mark of marks[at]) await agent.append(`${mark},`);
      }),
    );
    assert.deepEqual(read().slice(2, -2).split(',').sort(), marks.flat().sort());
  });

  test("a holder that wakes up at its rename cannot commit, neither its own file nor the next holder's", async (t) => {
    const { base, read, hidden } = sharedFolder(t);
    const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base, -60_000)]);
    const wakeOne = await one.pauseIn(RENAME, 'appendProperty', 'p', 'a', '1');
    const wakeTwo = await two.pauseIn(RENAME, 'appendProperty', 'p', 'a', '2');
    await wakeOne();
    assert.equal(read(), 'a=1\n');
    await wakeTwo();
    assert.deepEqual([read(), hidden()], ['a=12\n', []]);
  });

  for (const others of [0, 300]) {
    test(`a former holder that removes the next one's lock costs no write, among ${others} other files`, async (t) => {
      const files = Object.fromEntries(Array.from({ length: others }, (_, n) => [`etc/${n}.txt`, '']));
      const { base, read } = sharedFolder(t, files);
      const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base)]);
      for (const mark of 'abc') await one.append(mark);
      const wakeOne = await one.pauseIn(RELEASE, 'appendProperty', 'p', 'a', '1');
      const wakeTwo = await two.pauseIn(RENAME, 'appendProperty', 'p', 'a', '2');
      await wakeOne();
      await one.append('3');
      await wakeTwo();
      assert.equal(read(), 'a=abc132\n');
    });
  }

  test('a holder that wakes up before it records its write leaves history in order', async (t) => {
    const { base } = sharedFolder(t);
    const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base)]);
    await one.append('0');
    const wake = await one.pauseIn({ call: 'open', path: '^a\\+$' }, 'appendProperty', 'p', 'a', '1');
    await two.append('2');
    await wake();
    const history = await two.call('getHistory', 'p');
    assert.deepEqual(
      history.map(({ diff }) => diff[0].after),
      ['012', '01', '0', ''],
    );
  });

  test('a holder that wakes up while it trims history drops none that should be kept', async (t) => {
    const { base } = sharedFolder(t, { 'etc/mbean.agent.cfg': 'history.keep = 3\n' });
    const [one, two] = await Promise.all([agentOn(t, base), agentOn(t, base)]);
    for (const mark of '123') await one.append(mark);
    const wake = await one.pauseIn({ call: 'rename', path: 'jsonl\\.1$' }, 'appendProperty', 'p', 'a', '4');
    await two.append('5');
    await wake();
    const history = await two.call('getHistory', 'p');
    assert.deepEqual(
      history.map(({ diff }) => diff[0].after),
      ['12345', '1234', '123'],
    );
  });

  test('an agent of version 0.1.0 fences a holder off by removing the only temporary file that it knows', async (t) => {
    const { base, work, path, read } = sharedFolder(t);
    const agent = await agentOn(t, base);
    const wake = await agent.pauseIn(RENAME, 'appendProperty', 'p', 'a', '1');
    for (const end of ['lock', 'tmp']) rmSync(`${work}.${end}`);
    writeFileSync(`${work}.tmp`, 'a=old\n', { flag: 'wx' });
    renameSync(`${work}.tmp`, path('p.cfg'));
    await wake();
    assert.equal(read(), 'a=old1\n');
  });

  test('an agent of version 0.1.0 that wakes up at its rename finds nothing to rename', async (t) => {
    const { base, work, path, read, hidden } = sharedFolder(t);
    const agent = await agentOn(t, base);
    symlinkSync('1:elsewhere:1:1:x', `${work}.lock`);
    writeFileSync(`${work}.tmp`, 'a=old\n');
    const wake = await agent.pauseIn(RENAME, 'appendProperty', 'p', 'a', '1');
    assert.throws(() => renameSync(`${work}.tmp`, path('p.cfg')));
    await wake();
    assert.deepEqual([read(), hidden()], ['a=1\n', []]);
  });

  test("what another host's dead agent left is cleared soon after the start", async (t) => {
    const { base, work, hidden } = sharedFolder(t);
    symlinkSync('1:abc:1:1:x:def', `${work}.lock`);
    writeFileSync(`${work}.0123.tmp`, 'a=');
    await agentOn(t, base, 60_000);
    await until(() => hidden().length === 0);
  });
});
