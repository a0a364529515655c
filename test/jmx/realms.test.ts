import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { encode } from '../../src/client/wire';
import { toJson } from '../../src/jmx/json';

const COLLECTIONS = `[new Map([['a', 1]]), new Set([2]), new Uint8Array([1, 2, 3])]`;

test("another context's built-in objects travel as our own do", () => {
  assert.deepEqual(
    toJson(runInNewContext(`[...${COLLECTIONS}, new ArrayBuffer(3), new RangeError('far')]`)),
    [{ a: 1 }, [2], 'AQID', 'AAAA', { name: 'RangeError', message: 'far' }],
  );
  const sent = encode(1, { method: 'invoke', params: runInNewContext(COLLECTIONS) });
  assert.deepEqual(JSON.parse(sent).params, [{ a: 1 }, [2], 'AQID']);
});
