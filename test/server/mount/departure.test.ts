import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent } from 'node:http';
import * as http2 from 'node:http2';
import { test } from 'node:test';
import { WebSocketServer } from 'ws';
import { defineMBean } from '../../../src/index';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { Inbox } from '../../support/inbox';
import { bearer, http, openSocket, rpcCall } from '../../support/rpc';
import { appServer, KINDS } from './servers';

const NAME = 'test:type=Waiter';
/** None of these timeouts may be what ends a connection. */
const PATIENT = { settings: { 'limits.callTimeout': 3_600_000, 'limits.idleTimeout': 3_600_000 } };
const closed = (server) => once(server.close() ?? server, 'close');

/** An agent with an operation that answers when the test says so. */
async function attached(t, kind = 'http') {
  const app = await appServer(t, kind, (_, response) => response.end('app'));
  if (!app) return undefined;
  app.server.keepAliveTimeout = 3_600_000;
  const { agent } = await testAgent(t, {}, { server: app.server, ...PATIENT });
  const calls = new Inbox<any>();
  const waiter = { wait: () => new Promise((resolve) => calls.push(resolve)) };
  agent.register(defineMBean(waiter, { name: NAME, operations: { wait: {} } }));
  return { ...app, agent, calls, open: () => openSocket(t, agent.url, bearer(agent.token), { ca: app.ca }) };
}

for (const kind of KINDS) {
  test(`an ${kind} server closes while clients are idle, not logged in, or deaf`, async (t) => {
    const app = await attached(t, kind);
    if (!app) return;
    const [idle, deaf] = [await app.open(), await app.open()];
    const stranger = await openSocket(t, app.agent.url, {}, { ca: app.ca });
    deaf.ws.pause();
    if (kind === 'http2') {
      const session = http2.connect(app.origin, { ca: app.ca });
      defer(t, () => session.destroy());
      await once(session.request({ ':path': '/mbean/' }).resume(), 'end');
    }
    await closed(app.server);
    assert.deepEqual([await idle.closed, await stranger.closed], [1001, 1001]);
  });
}

for (const answers of [true, false]) {
  test(`at the close, a call that ${answers ? 'ends is answered' : 'hangs is dropped'}`, async (t) => {
    const { server, agent, calls, open, origin } = await attached(t);
    const socket = await open();
    const overSocket = Promise.race([socket.call('invoke', NAME, 'wait', []), socket.closed]);
    const overHttp = http(`${origin}/mbean/rpc`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...bearer(agent.token) },
      body: JSON.stringify(rpcCall('invoke', NAME, 'wait', [])),
      agent: new Agent({ keepAlive: true }),
    }).then(
      ({ json }) => json.result,
      ({ code }) => code,
    );
    const pending = [await calls.next(), await calls.next()];
    const closing = closed(server);
    if (answers) for (const resolve of pending) resolve('done');
    await closing;
    assert.deepEqual([await overSocket, await overHttp], answers ? ['done', 'done'] : [1001, 'ECONNRESET']);
  });
}

test("closing leaves the application's own WebSocket open", async (t) => {
  const { server, origin, open } = await attached(t);
  new WebSocketServer({ server }).on('connection', (ws) => ws.on('message', () => ws.send('{}')));
  const [own, ours] = [await openSocket(t, `${origin}/live`), await open()];
  server.close();
  await ours.closed;
  own.ws.send('still there?');
  assert.equal(await own.texts.next(), '{}');
});

test('a server that listens again serves the agent again', async (t) => {
  const { server, agent, open } = await attached(t);
  await open();
  await closed(server);
  assert.equal(agent.url, undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  assert.equal(await (await open()).call('getDefaultDomain'), 'DefaultDomain');
});
