import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { createServer } from 'node:http2';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { appServer } from './servers';

async function attach(t, options) {
  const { agent, log } = await testAgent(t, {}, { port: undefined, ...options });
  return { agent, warnings: log.all.filter((line) => line.startsWith('warn')) };
}

test('an application or a promise in the place of a server is refused with the cure', async (t) => {
  const express = Object.assign(() => {}, { on() {}, listen() {} });
  for (const server of [express, { listen() {} }, Promise.resolve(), 3000])
    await assert.rejects(attach(t, { server }), /The option server must be .*app\.listen\(\)/);
});

test('what has no effect beside a server gets a warning, and so does HTTP/2 without TLS', async (t) => {
  const { server } = (await appServer(t, 'http', () => {}))!;
  const { warnings } = await attach(t, { server, port: false, host: '::1', settings: { 'tls.cert': 'c' } });
  assert.deepEqual(
    warnings.map((line) => /^warn The (.*) has no effect with the option server/.exec(line)?.[1]),
    ['option host', 'option port', 'setting tls.cert'],
  );
  assert.match((await attach(t, { server: createServer() })).warnings.join(), /HTTP\/2 server without TLS/);
});

test('an agent that hides another on the same server gets a warning', async (t) => {
  const { server } = (await appServer(t, 'http', () => {}))!;
  const warningsAt = async (path) => {
    const { agent, warnings } = await attach(t, { server, path });
    await agent.close();
    return warnings.join();
  };
  const first = await attach(t, { server, path: '/ops/a' });
  for (const path of ['ops/a/', '/ops', '/'])
    assert.match(await warningsAt(path), /Another agent serves \/ops\/a /);
  assert.equal(await warningsAt('/op'), '');
  await first.agent.close();
  assert.equal(await warningsAt('/ops/a'), '');
});

test("a closed agent leaves no listener on the application's connections", async (t) => {
  const { server, origin } = (await appServer(t, 'http', (_, response) => response.end()))!;
  const pool = new Agent({ keepAlive: true, maxSockets: 1 });
  defer(t, () => pool.destroy());
  const visit = async (path) => text((await once(get(origin + path, { agent: pool }), 'response'))[0]);
  const [[socket]] = await Promise.all([once(server, 'connection'), visit('/')]);
  const before = socket.listenerCount('close');
  const { agent } = await attach(t, { server });
  await visit('/mbean/health');
  assert.ok(socket.listenerCount('close') > before);
  await agent.close();
  assert.equal(socket.listenerCount('close'), before);
});
