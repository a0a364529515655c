import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hottest, placeOf, readProfile } from '../../../src/diagnostics/profile/call-tree';
import { HeapCensus } from '../../../src/diagnostics/profile/heap-census';

const frame = (functionName, url = '') => ({ functionName, url, lineNumber: url ? 4 : -1, columnNumber: 0 });
const rows = (call) => hottest(call).map((each) => [each.function, placeOf(each), each.self, each.total]);

test('a CPU profile counts recursion once, and leaves out idle time and its own start', () => {
  const walk = frame('walk', 'file:///srv/my%20shop/a.mjs');
  const { root, duration } = readProfile(
    JSON.stringify({
      startTime: 0,
      endTime: 100_000,
      nodes: [
        { id: 1, callFrame: frame('(root)'), children: [2, 3] },
        { id: 2, callFrame: frame('(idle)') },
        { id: 3, callFrame: walk, children: [4] },
        { id: 4, callFrame: walk, children: [5] },
        { id: 5, callFrame: frame('', 'data:text/javascript,secret') },
      ],
      samples: [3, 4, 5, 5, 2, 2],
      timeDeltas: [50_000, 1000, 2000, 8000, -5, 30_000],
    }),
  );
  assert.deepEqual([root.total, duration], [11, 100]);
  assert.deepEqual(rows(root), [
    ['(anonymous)', '<data>:5', 8, 8],
    ['walk', '/srv/my shop/a.mjs:5', 3, 11],
  ]);
});

test("an allocation profile joins one function's nodes, and drops those that hold nothing", () => {
  const node = (name, selfSize, ...children) => ({ callFrame: frame(name, 'a.js'), selfSize, children });
  const head = node('(root)', 0, node('a', 1, node('b', 2)), node('none', 0), node('a', 4), node('b', 16));
  const { root } = readProfile(JSON.stringify({ head }));
  assert.deepEqual(
    root.children.map(({ callee, total }) => `${callee.function} ${total}`),
    ['b 16', 'a 7'],
  );
  assert.deepEqual(rows(root), [
    ['b', 'a.js:5', 18, 18],
    ['a', 'a.js:5', 5, 7],
  ]);
});

test("a built-in's allocations count for its caller", () => {
  const node = (callFrame, selfSize, ...children) => ({ callFrame, selfSize, children });
  const builtIn = node(frame('map'), 8, node(frame('each', 'a.js'), 2));
  const head = node(frame('(root)'), 0, node(frame('load', 'a.js'), 1, builtIn), node(frame('(V8 API)'), 1));
  assert.deepEqual(rows(readProfile(JSON.stringify({ head })).root), [
    ['load', 'a.js:5', 9, 11],
    ['each', 'a.js:5', 2, 2],
    ['(V8 API)', '', 1, 1],
  ]);
});

test('what is no profile says so', () => {
  for (const text of ['', '{"nodes":[', '{}', 'null', '{"head":{}}'])
    assert.throws(() => readProfile(text), /no whole profile/);
});

test("a snapshot's census is the same however it is cut, and shows no string's content", () => {
  const meta = { node_fields: ['type', 'name', 'id', 'self_size'], node_types: [['string', 'object']] };
  const snapshot = Buffer.from(
    `{"snapshot":${JSON.stringify({ meta })},\n"nodes":[1,3,1,120\n,0,1,3,1000\n,1,3,5,120\n,1,2,7,16\n],\n` +
      `"edges":[1,2,3\n],\n"strings":["<dummy>",\n"hunter2 \\"]\\n${'x'.repeat(5000)}",\n"Caf\\u00E9",\n"Session"]}`,
  );
  for (const step of [1, 2, 3, 7, 64, 1e6]) {
    // Newer versions of V8 break no lines.
    const bytes = step % 2 ? snapshot : snapshot.filter((byte) => byte !== 10);
    const census = new HeapCensus();
    for (let at = 0; at < bytes.length; at += step) census.add(bytes.subarray(at, at + step));
    assert.deepEqual(census.result(), [
      { name: '(string)', count: 1, size: 1000 },
      { name: 'Session', count: 2, size: 240 },
      { name: 'Café', count: 1, size: 16 },
    ]);
  }
  const unknown = new HeapCensus();
  unknown.add(Buffer.from('{"snapshot":{},"nodes":[1],"strings":[""]}'));
  assert.equal(unknown.result(), undefined);
});
