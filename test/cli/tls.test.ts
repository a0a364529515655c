import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from '../../src/client';
import { tempFolder } from '../support/folder';
import { findTool, TOOLS } from '../support/system-tools';
import { assertFails, withAgent } from './run';

test('the command and the client verify the agent, and present a client certificate', async (t) => {
  const openssl = await findTool(TOOLS.openssl);
  if (openssl.skip) return t.skip(openssl.skip);
  const folder = tempFolder(t);
  const file = (name) => join(folder, name);
  const pem = (name) => readFileSync(file(name), 'utf8');
  for (const name of ['agent', 'client']) {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.crt`;
    execFileSync(openssl.path, request.split(' '), { cwd: folder, env: openssl.env, stdio: 'pipe' });
  }
  writeFileSync(file('both.pem'), pem('client.crt') + pem('client.key'));
  const settings = {
    'tls.cert': file('agent.crt'),
    'tls.key': file('agent.key'),
    'tls.ca': file('client.crt'),
  };
  const { agent, mbean, output } = await withAgent(t, { 'a.cfg': '' }, { settings });
  const trust = ['--tls-ca', file('agent.crt')];
  const identity = ['--tls-cert', file('client.crt'), '--tls-key', file('client.key')];

  assert.equal(await output('config:list', '-s', ...trust, ...identity), 'a\n');
  assert.equal(await output('config:list', '-s', ...trust, '--tls-cert', file('both.pem')), 'a\n');
  assertFails(await mbean('list', ...identity), 3, /self-signed/);
  assertFails(await mbean('list', ...trust), 3, /client certificate/);
  assertFails(await mbean('list', '--url', agent.url.replace('wss', 'ws')), 3, /TLS/);
  assertFails(await mbean('list', '--url', agent.url.replace('wss', 'ws'), ...trust), 2, /needs a wss: URL/);
  assertFails(await mbean('list', ...trust, '--tls-cert', file('client.crt')), 2, /--tls-key/);
  assertFails(await mbean('list', '--tls-ca', file('none')), 2, /Cannot read --tls-ca/);
  assertFails(
    await mbean('list', ...trust, '--tls-cert', file('client.crt'), '--tls-key', file('agent.key')),
    2,
    /--tls-cert/,
  );

  const tls = { ca: pem('agent.crt'), cert: pem('client.crt'), key: pem('client.key') };
  const client = await connect(agent.url, { token: agent.token, tls });
  assert.ok((await client.getMBeanCount()) > 0);
  await client.close();
  await assert.rejects(connect(agent.url, { tls: { ...tls, servername: 'other.test' } }), /does not match/);
});
