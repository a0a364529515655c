import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { PassThrough, Writable } from 'node:stream';
import { runCommandLine } from '../../src/cli/command-line';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { Inbox } from '../support/inbox';
import { command } from '../support/project';

function capture(isTTY) {
  const lines = new Inbox<string>();
  const stream = new Writable({
    write(chunk, _encoding, done) {
      for (const line of String(chunk).replace(/\n$/, '').split('\n')) lines.push(line);
      done();
    },
  });
  return {
    lines,
    stream: Object.assign(stream, { isTTY }),
    text: () => lines.all.map((line) => `${line}\n`).join(''),
  };
}

/** Starts the command in this process, with streams and signals of its own. */
export function start(args, env, { terminal = false } = {}) {
  const [out, err] = [capture(terminal), capture(terminal)];
  const host = Object.assign(new EventEmitter(), {
    stdin: new PassThrough(),
    stdout: out.stream,
    stderr: err.stream,
    env,
  });
  const done = runCommandLine(args, host).then((status) => ({ status, out: out.text(), err: err.text() }));
  return { host, out: out.lines, err: err.lines, done };
}

export function run(args, env = {}, input: string | Buffer = '') {
  const { host, done } = start(args, env);
  host.stdin.end(input);
  return done;
}

/** An agent, and the command set up to find it. */
export async function withAgent(t, files = {}, options = {}) {
  const fixture = await testAgent(t, files, options);
  const env = { KARAF_BASE: fixture.base };
  const mbean = (...args) => run(args, env);
  /** The output of a command that must succeed without a complaint. */
  const output = async (...args) => {
    const { status, out, err } = await mbean(...args);
    assert.deepEqual({ status, err }, { status: 0, err: '' });
    return out;
  };
  return { ...fixture, env, mbean, output, script: (text) => output('shell', '-c', text) };
}

/** A shell that stays open on a pipe. `send` resolves to a line's output, once it has run. */
export function openShell(t, env, ...args) {
  const shell = start(['shell', ...args], env);
  defer(t, () => (shell.host.stdin.end(), shell.done));
  const finish = (line = '') => (shell.host.stdin.end(`${line}\n`), shell.done);
  const send = async (line) => {
    const from = shell.out.all.length;
    shell.host.stdin.write(`${line}\nhelp exit | grep ^Usage\n`);
    await shell.out.next((each) => each.startsWith('Usage: exit'));
    return shell.out.all.slice(from, -1);
  };
  return { send, finish };
}

export function assertFails({ status, out, err }, wantedStatus, pattern) {
  assert.match(err, pattern);
  assert.match(err, /^error: .*\n$/, 'one line');
  assert.deepEqual({ status, out }, { status: wantedStatus, out: '' });
}

/** This process's environment, less what would steer the command. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(KARAF_|MBEAN_|NO_COLOR)/.test(name)),
);

/** The built command as a process of its own. */
export function spawnCommand(t, args, { env = {}, cwd }: any = {}) {
  const child = spawn(process.execPath, [command, ...args], { cwd, env: { ...cleanEnv, ...env } });
  const [out, err] = [child.stdout, child.stderr].map((input) => {
    const lines = new Inbox<string>();
    createInterface({ input }).on('line', lines.push);
    return lines;
  });
  const exited = once(child, 'close').then(([status]) => status);
  defer(t, () => (child.kill('SIGKILL'), exited));
  return { child, out, err, exited };
}
