import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readSettings } from '../../src/settings/settings';
import { testAgent } from '../support/agent';
import { defer } from '../support/cleanup';

const LINKS = {
  MBEAN_AGENT_PORT: 'tcp://127.0.0.1:8778',
  MBEAN_AGENT_PORT_8778_TCP: 'tcp://127.0.0.1:8778',
  MBEAN_AGENT_PORT_8778_TCP_ADDR: '127.0.0.1',
  MBEAN_AGENT_PORT_8778_TCP_PORT: '8778',
  MBEAN_AGENT_PORT_8778_TCP_PROTO: 'tcp',
  MBEAN_AGENT_SERVICE_HOST: '127.0.0.1',
  MBEAN_AGENT_SERVICE_PORT: '8778',
  MBEAN_AGENT_SERVICE_PORT_HTTP: '8778',
};

test("a Service's variables set nothing and override no key, and one warning says so", async (t) => {
  const env = { ...LINKS, MBEAN_AGENT_SERVICE_NAME: 'variable' };
  Object.assign(process.env, env);
  defer(t, () => Object.keys(env).forEach((name) => delete process.env[name]));
  const files = {
    'mbean.agent.cfg': 'port = 0\n',
    'mbean.agent.service.cfg': 'host = file\nport = file\nport.http = file\nname = file\n',
    'mbean.cfg': 'agent.port.8778.tcp = file\nagent.port.8778.tcp.addr = file\n',
  };
  const { agent, log } = await testAgent(t, files, { port: undefined });
  assert.notEqual(new URL(agent.url).port, '8778');
  const values = (pid, ...keys) => keys.map((key) => agent.config.get(pid).properties[key]).join();
  assert.equal(values('mbean.agent', 'port'), '0');
  assert.equal(values('mbean.agent.service', 'host', 'port', 'port.http', 'name'), 'file,file,file,variable');
  assert.equal(values('mbean', 'agent.port.8778.tcp', 'agent.port.8778.tcp.addr'), 'file,file');
  const warnings = log.all.filter((line) => /MBEAN_AGENT_(PORT|SERVICE_(HOST|PORT))/.test(line));
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /^warn .*MBEAN_AGENT_PORT is ignored.*Kubernetes/);
});

test('only the form of a Service is ignored', () => {
  const portWith = (MBEAN_AGENT_PORT) =>
    readSettings({ options: {}, env: { MBEAN_AGENT_PORT }, file: undefined }).port;
  assert.deepEqual(['udp://127.0.0.1:1', 'tcp://[::1]:1', '9'].map(portWith), [8778, 8778, 9]);
  assert.throws(() => portWith('http://127.0.0.1:1'), /MBEAN_AGENT_PORT/);
});
