const { mkdirSync, mkdtempSync, readFileSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { startAgent } = require('mbean-agent');
const { connect } = require('mbean-agent/client');

jest.setTimeout(60_000);

const base = mkdtempSync(path.join(__dirname, 'base-'));
const file = path.join(base, 'etc/shop.cfg');
const logger = { error: jest.fn(), warn: jest.fn(), info() {}, debug() {} };
let agent, client, config;

beforeAll(async () => {
  mkdirSync(path.join(base, 'etc'));
  writeFileSync(file, '# Kept\nsize = 1\n');
  agent = await startAgent({ base, port: 0, logger });
  client = await connect(agent.url, { token: agent.token });
  config = client.proxy('org.apache.karaf:type=config,name=*');
});

afterAll(async () => {
  await client.close();
  await agent.close();
  expect([...logger.error.mock.calls, ...logger.warn.mock.calls]).toEqual([]);
});

test('a setProperty over a WebSocket reaches the file', async () => {
  await config.setProperty('shop', 'size', '2');
  expect(readFileSync(file, 'utf8')).toBe('# Kept\nsize = 2\n');
});

// Jest runs this in a context of its own, where Node's errors are no instances of `Error`.
test('a configuration that has no file yet is created', async () => {
  await config.update('stock', { size: '5' });
  expect(readFileSync(path.join(base, 'etc/stock.cfg'), 'utf8')).toBe('size = 5\n');
});

test('a hand edit reaches a binding', async () => {
  class Shop {
    size = 0;
  }
  const changed = new Promise((resolve) => agent.config.bind('shop', Shop).onChange(resolve));
  writeFileSync(file, 'size = 3\n');
  expect((await changed).size).toBe(3);
});

test("the console's page loads", async () => {
  const page = new URL('./', agent.url.replace('ws', 'http'));
  expect(await (await fetch(page)).text()).toContain('console.js');
  expect((await fetch(new URL('console.js', page))).status).toBe(200);
});

test('an agent closes under fake timers', async () => {
  const other = await startAgent({ base: mkdtempSync(path.join(__dirname, 'base-')), port: 0, logger });
  jest.useFakeTimers();
  await expect(other.close()).resolves.toBeUndefined();
  jest.useRealTimers();
});
