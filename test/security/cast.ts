import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG, testAgent } from '../support/agent';
import { basic, openSocket } from '../support/rpc';
import { Sample } from '../support/sample';

export const USERS = [
  'viewer = pw-viewer,viewer',
  'manager = pw-manager,_g_:ops',
  'admin = pw-admin,admin',
  'deployer = pw-deployer,deploy',
  '_g_\\:ops = group,manager',
  '',
].join('\n');

export const credentialsOf = (user) => basic(user, `pw-${user}`);

/** An agent with the sample MBean and a user for each role. `as` logs one in; its `config` invokes the ConfigMBean. */
export async function staffedAgent(t, files = {}, options = {}) {
  const started = await testAgent(t, { 'users.properties': USERS, ...files }, options);
  const sample = new Sample();
  started.agent.register(sample);
  const as = async (user) => {
    const socket = await openSocket(t, started.agent.url, credentialsOf(user));
    return { ...socket, config: (operation, ...args) => socket.call('invoke', CONFIG, operation, args) };
  };
  const auditText = () => readFileSync(join(started.base, 'data/mbean/audit.log'), 'utf8');
  const audit = () =>
    auditText()
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { ...started, sample, as, audit, auditText };
}

/** Whether the gate let a call through, whatever then became of it. */
export const isAllowed = (call) =>
  call.then(
    () => true,
    (error) => error.code !== -32007,
  );

/** Asks until the answer is yes. For a change that no event announces; each try is a round trip. */
export async function until(check) {
  const deadline = Date.now() + 30_000;
  while (!(await check())) if (Date.now() > deadline) throw new Error(`Never came true: ${String(check)}`);
}
