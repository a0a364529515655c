import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ObjectName } from '../../src/index';
import { METHODS } from '../../src/protocol/methods';
import { CONFIG, testAgent } from '../support/agent';
import { bearer, openSocket } from '../support/rpc';
import { SAMPLE, Sample } from '../support/sample';

const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 1000), seed: Number(process.env.FUZZ_SEED ?? 1) };
const pieces = (...parts) => fc.string({ unit: fc.constantFrom(...parts), maxLength: 30 });
const names = pieces('d', ':', 'k', '=', ',', '*', '?', '"', '\\', '\n', ' ', 'd:k=v', '\ud800');

test('any text is an object name that parses again to itself, or is malformed', () => {
  fc.assert(
    fc.property(names, (text) => {
      let name;
      try {
        name = ObjectName.parse(text);
      } catch (error: any) {
        return assert.equal(error.code, -32005);
      }
      assert.equal(ObjectName.parse(name.canonicalName).canonicalName, name.canonicalName);
      assert.equal(name.matches(text), !name.isPattern);
    }),
    RUNS,
  );
});

test('any message gets valid JSON-RPC with a documented error, and never an internal one', async (t) => {
  const { agent } = await testAgent(t, { 'a.cfg': 'k=v\n' });
  agent.register(new Sample());
  const { ws, texts } = await openSocket(t, agent.url, bearer(agent.token));
  const operations = agent.mbeans.getMBeanInfo(CONFIG).operations.map(({ name }) => name);
  const word = fc.constantFrom(
    SAMPLE,
    CONFIG,
    '*:*',
    'a',
    'k',
    'MaxSize',
    'Label',
    'echo',
    'subtract',
    '__proto__',
    'toString',
    '',
  );
  const value = fc.oneof(
    word,
    word,
    names,
    fc.jsonValue({ maxDepth: 2 }),
    fc.dictionary(fc.oneof(word, fc.constantFrom('set', 'delete')), fc.jsonValue({ maxDepth: 2 }), {
      maxKeys: 2,
    }),
  );
  const values = fc.array(value, { maxLength: 4 });
  const call = (method, params) =>
    fc.record({ jsonrpc: fc.constant('2.0'), id: fc.jsonValue({ maxDepth: 0 }), method, params });
  const request = fc.oneof(
    call(
      fc.constantFrom(...Object.keys(METHODS).filter((name) => name !== 'login')),
      fc.oneof(values, value),
    ),
    call(fc.constant('invoke'), fc.tuple(fc.constant(CONFIG), fc.constantFrom(...operations), values)),
  );
  const whole = fc
    .oneof(request, fc.array(request, { maxLength: 3 }))
    .map((message) => JSON.stringify(message));
  const damaged = fc
    .tuple(whole, fc.nat(), pieces('"', '\\', '[', ']', '{', '}', ',', '"id":', '1'))
    .map(([text, at, junk]) => `${text.slice(0, at % text.length)}${junk}`);

  await fc.assert(
    fc.asyncProperty(fc.oneof(whole, whole, damaged), async (message) => {
      ws.send(message);
      const reply = JSON.parse(await texts.next((text) => !text.includes('"handleNotification"')));
      for (const { jsonrpc, error, ...rest } of [reply].flat()) {
        assert.deepEqual([jsonrpc, Object.keys(rest)], ['2.0', error ? ['id'] : ['id', 'result']]);
        if (!error) continue;
        assert.match(String(error.code), /^-(32700|3260[012]|3200[1-9])$/, error.message);
        if (error.code === -32006) assert.ok(error.data.code, error.message);
      }
    }),
    RUNS,
  );
});
