import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { promisify } from 'node:util';
import Ajv from 'ajv';
import * as jayson from 'jayson/promise';
import { Client } from 'rpc-websockets';
import { METHODS } from '../../src/protocol/methods';
import { CONFIG, testAgent } from '../support/agent';
import { defer } from '../support/cleanup';
import { bearer, openSocket } from '../support/rpc';
import { findTool, TOOLS } from '../support/system-tools';

const FILES = { 'log.cfg': '# Entries kept\nsize = 500\n' };
const SET = [CONFIG, 'setProperty', ['log', 'size', '1000']];
const CHANGED = '# Entries kept\nsize = 1000\n';

test("jayson's WebSocket client logs in, introspects, writes, and sees a hand edit", async (t) => {
  const { agent, read, save } = await testAgent(t, FILES);
  const client: any = jayson.Client.websocket({ url: agent.url });
  defer(t, () => client.ws.terminate());
  await once(client.ws, 'open');
  const call = async (method, params) => (await client.request(method, params)).result;

  assert.deepEqual(await call('login', { token: agent.token }), { user: 'karaf', roles: ['admin'] });
  assert.equal((await call('getMBeanInfo', [CONFIG])).className, 'ConfigMBean');
  assert.equal(await call('invoke', SET), null);
  assert.equal(read('log.cfg'), CHANGED);

  const seen = new Promise((resolve) => agent.config.onChange(resolve));
  save('log.cfg', 'size = 7\n');
  await seen;
  assert.equal(await call('invoke', [CONFIG, 'getProperty', ['log', 'size']]), '7');
});

test("jayson's HTTP client writes", async (t) => {
  const { agent, read } = await testAgent(t, FILES);
  const { hostname, port } = new URL(agent.url);
  const client = jayson.Client.http({ hostname, port, headers: bearer(agent.token) });
  assert.equal((await client.request('invoke', SET)).result, null);
  assert.equal(read('log.cfg'), CHANGED);
});

test('rpc-websockets writes and receives notifications', async (t) => {
  const { agent, read } = await testAgent(t, FILES);
  const client = new Client(agent.url, { reconnect: false });
  defer(t, () => client.close());
  await new Promise((resolve) => client.once('open', resolve));
  await client.call('login', { token: agent.token });
  await client.call('addNotificationListener', [CONFIG]);
  const pushed = new Promise<any>((resolve) => client.once('handleNotification', resolve));
  await client.call('invoke', SET);
  assert.equal(read('log.cfg'), CHANGED);
  assert.equal((await pushed).notification.type, 'config.updated');
});

test('curl writes, also when it offers an upgrade to HTTP/2', async (t) => {
  const curl = await findTool(TOOLS.curl);
  if (curl.skip) return t.skip(curl.skip);
  for (const flags of [[], ['--http2']]) {
    const { agent, origin, read } = await testAgent(t, FILES);
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'invoke', params: SET });
    const args = [
      '-sS',
      '--noproxy',
      '*',
      ...flags,
      '--oauth2-bearer',
      agent.token,
      '-H',
      'content-type: application/json',
      '-d',
      body,
      `${origin}/rpc`,
    ];
    const { stdout } = await promisify(execFile)(curl.path, args, { env: curl.env });
    assert.equal(stdout, '{"jsonrpc":"2.0","id":1,"result":null}');
    assert.equal(read('log.cfg'), CHANGED);
  }
});

test('rpc.discover gives a valid OpenRPC document of every method', async (t) => {
  const { agent } = await testAgent(t);
  const document = await (await openSocket(t, agent.url, bearer(agent.token))).call('rpc.discover');
  const { $schema: _dialect, ...schema } = require('@open-rpc/meta-schema').openrpcDocument;
  // The meta-schema refers to JSON Schema's own by a web address; draft 7 stands in for it.
  const local = JSON.stringify(schema)
    .replaceAll(
      /https:\/\/meta\.json-schema\.tools\/?#\/definitions\/JSONSchemaObject/g,
      'http://json-schema.org/draft-07/schema#',
    )
    .replaceAll(/https:\/\/meta\.json-schema\.tools\/?/g, 'http://json-schema.org/draft-07/schema');
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(JSON.parse(local));
  assert.ok(validate(document), JSON.stringify(validate.errors));
  assert.equal(validate({ ...document, methods: [{ name: 'no params' }] }), false);
  assert.deepEqual(
    document.methods.map(({ name }) => name),
    Object.keys(METHODS),
  );
});
