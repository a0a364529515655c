import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { eventually } from '../../support/group';
import { ADA, MAX, NOBODY, served, USERS, VERA } from './served';
import { POOL } from './twins';

const NAME = 'a:b=c';
const valuesOf = (history) => history?.map(({ value }) => value);

async function withCounter(t, files = {}) {
  const started = await served(t, files);
  const mbean = { count: 0, password: 'hunter2', text: '' };
  started.agent.register(
    defineMBean(mbean, { name: NAME, attributes: { count: {}, password: {}, text: {} } }),
  );
  const configure = (login, operation, ...args) =>
    started.post({ type: 'exec', mbean: 'jolokia:type=Config', operation, arguments: args }, login);
  const keep = (login, attribute, most, name = NAME) =>
    configure(login, 'setHistoryEntriesForAttribute', name, attribute, null, null, most);
  const earlier = async (login, attribute = 'Count') => {
    mbean.count++;
    return valuesOf((await started.get(`/read/${NAME}/${attribute}`, login)).history);
  };
  return { ...started, mbean, configure, keep, earlier };
}

test("check_jmx4perl --delta finds the last value, also as a viewer under Karaf's rules", async (t) => {
  const { get, mbean } = await withCounter(t, { 'jmx.acl.cfg': 'get* = viewer\n* = admin\n' });
  const read = () => get(`/read/${NAME}/Count`, VERA);
  assert.equal((await read()).history, undefined);
  const switchOn = `/exec/jolokia:type=Config/setHistoryEntriesForAttribute/${NAME}/Count/[null]/[null]/1`;
  assert.equal((await get(switchOn, VERA)).status, 200);
  const first = await read();
  assert.deepEqual(first.history, []);
  mbean.count = 50;
  const [{ value, timestamp }, ...others] = (await read()).history;
  assert.deepEqual([value, others], [0, []]);
  assert.ok(Math.abs(timestamp - first.timestamp) <= 1);
});

test('a pattern keeps a history for each MBean that it matches', async (t) => {
  const { get, keep } = await withCounter(t);
  await keep(VERA, 'Size', 5, 'twin:*');
  await get('/read/twin:*/Size', VERA);
  const { history } = await get('/read/twin:*/Size', VERA);
  assert.deepEqual(
    Object.values<any>(history).map(({ Size }) => valuesOf(Size)),
    [[10], [10]],
  );
});

test('a history belongs to its user, and holds only what that user was shown', async (t) => {
  const { keep, earlier, configure, save, get } = await withCounter(t);
  for (const login of [VERA, ADA]) {
    await keep(login, 'Password', 3);
    await earlier(login, 'Password');
  }
  assert.equal(await earlier(MAX, 'Password'), undefined);
  assert.equal((await keep(NOBODY, 'Password', 1)).status, 403);
  assert.deepEqual(await earlier(VERA, 'Password'), ['********']);
  await configure(VERA, 'resetHistoryEntries');
  assert.equal(await earlier(VERA, 'Password'), undefined);
  assert.deepEqual(await earlier(ADA, 'Password'), ['hunter2']);

  save('users.properties', USERS.replace('pw,admin', 'pw,viewer'));
  await eventually(async () => assert.equal((await get(`/read/${NAME}/Password`, ADA)).value, '********'));
  assert.equal(await earlier(ADA, 'Password'), undefined);
});

test('values leave after maxDuration, and a history that nobody reads expires', async (t) => {
  const { configure, earlier } = await withCounter(t);
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  await configure(VERA, 'setHistoryLimitForAttribute', NAME, 'Count', '', '', 0, 60);
  const after = (seconds) => {
    t.mock.timers.tick(seconds * 1000);
    return earlier(VERA);
  };
  assert.deepEqual(
    [await after(0), await after(40), await after(10), await after(20)],
    [[], [1], [2, 1], [3, 2]],
  );
  assert.deepEqual([await after(47 * 3600), await after(49 * 3600)], [[], undefined]);
  t.mock.timers.reset();
});

test("a user's history is bounded, and costs no other user", async (t) => {
  const { post, keep, earlier, mbean } = await withCounter(t);
  await keep(VERA, 'Count', 1_000_000);
  const reads = await post(Array(120).fill({ type: 'read', mbean: NAME, attribute: 'Count' }), VERA);
  assert.equal(reads.at(-1).history.length, 100);

  await keep(VERA, 'Text', 10);
  for (const letter of 'abc') {
    mbean.text = letter.repeat(900_000);
    await earlier(VERA, 'Text');
  }
  assert.deepEqual(
    (await earlier(VERA, 'Text')).map(([letter]) => letter),
    ['c', 'b'],
  );
  const tracks = Array.from({ length: 200 }, (_, n) => ({
    type: 'exec',
    mbean: 'jolokia:type=Config',
    operation: 'setHistoryEntriesForOperation',
    arguments: [NAME, `op${n}`, null, 1],
  }));
  assert.match((await post(tracks, VERA)).at(-1).error, /no room for more history/);
  assert.equal((await post(tracks, MAX)).at(-1).status, 200);
  assert.equal((await keep(VERA, 'Text', 0)).status, 200);
  assert.equal((await post(tracks, VERA)).at(-1).status, 200);
});

test("an operation's history has its calls however they spell it, and a signature picks one overload", async (t) => {
  const { configure, get } = await withCounter(t);
  const call = async (path) => valuesOf((await get(`/exec/${POOL}/${path}`, ADA)).history);
  await configure(ADA, 'setHistoryEntriesForOperation', POOL, 'echo', null, 5);
  await call('echo/a');
  assert.deepEqual(await call('echo(java.lang.String)/b'), ['a']);
  assert.deepEqual(await call('echo/c'), ['b', 'a']);

  await configure(ADA, 'setHistoryEntriesForOperation', POOL, 'pick(java.lang.String, long)', null, 5);
  await call('pick/a/1');
  assert.equal(await call('pick/a'), undefined);
  assert.deepEqual(await call('pick(java.lang.String,long)/a/1'), ['two']);
});
