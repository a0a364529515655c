import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { root } from '../../support/project';
import { http } from '../../support/rpc';
import { FAULTY, POOL, registerTwins } from './twins';

const below = (prefix, ...rests) => rests.map((rest) => prefix + rest);
const on = (type, ...rests) => rests.map((rest) => ({ type, mbean: POOL, ...rest }));

/** A string is a GET's path, and anything else is posted. They run in order, so reads see the writes. */
const SAME = [
  ...below(`/read/${POOL}`, '', '/*', '/Size', '/Size/', '/Size,Open', '/Nope', '/Size,Nope', '/Size/x'),
  ...below(`/read/${POOL}/`, 'Size,Nope?ignoreErrors=true', 'Size?canonicalNaming=false'),
  ...below(`/read/${POOL}/Usage/`, 'east', 'east/max', 'a!/b', 'a!%2Fb', 'nope', '*/used', '*/nope'),
  ...below(`/read/${POOL}/Hosts`, '/1', '/7', '/x', '?maxCollectionSize=2'),
  ...below(`/read/${POOL}`, '/Hosts,Usage?maxDepth=1', '/Hosts?maxObjects=2'),
  ...below('/read/twin:*', '', '/Size', '/Size?canonicalNaming=false', '/Nope', '/Size,Nope', '?maxDepth=1'),
  ...below('/read/twin:*/Usage/', '*/*/used', '*/Usage/east', 'used', 'twin:name=main,type=Pool/Usage/east'),
  ...below('/read', '', '/bad/X', '/none:*', '/none:*/Size', '/none:a=b/X'),
  ...below('/read/', `${FAULTY}?ignoreErrors=true`, 'faulty:*?ignoreErrors=true'),
  '/read/twin:type=Pool,name=!%22jdbc!/main!%22/Size',
  `?p=/read/${POOL}/Size`,
  ...below(`/write/${POOL}/`, 'Size/11', 'Size', 'Ratio/1', 'Nope/1', 'Open/false'),
  ...below(`/write/${POOL}/Label/`, '%22%22', '[null]', 'a!/b!!%20%C3%A9'),
  `/read/${POOL}`,
  ...below(`/exec/${POOL}/add`, '/1/2', '/1', '/1/2/3', '(long,long)/1/2', '(int)/1'),
  ...below(`/exec/${POOL}`, '', '/reset', '/reset()', '/nope', '/not/true', '/echo/[null]', '/echo/%22%22'),
  ...below(`/exec/${POOL}/pick`, '(java.lang.String)/a', '(java.lang.String,long)/a/1'),
  '/exec/none:a=b/reset',
  ...below('/search', '', '/twin:*', '/twin:*?canonicalNaming=false', '/no:*', '/bad', `/${POOL}`),
  ...below('/list/twin', '', '?maxDepth=1', '?maxDepth=2', '?maxDepth=1&canonicalNaming=false', '/bad'),
  ...below('/list/twin/type=Pool,name=main', '', '/op', '/op/add', '/attr/Size', '/attr/Nope', '/nope'),
  ...below('/list/faulty', '?maxDepth=3', '/type=Faulty/op', '/type=Faulty?maxDepth=1'),
  '/list/nope',
  '/nope/x',
  [],
  3,
  {},
  [1],
  { type: 'nope' },
  { type: 'read' },
  [{ type: 'nope' }, { type: 'version' }],
  ...on('READ', { attribute: ['Size'] }, { attribute: [] }, { attribute: 'Size,Open' }),
  ...on(
    'read',
    { attribute: 'Usage', path: 'east/max' },
    { attribute: 'Size', config: { canonicalNaming: false } },
  ),
  ...on('write', { attribute: 'Size', value: 12 }, { attribute: 'Size', value: '13' }),
  ...on('write', { attribute: 'Label', value: 12 }, { attribute: 'Label', value: '[null]' }),
  ...on('exec', { operation: 'same', arguments: ['{"a":1}'] }, { operation: 'echo', arguments: ['""'] }),
  ...on('exec', { operation: 'same', arguments: [{ a: { b: 1 } }], path: 'a' }),
  on('read', { attribute: 'Size' }, { attribute: 'Nope' }, { attribute: 'Label' }),
];

