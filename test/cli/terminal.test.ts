import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gadget, GADGET } from '../client/gadget';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { command } from '../support/project';
import { findTool, TOOLS } from '../support/system-tools';
import { cleanEnv, withAgent } from './run';

const PROMPT = 'karaf@root()>';

/** Runs `mbean` in a tmux server of its own. Undefined where the test is skipped. */
async function inTerminal(t, { base }, args = 'shell') {
  const tool = await findTool(TOOLS.tmux, { env: cleanEnv });
  if (tool.skip) return void t.skip(tool.skip);
  const socket = join(tempFolder(t), 'tmux');
  const env = { ...tool.env, HOME: base, KARAF_BASE: base, SHELL: '/bin/sh' };
  const tmux = async (...words) =>
    (await promisify(execFile)(tool.path, ['-S', socket, '-f', '/dev/null', ...words], { env })).stdout;
  await tmux(
    'new-session',
    '-d',
    '-x',
    '160',
    '-y',
    '60',
    `'${process.execPath}' '${command}' ${args}; echo "status $?"; cat`,
  );
  defer(t, () => tmux('kill-server'));
  const screen = async () => (await tmux('capture-pane', '-p')).trimEnd();
  /** A screen tells of no change, so it is read until it ends as wanted. */
  const shows = async (...lines) => {
    const deadline = Date.now() + 20_000;
    while (!(await screen()).endsWith(lines.join('\n'))) {
      assert.ok(
        Date.now() < deadline,
        `The screen never ended with:\n${lines.join('\n')}\nIt shows:\n${await screen()}`,
      );
      await sleep(20);
    }
  };
  const press = (...keys) => tmux('send-keys', ...keys);
  const type = (text) => tmux('send-keys', '-l', '--', text);
  const enter = async (line, ...output) => {
    await type(`${line}\r`);
    await shows(line, ...output, PROMPT);
  };
  return { screen, shows, press, type, enter };
}

test('on a terminal the shell has a prompt, completion, line editing, history, Ctrl-C and Ctrl-D', async (t) => {
  const fixture = await withAgent(t, { 'org.apache.karaf.log.cfg': 'size = 500\n' });
  const terminal = await inTerminal(t, fixture);
  if (!terminal) return;
  const { shows, press, type, enter } = terminal;
  await shows(PROMPT);
  for (const [text, completed] of [
    ['config:ed', 'config:edit'],
    ['org', 'config:edit org.apache.karaf.log'],
  ]) {
    await type(text);
    await press('Tab');
    await shows(`${PROMPT} ${completed}`);
  }
  await press('Enter');
  await shows(PROMPT);
  await type('property-get si');
  await press('Tab');
  await shows('property-get size');
  await press('Enter');
  await shows('500', PROMPT);

  await type('property-set size 1');
  await press('Left', 'C-c');
  await shows(`${PROMPT} property-set size 1^C`, PROMPT);
  await press('Up');
  await shows(`${PROMPT} property-get size`);
  await press('Enter');
  await shows('^C', `${PROMPT} property-get size`, '500', PROMPT);

  await enter('cancle', "error: Unknown command 'cancle'; did you mean 'cancel'?");
  await type('set size 2');
  await press('C-a');
  await type('property-\r');
  await shows('property-set size 2', PROMPT);
  await press('C-d');
  await shows('warning: The uncommitted changes to org.apache.karaf.log were discarded', 'status 0');
  assert.equal(fixture.read('org.apache.karaf.log.cfg'), 'size = 500\n');
});

test('Ctrl-C ends a command that waits, a conflict keeps the edit, and pasted lines run in order', async (t) => {
  const fixture = await withAgent(t, { 'a.cfg': 'n=1\n' });
  const thing = gadget();
  fixture.agent.register(thing);
  const terminal = await inTerminal(t, fixture);
  if (!terminal) return;
  const { shows, press, type, enter, screen } = terminal;
  await shows(PROMPT);
  await type('edit a\rproperty-set n mine\rproperty-get n\r');
  await shows('mine', PROMPT);
  await type(`watch ${GADGET} Size -i 60\r`);
  await shows('Z 5');
  await press('C-c');
  await shows('Z 5', PROMPT);
  await type(`invoke ${GADGET} hang\r`);
  await thing.started.next();
  await press('C-c');
  await shows('the outcome of the call is unknown', PROMPT);
  await fixture.agent.config.apply('a', { set: { n: 'theirs' } });
  await type('update\r');
  await shows("   n: theirs is 'theirs', yours is 'mine'", PROMPT);
  await enter('update --force');
  assert.equal(fixture.read('a.cfg'), 'n=mine\n', await screen());
});

test('the history is private, lasts to the next shell, and leaves out secrets', async (t) => {
  const fixture = await withAgent(t, { 'a.cfg': '', 'mbean.agent.cfg': 'secretPattern = licence\n' });
  fixture.agent.register(gadget());
  const terminal = await inTerminal(t, fixture);
  if (!terminal) return;
  const { shows, press, enter } = terminal;
  await shows(PROMPT);
  await enter('property-set -p a size 1');
  await enter('property-set -p a db.password hunter2');
  await enter('property-set -p a db.pass hunter2');
  await enter('property-set -p a url pg://ada:hunter2@db/main');
  await enter('edit a; property-set licence hunter2; update');
  await enter(' property-set -p a other hunter2');
  await enter(`set ${GADGET} Pin hunter2`);
  await enter(`invoke ${GADGET} unlock hunter2`, 'true');
  await press('Up');
  await shows('true', `${PROMPT} property-set -p a size 1`);
  await press('C-u');
  await enter(`sett ${GADGET} Pin hunter2`, "error: Unknown command 'sett'; did you mean 'set'?");
  const file = join(fixture.base, '.mbean_history');
  assert.equal(readFileSync(file, 'utf8'), '# mbean history 1\nproperty-set -p a size 1\n');
  assert.equal(statSync(file).mode & 0o777, 0o600);

  const next = await inTerminal(t, fixture);
  await next.shows(PROMPT);
  await next.press('Up');
  await next.shows(`${PROMPT} property-set -p a size 1`);
});

test('a password is asked for unseen, and the prompt names the user', async (t) => {
  const authenticate = async ({ user, password }) =>
    password === 'hunter2' ? { user, roles: ['viewer'] } : null;
  const terminal = await inTerminal(
    t,
    await withAgent(t, {}, { name: 'edge', authenticate }),
    'shell --user ada',
  );
  if (!terminal) return;
  await terminal.shows('Password for ada:');
  await terminal.type('hunter2\r');
  await terminal.shows('Password for ada:', 'ada@edge()>');
  await terminal.type('exit\r');
  await terminal.shows('ada@edge()> exit', 'status 0');
});

test('Ctrl-C in the shell aborts the trial of an edit, and keeps the shell and the edit', async (t) => {
  const fixture = await withAgent(t, { 'app.cfg': 'size = 1\n' });
  const terminal = await inTerminal(t, fixture);
  if (!terminal) return;
  const { shows, press, type, enter } = terminal;
  await shows(PROMPT);
  await enter('edit app; property-set size 7');
  await type('update --for 1h\r');
  await shows('1 running; no guards');
  await press('C-c');
  await shows("was aborted in step 1 of 1. 'karaf' aborted it", PROMPT);
  assert.equal(fixture.agent.config.get('app').properties.size, '1');
  await enter('diff', '- size = 1', '+ size = 7');
});
