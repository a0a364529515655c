import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { bearer, http, openSocket, post, rpcCall } from '../support/rpc';
import { findTool, TOOLS } from '../support/system-tools';

const SETTINGS = {
  allowedOrigins: 'https://ops.example.org/, http://localhost:3000',
  allowedHosts: 'app.internal',
};

for (const auth of [true, false]) {
  test(`other sites and rebound names are refused ${auth ? 'with' : 'without'} authentication`, async (t) => {
    const { agent, origin } = await testAgent(t, {}, { auth, settings: SETTINGS });
    const cases = [
      [{}, 200],
      [{ origin }, 200],
      [{ origin: 'https://ops.example.org' }, 200],
      [{ origin: 'https://evil.example' }, 403],
      [{ origin: 'https://ops.example.org.evil.example' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ host: 'localhost:80' }, 200],
      [{ host: '[::1]:80' }, 200],
      [{ host: 'App.Internal:8080' }, 200],
      [{ host: 'evil.example', origin: 'http://evil.example' }, 403],
      [{ host: '127.0.0.1.evil.example' }, 403],
      [{ 'sec-fetch-site': 'same-origin' }, 200],
      [{ 'sec-fetch-site': 'cross-site' }, 403],
      [{ 'sec-fetch-site': 'same-site' }, 403],
      [{ referer: `${origin}/` }, 200],
      [{ referer: 'https://evil.example/page' }, 403],
    ] as const;
    for (const [extra, status] of cases) {
      const headers = { ...bearer(agent.token), ...extra };
      const overSocket = await openSocket(t, agent.url, headers).then(
        () => 200,
        (error) => Number(/\d{3}/.exec(error.message)),
      );
      assert.deepEqual(
        [extra, (await post(agent.url, rpcCall('whoami'), headers)).status, overSocket],
        [extra, status, status],
      );
    }
    for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'text/plain; application/json']) {
      assert.equal(
        (await post(agent.url, rpcCall('whoami'), { ...bearer(agent.token), 'content-type': type })).status,
        415,
      );
    }
  });
}

test('a probe without a Host header is answered', async (t) => {
  const { agent } = await testAgent(t);
  const socket = connect(Number(new URL(agent.url).port), '127.0.0.1');
  socket.write('GET /health HTTP/1.0\r\n\r\n');
  assert.match(await text(socket), /^HTTP\/1.1 200/);
});

test('an allowed origin passes its preflight', async (t) => {
  const { origin } = await testAgent(t, {}, { settings: SETTINGS });
  const { status, headers } = await http(`${origin}/rpc`, {
    method: 'OPTIONS',
    headers: { origin: 'http://localhost:3000' },
  });
  assert.deepEqual([status, headers['access-control-allow-origin']], [204, 'http://localhost:3000']);
});

test('beyond loopback the agent needs a login, and TLS or the insecure setting', async (t) => {
  assert.match((await testAgent(t)).agent.url, /^ws:\/\/127\.0\.0\.1:/);
  await assert.rejects(testAgent(t, {}, { host: '0.0.0.0' }), /needs TLS/);
  await assert.rejects(
    testAgent(t, {}, { host: '0.0.0.0', auth: false, insecure: true }),
    /only on a loopback address/,
  );
  await assert.rejects(testAgent(t, {}, { settings: { 'tls.ca': 'ca.pem' } }), /needs both/);
  await assert.rejects(
    testAgent(t, {}, { settings: { 'tls.cert': 'no.pem', 'tls.key': 'no.key' } }),
    /Cannot use the TLS files .*no\.pem/,
  );
});

test("on an application's server, each socket that is not on loopback must meet those rules", async (t) => {
  // A Unix socket has no loopback address, and whatever is in front of it may be anywhere.
  for (const [options, status] of [
    [{}, 403],
    [{ insecure: true }, 200],
    [{ insecure: true, auth: false }, 403],
  ] as const) {
    const socketPath = join(tempFolder(t), 'app.sock');
    const server = createServer().listen(socketPath);
    await once(server, 'listening');
    defer(t, () => server.close());
    const { agent } = await testAgent(t, {}, { server, ...options });
    const headers = { ...bearer(agent.token), 'content-type': 'application/json' };
    const reply = await http('http://localhost/mbean/rpc', {
      socketPath,
      method: 'POST',
      headers,
      body: JSON.stringify(rpcCall('whoami')),
    });
    assert.equal(reply.status, status);
  }
});

test('TLS demands a client certificate beside the login, and follows a renewal', async (t) => {
  const openssl = await findTool(TOOLS.openssl);
  if (openssl.skip) return t.skip(openssl.skip);
  const [first, renewed, client] = ['first', 'renewed', 'client'].map((name) => {
    const cwd = tempFolder(t);
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert`;
    execFileSync(openssl.path, request.split(' '), { cwd, env: openssl.env, stdio: 'pipe' });
    return { cert: readFileSync(join(cwd, 'cert'), 'utf8'), key: readFileSync(join(cwd, 'key'), 'utf8') };
  });
  const { agent, save, log } = await testAgent(t, {
    'mbean.agent.cfg': 'tls.cert = etc/cert.pem\ntls.key = ${karaf.etc}/key.pem\ntls.ca = etc/ca.pem\n',
    'cert.pem': first.cert,
    'key.pem': first.key,
    'ca.pem': client.cert,
  });
  const open = (tls, headers: object = bearer(agent.token)) => openSocket(t, agent.url, headers, tls);
  const socket = await open({ ca: first.cert, ...client });
  await assert.rejects(open({ ca: first.cert }));
  await assert.rejects(open({ ca: first.cert, ...renewed }));
  await assert.rejects((await open({ ca: first.cert, ...client }, {})).call('whoami'), { code: -32007 });

  save('cert.pem', renewed.cert);
  await log.next((line) => /^warn .*earlier ones stay/.test(line));
  await open({ ca: first.cert, ...client });
  save('key.pem', renewed.key);
  await log.next((line) => line.includes('renewed TLS certificate'));
  await open({ ca: renewed.cert, ...client });
  await assert.rejects(open({ ca: renewed.cert }));
  assert.equal((await socket.call('whoami')).user, 'karaf');
});

test("another site may link to the console's page, but cannot write by a GET to Jolokia", async (t) => {
  const { agent, origin } = await testAgent(t, {}, { auth: false });
  const write = `/jolokia/exec/${CONFIG}/create/planted`;
  for (const headers of [{ 'sec-fetch-site': 'cross-site' }, { referer: 'https://evil.example/page' }]) {
    const statusOf = async (path) => (await http(origin + path, { headers })).status;
    assert.deepEqual([await statusOf('/'), await statusOf(write)], [200, 403]);
  }
  assert.equal(agent.config.get('planted'), undefined);
  await http(origin + write);
  assert.ok(agent.config.get('planted'));
});