/** The same but for the exception's class, which in Java is the MBean's own or the number parser's. */
const OTHER_CLASS = [
  ...below('/read/', FAULTY, `${FAULTY}/Broken`, `${FAULTY}/Broken?ignoreErrors=true`, 'faulty:*'),
  ...below(`/exec/${POOL}/`, 'fail', 'add/1/x'),
  `/write/${POOL}/Size/x`,
];

/** Members that the reference, which is Jolokia 1.7, does not have yet. */
const SINCE_JOLOKIA_2 = ['notif', 'r', 'w', 'is'];

/** A reply without what must differ: the time, the stack, the wording and the order of sets. */
function shapeOf(reply, ...ignored) {
  return JSON.parse(JSON.stringify(reply), (key, value) => {
    if (['stacktrace', ...SINCE_JOLOKIA_2, ...ignored].includes(key)) return undefined;
    if (['timestamp', 'error', 'desc', 'class'].includes(key)) return typeof value;
    if (key === 'pick' && Array.isArray(value)) return value.sort((a, b) => a.args.length - b.args.length);
    if (value?.request?.type === 'search') value.value.sort((a, b) => (a < b ? -1 : 1));
    // Jolokia turns what stands at maxDepth into text, the 1 of a list included.
    if (value === '1' && reply.request?.type === 'list') return 1;
    if (typeof value !== 'string') return value;
    return value.startsWith('ERROR: ')
      ? 'an error'
      : /^(\{\S+=|\[a, |\[Depth)/.test(value)
        ? 'cut off'
        : value;
  });
}

test('requests get the replies that a real Jolokia gives', async (t) => {
  const { startJolokia } = await import(pathToFileURL(join(root, 'scripts/tools/jolokia/start.mjs')).href);
  const real = await startJolokia();
  if (real.skip) return t.skip(real.skip);
  defer(t, real.stop);
  const { agent, origin } = await testAgent(t, {}, { auth: false });
  registerTwins(agent);
  const both = (request) =>
    Promise.all(
      [`${origin}/jolokia`, real.url].map((url) =>
        typeof request === 'string'
          ? http(url + request)
          : http(url, { method: 'POST', body: JSON.stringify(request) }),
      ),
    );
  const compare =
    (requests, ...ignored) =>
    async () => {
      for (const request of requests) {
        const [ours, theirs] = (await both(request)).map(({ status, json }) => [
          request,
          status,
          shapeOf(json, ...ignored),
        ]);
        assert.deepEqual(ours, theirs);
      }
    };

  await t.test('in values, echoes, statuses and exceptions', compare(SAME));
  await t.test("but for the class of an MBean's own exception", compare(OTHER_CLASS, 'error_type'));
  await t.test(
    'but for the echo of a written path, which Jolokia cuts short',
    compare(
      [...below(`/write/${POOL}/Usage/9/`, 'east/max', 'nope/max', 'fresh'), `/read/${POOL}/Usage`],
      'path',
    ),
  );
  await t.test('with the same history', async () => {
    const set = (...args) => ({
      type: 'exec',
      mbean: 'jolokia:type=Config',
      operation: args[0],
      arguments: args.slice(1),
    });
    await compare([
      set('setHistoryEntriesForAttribute', POOL, 'Size', null, null, 2),
      set('setHistoryEntriesForAttribute', POOL, 'Usage', 'east/used', null, 1),
      set('setHistoryEntriesForOperation', POOL, 'add', null, 1),
      ...below(
        `/read/${POOL}/`,
        'Size',
        'Size',
        'Size',
        'Size',
        'Size,Open',
        'Usage/east/used',
        'Usage/east/used',
        'Usage',
      ),
      '/read/twin:*/Size',
      ...below(`/exec/${POOL}/add/1/`, '1', '2', '3'),
      set('setHistoryEntriesForAttribute', POOL, 'Size', null, null, 0),
      `/read/${POOL}/Size`,
    ])();
  });
  await t.test("and version has the same members, beside Jolokia 2's", async () => {
    const [ours, theirs] = (await both('')).map(({ json: { value, ...rest } }) => [
      shapeOf(rest),
      Object.keys(shapeOf(value, 'id', 'details')).sort(),
    ]);
    assert.deepEqual(ours, theirs);
  });
});
