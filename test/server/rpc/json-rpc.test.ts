// The examples of the JSON-RPC 2.0 specification, with the agent's methods in place of its imaginary ones.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { testAgent } from '../../support/agent';
import { bearer, openSocket, post } from '../../support/rpc';
import { SAMPLE, Sample } from '../../support/sample';

/** Each gives a function from a message to the text of its reply, or to undefined if none comes. */
const transports = {
  async WebSocket(t, agent) {
    const { ws, texts } = await openSocket(t, agent.url, bearer(agent.token));
    return async (message, { silent = false } = {}) => {
      ws.send(message);
      if (!silent) return texts.next();
      ws.send('{"jsonrpc":"2.0","id":"marker","method":"whoami"}');
      const text = await texts.next();
      return text.includes('"marker"') ? undefined : text;
    };
  },
  async HTTP(_t, agent) {
    return async (message) => {
      const { status, text } = await post(agent.url, message, bearer(agent.token));
      assert.equal(status, text ? 200 : 204);
      return text || undefined;
    };
  },
};

const invoke = (id, operation, params) => ({
  jsonrpc: '2.0',
  method: 'invoke',
  params: [SAMPLE, operation, params],
  id,
});
const brief = (reply) =>
  Array.isArray(reply) ? reply.map(brief) : [reply.id, reply.error?.code ?? reply.result];
const INVALID = [null, -32600];

const examples = {
  'positional parameters': [invoke(1, 'subtract', [42, 23]), [1, 19]],
  'positional parameters the other way round': [invoke(2, 'subtract', [23, 42]), [2, -19]],
  'named parameters in any order': [
    {
      jsonrpc: '2.0',
      method: 'invoke',
      params: { params: { subtrahend: 23, minuend: 42 }, operation: 'subtract', name: SAMPLE },
      id: 3,
    },
    [3, 19],
  ],
  'a method that does not exist': [{ jsonrpc: '2.0', method: 'foobar', id: '1' }, ['1', -32601]],
  'invalid JSON': ['{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', [null, -32700]],
  'an invalid request': [{ jsonrpc: '2.0', method: 1, params: 'bar' }, INVALID],
  'a batch of invalid JSON': [
    '[{"jsonrpc": "2.0", "method": "whoami", "id": "1"},{"jsonrpc": "2.0", "method"]',
    [null, -32700],
  ],
  'an empty batch': [[], INVALID],
  'a batch of one invalid request': [[1], [INVALID]],
  'a batch of invalid requests': [
    [1, 2, 3],
    [INVALID, INVALID, INVALID],
  ],
  'a mixed batch': [
    [
      invoke('1', 'subtract', [9, 2]),
      invoke(undefined, 'echo', [7]),
      invoke('2', 'subtract', [42, 23]),
      { foo: 'boo' },
      { jsonrpc: '2.0', method: 'foo.get', params: { name: 'myself' }, id: '5' },
      invoke('9', 'echo', [['hello', 5]]),
    ],
    [['1', 7], ['2', 19], INVALID, ['5', -32601], ['9', ['hello', 5]]],
  ],
  'a nested batch': [[[]], [INVALID]],
  'a request inside a string': [JSON.stringify(JSON.stringify(invoke(1, 'echo', [1]))), INVALID],
  'an empty message': ['', [null, -32700]],
  'an invalid request with an id': [{ method: 'whoami', id: 4 }, [4, -32600]],
  'an id that is an object': [{ jsonrpc: '2.0', method: 'whoami', id: {} }, INVALID],
  'a method named like a member of Object': [{ jsonrpc: '2.0', method: 'constructor', id: 1 }, [1, -32601]],
  'a parameter of the wrong type': [
    { jsonrpc: '2.0', method: 'getAttribute', params: [1, 2], id: 1 },
    [1, -32602],
  ],
  'a parameter that does not exist': [
    { jsonrpc: '2.0', method: 'queryNames', params: { patern: '*:*' }, id: 1 },
    [1, -32602],
  ],
  'failing calls beside a good one': [
    [
      invoke(1, 'fail'),
      invoke(2, 'reject'),
      invoke(3, 'cycle'),
      invoke(4, 'hang'),
      invoke(5, 'nope'),
      invoke(6, 'echo', ['fine']),
    ],
    [
      [1, -32006],
      [2, -32006],
      [3, -32006],
      [4, -32010],
      [5, -32003],
      [6, 'fine'],
    ],
  ],
};

for (const [transport, open] of Object.entries(transports)) {
  describe(`over ${transport}`, () => {
    async function start(t) {
      const { agent } = await testAgent(t, {}, { settings: { 'limits.callTimeout': 50 } });
      const sample = new Sample();
      agent.register(sample);
      return { sample, ask: await open(t, agent) };
    }

    for (const [name, [message, expected]] of Object.entries<any>(examples)) {
      test(`${name} gets its answer`, async (t) => {
        const { ask } = await start(t);
        const text = await ask(typeof message === 'string' ? message : JSON.stringify(message));
        assert.deepEqual(brief(JSON.parse(text)), expected);
        assert.ok([JSON.parse(text)].flat().every(({ jsonrpc }) => jsonrpc === '2.0'));
        assert.doesNotMatch(text, /\.js:\d+/);
      });
    }

    test('notifications run and get no reply, also when they fail or fill a batch', async (t) => {
      const { ask, sample } = await start(t);
      const set = (size) => ({ jsonrpc: '2.0', method: 'setAttribute', params: [SAMPLE, 'MaxSize', size] });
      for (const message of [set(3), { jsonrpc: '2.0', method: 'foobar' }, [set(4), set(0)]]) {
        assert.equal(await ask(JSON.stringify(message), { silent: true }), undefined);
      }
      assert.equal(sample.maxSize, 4);
    });

    test('every id is echoed as it was sent', async (t) => {
      const { ask } = await start(t);
      for (const id of ['null', '0', '-0', '1.50', '1e400', '12345678901234567890123', '""', '"a\\"b"']) {
        const request = `{"params":["${SAMPLE}","echo",[{"id":5}]], "id" : ${id},"jsonrpc":"2.0","method":"invoke"}`;
        const reply = `{"jsonrpc":"2.0","id":${id},"result":{"id":5}}`;
        assert.equal(await ask(request), reply);
        assert.equal(await ask(`[${request},${request}]`), `[${reply},${reply}]`);
      }
    });
  });
}
