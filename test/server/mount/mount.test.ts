import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import * as http2 from 'node:http2';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { WebSocketServer } from 'ws';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { bearer, openSocket, rpcCall } from '../../support/rpc';
import { appServer, converse, head, KINDS } from './servers';

const CLOSE = 'Connection: close';
const H2C = ['Connection: Upgrade, HTTP2-Settings, close', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk'];
const WEBSOCKET = [
  'Connection: Upgrade, close',
  'Upgrade: websocket',
  'Sec-WebSocket-Version: 13',
  'Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==',
];
/** What is sent at once, and what is sent once the server has seen that. */
const REQUESTS = [
  [head('GET /a', CLOSE)],
  [head('GET /mbeans', ...H2C)],
  [head('POST /a', ...H2C, 'Content-Length: 4') + 'body'],
  [head('POST /a', ...H2C, 'Content-Length: 4'), 'body'],
  [head('POST /a', ...H2C, 'Transfer-Encoding: chunked'), '4\r\nbody\r\n0\r\n\r\n'],
  [head('POST /a', ...H2C, 'Expect: 100-continue', 'Content-Length: 4'), 'body'],
  [head('POST /a', CLOSE, 'Expect: 100-continue', 'Content-Length: 4'), 'body'],
  [head('GET /a', CLOSE, 'Expect: miracles')],
  [head('GET /live', ...WEBSOCKET)],
  [head('GET /other', ...WEBSOCKET)],
  [head('CONNECT app.example:443')],
  [head('OPTIONS *', CLOSE)],
  [head('GET http://app.example/mbean/health', CLOSE)],
];

const echo = (request, response) =>
  void text(request).then(
    (body) => response.end(JSON.stringify([request.url, request.rawHeaders, request.headers, body])),
    () => {},
  );
const answer = (socket, status) => socket.on('error', () => {}).end(`HTTP/1.1 ${status} Mine\r\n\r\n`);

const HABITS = {
  'no other listener': () => {},
  'ws on the whole server': (server) => new WebSocketServer({ server }),
  'ws on a path': (server) => new WebSocketServer({ server, path: '/live' }),
  'listeners that are taken off and wrapped, as by socket.io': (server) => {
    const earlier = server.listeners('request');
    server.removeAllListeners('request').removeAllListeners('upgrade');
    server.on('request', (...args) => earlier.forEach((listener) => listener(...args)));
    server.on('upgrade', (_, socket) => answer(socket, 400 + server.listenerCount('upgrade')));
  },
  'listeners for CONNECT and Expect': (server) => {
    server.on('connect', (_, socket) => answer(socket, 200));
    for (const event of ['checkContinue', 'checkExpectation'])
      server.on(event, (_, response) => response.writeHead(412).end());
  },
};

/** What the application's clients hear, and which events its server emits. */
async function behaviourOf({ server, dial }) {
  const { emit } = server;
  const seen: unknown[] = [];
  let onSeen;
  server.emit = (event, ...args) => {
    if (!event.endsWith('Listener')) seen.push(event);
    if (/^(request|check)/.test(event)) onSeen();
    return emit.call(server, event, ...args);
  };
  for (const [first, later] of REQUESTS)
    seen.push(await converse(dial(), first, later, new Promise((resolve) => (onSeen = resolve))));
  server.emit = emit;
  return seen;
}

async function assertAgentAnswers(t, { dial, ca }, agent) {
  const socket = await openSocket(t, agent.url, bearer(agent.token), { ca });
  assert.equal(await socket.call('getDefaultDomain'), 'DefaultDomain');
  const body = JSON.stringify(rpcCall('getDefaultDomain'));
  const post = (...headers) =>
    head(
      'POST /mbean/rpc',
      `Authorization: Bearer ${agent.token}`,
      'Content-Type: application/json',
      `Content-Length: ${body.length}`,
      ...headers,
    );
  assert.match(await converse(dial(), post(...H2C) + body), /DefaultDomain/);
  assert.match(await converse(dial(), post(...H2C, 'Expect: 100-continue'), body), /100[^]*DefaultDomain/);
  assert.match(await converse(dial(), post(CLOSE, 'Expect: miracles') + body), /^HTTP\/1.1 417/);
}

for (const kind of KINDS) {
  for (const [name, habit] of Object.entries(HABITS)) {
    test(`an ${kind} server with ${name} behaves the same with an agent, whichever came first`, async (t) => {
      const [plain, early, late] = [
        await appServer(t, kind, echo),
        await appServer(t, kind, echo),
        await appServer(t, kind, echo),
      ];
      if (!plain) return;
      habit(plain.server);
      const expected = await behaviourOf(plain);
      for (const app of [early, late]) {
        if (app === early) habit(app.server);
        const { agent } = await testAgent(t, {}, { server: app.server });
        if (app === late) habit(app.server);
        assert.deepEqual(await behaviourOf(app), expected);
        await assertAgentAnswers(t, app, agent);
        assert.equal(app.server.listenerCount('upgrade'), plain.server.listenerCount('upgrade'));
      }
    });
  }
}

test("the application's shouldUpgradeCallback decides for its own requests alone", async (t) => {
  if (!('shouldUpgradeCallback' in createServer())) return t.skip('This Node has no shouldUpgradeCallback');
  const app = await appServer(t, 'http', echo, { shouldUpgradeCallback: ({ url }) => url === '/live' });
  new WebSocketServer({ server: app.server });
  const before = await behaviourOf(app);
  const { agent } = await testAgent(t, {}, { server: app.server });
  assert.deepEqual(await behaviourOf(app), before);
  await assertAgentAnswers(t, app, agent);
});

test('two agents share a server, and each leaves it as it was', async (t) => {
  const app = await appServer(t, 'http', echo);
  const [before, keys] = [await behaviourOf(app), { ...app.server }];
  const first = await testAgent(t, {}, { server: app.server, path: '/first' });
  const second = await testAgent(t, {}, { server: app.server });
  await openSocket(t, first.agent.url);
  await assertAgentAnswers(t, app, second.agent);
  await second.agent.close();
  await openSocket(t, first.agent.url);
  await first.agent.close();
  assert.deepEqual(await behaviourOf(app), before);
  for (const name of ['emit', 'close', 'shouldUpgradeCallback'])
    assert.equal(app.server[name], keys[name] ?? Object.getPrototypeOf(app.server)[name]);
});

test('on its own port, the agent serves a POST that asks for h2c', async (t) => {
  const { agent } = await testAgent(t, {}, { auth: false });
  const body = JSON.stringify(rpcCall('getDefaultDomain'));
  const headers = [...H2C, 'Content-Type: application/json', `Content-Length: ${body.length}`];
  const socket = connect(Number(new URL(agent.url).port), '127.0.0.1');
  assert.match(await converse(socket, head('POST /rpc', ...headers) + body), /DefaultDomain/);
});

test('a target may be a whole URL, whose host then counts, or * for OPTIONS', async (t) => {
  const { origin } = await testAgent(t);
  const app = await appServer(t, 'http', echo);
  await testAgent(t, {}, { server: app.server });
  const own = () => connect(Number(new URL(origin).port), '127.0.0.1');
  for (const [dial, line, status] of [
    [own, `GET ${origin}/health`, /^\S+ 200 [^]*"status"/],
    [own, `GET ${origin.toUpperCase()}/health?a=b`, /^\S+ 200 /],
    [own, `GET ${origin}`, /^\S+ 200 [^]*text\/html/],
    [own, `GET ${origin}/metrics`, /^\S+ 401 /],
    [own, 'GET http://rebound.example/health', /^\S+ 403 /],
    [own, 'GET ftp://127.0.0.1/health', /^\S+ 404 /],
    [own, 'OPTIONS *', /^\S+ 200 /],
    [own, 'GET *', /^\S+ 404 /],
    [app.dial, `GET ${app.origin}/mbean/health`, /^\S+ 200 [^]*"status"/],
    [app.dial, `GET ${app.origin}/health`, /"Host"/],
  ] as const)
    assert.match(await converse(dial(), head(line, CLOSE)), status, line);
  assert.match(await converse(own(), head(`GET ${origin}/rpc`, ...WEBSOCKET)), /^\S+ 101 /);
});

test('over HTTP/2 the agent knows its own origin, and checks the host', async (t) => {
  const app = await appServer(t, 'http2', (_, response) => response.end('app'));
  if (!app) return;
  await testAgent(t, {}, { server: app.server });
  const session = http2.connect(app.origin, { ca: app.ca });
  defer(t, () => session.destroy());
  const ask = async (path, headers = {}) => {
    const stream = session.request({ ':path': path, ...headers });
    const [{ ':status': status }] = await once(stream, 'response');
    return `${status} ${await text(stream)}`;
  };
  assert.equal(await ask('/a'), '200 app');
  assert.match(await ask('/mbean/health', { origin: app.origin }), /^200 .*status/);
  assert.match(await ask('/mbean/health', { origin: 'https://other.example' }), /^403/);
  assert.match(await ask('/mbean/health', { ':authority': 'rebound.example' }), /^403/);
});
