import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startHost } from '../support/host';

const TOO_LARGE = ['Shared', 'Sparse', 'Repeated', 'Bytes', 'Escapes', 'Deep', 'Endless'];

async function application(api, start) {
  const agent = await start();
  const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 1);
  const megabyte = 'x'.repeat(2 ** 20);
  const endless = () => ({ toJSON: endless });
  const values = {
    shared: () => nested(40, (inner) => ({ a: inner, b: inner })),
    sparse: () => Object.assign([], { length: 1e9 }),
    repeated: () => Array(10_000).fill(megabyte),
    bytes: () => Buffer.alloc(300 * 2 ** 20),
    escapes: () => Array(30).fill('\0'.repeat(2 ** 20)),
    deep: () => nested(100_000, (inner) => [inner]),
    endless,
    small: () => 1,
  };
  const register = (name, mbean) => {
    const attributes = Object.fromEntries(Object.keys(mbean).map((key) => [key, {}]));
    agent.register(api.defineMBean(mbean, { name, attributes }));
  };
  register('a:type=Huge', values);
  register('b:type=Large', { text: () => megabyte.repeat(20), list: () => Array(500_000).fill(1) });
  register(
    'c:type=Many',
    Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`a${n}`, () => megabyte])),
  );
}

test('a value that is too wide, deep or repetitive is refused, and spoils no other', async (t) => {
  const vic = await (await startHost(t, application)).open('vic');
  const { values, errors } = await vic.call('getAttributes', 'a:type=Huge');
  assert.deepEqual(values, { Small: 1 });
  assert.deepEqual(
    Object.entries<any>(errors).map(([name, { code }]) => [name, code]),
    TOO_LARGE.map((name) => [name, -32009]),
  );
  assert.match(errors.Shared.message, /^Shared of a:type=Huge .* larger than 32 MiB/);

  const large = await vic.call('getAttributes', 'b:type=Large');
  assert.deepEqual([large.values.Text.length, large.values.List.length], [20 * 2 ** 20, 500_000]);
  const many = await vic.call('getAttributes', 'c:type=Many');
  assert.deepEqual([Object.keys(many.values).length, many.errors.A499.code], [31, -32009]);
});
