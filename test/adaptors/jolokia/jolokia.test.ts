import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { CONFIG } from '../../support/agent';
import { basic, http } from '../../support/rpc';
import { SAMPLE, Sample } from '../../support/sample';
import { served } from './served';
import { POOL } from './twins';

const Jolokia = require('jolokia.js');

for (const method of ['get', 'post']) {
  test(`jolokia.js reads, writes, executes, searches and lists by ${method}`, async (t) => {
    const { url, admin, read } = await served(t);
    const client = new Jolokia({ url, headers: admin, method });
    const valueOf = async (request) => {
      const reply = await client.request(request);
      assert.equal(reply.status, 200, reply.error);
      return reply.value;
    };
    const mbean = 'twin:name="jdbc/main",type=Pool';
    assert.equal((await valueOf({ type: 'version' })).info.product, 'mbean-agent');
    assert.equal(await valueOf({ type: 'write', mbean, attribute: 'Size', value: 12 }), 10);
    assert.equal((await valueOf({ type: 'read', mbean })).Size, 12);
    assert.equal(await valueOf({ type: 'read', mbean, attribute: 'Usage', path: ['a/b'] }), 4);
    assert.equal(await valueOf({ type: 'exec', mbean, operation: 'add', arguments: [1, 2] }), 3);
    assert.deepEqual(await valueOf({ type: 'search', mbean: 'twin:name="*",*' }), [mbean]);
    assert.equal((await valueOf({ type: 'list' })).twin['name=main,type=Pool'].attr.Size.rw, true);
    await valueOf({
      type: 'exec',
      mbean: CONFIG,
      operation: 'setProperty',
      arguments: ['app', 'dir', '/a!/b'],
    });
    assert.equal(read('app.cfg').trim().replaceAll(' ', ''), 'dir=/a!/b');
    assert.ok(Jolokia.isError(await client.request({ type: 'read', mbean, attribute: 'Nope' })));
  });
}

test('listProperties gives a map, also where a key holds an equals sign', async (t) => {
  const { get } = await served(t, { 'app.cfg': 'a\\=b = c=d\nn = 1\n', 'plain.cfg': 'n = 1\n' });
  const { value } = await get(`/exec/${CONFIG}/listProperties/app`);
  assert.deepEqual([value['a=b'], value.n, value['service.pid']], ['c=d', '1', 'app']);
  assert.equal((await get(`/exec/${CONFIG}/listProperties(java.lang.String)/plain`)).value.n, '1');
  const described = await get('/list/org.apache.karaf/type=config,name=root/op/listProperties');
  assert.equal(described.value.ret, 'java.util.Map');
});

test('text is converted to the declared type, or else to the type of the old value', async (t) => {
  const { agent, get } = await served(t);
  const seen = [];
  const params = [[Number], Date, BigInt, Boolean].map((type, at) => ({ name: `p${at}`, type }));
  const mbean = { loose: 1, take: (...args) => void seen.push(...args) };
  agent.register(
    defineMBean(mbean, {
      name: 'a:b=c',
      attributes: { loose: { writable: true } },
      operations: { take: { params } },
    }),
  );
  await get('/exec/a:b=c/take/1,2.5/86400000/9007199254740993/TRUE');
  assert.deepEqual(seen, [[1, 2.5], new Date(86_400_000), 9007199254740993n, true]);
  await get('/write/a:b=c/Loose/7');
  assert.equal(mbean.loose, 7);
  for (const bad of ['Open/maybe', 'Size/1.5', 'Size/0x10', 'Size/%22%22', 'Size/9007199254740993'])
    assert.equal((await get(`/write/${POOL}/${bad}`)).status, 400, bad);
  assert.equal((await get(`/exec/${POOL}/pick/a/1`)).value, 'two');
});

test('odd names and numbers that JSON lacks can be read', async (t) => {
  const { agent, get } = await served(t);
  const attributes = { nan: {}, most: {}, plain: {} };
  agent.register(
    defineMBean({ nan: NaN, most: Infinity, plain: 1 }, { attributes }),
    'app:name="{urn:a:b}C"',
  );
  const { value } = await get(`/read/${Jolokia.escape('app:name="{urn:a:b}C"')}`);
  assert.deepEqual(value, { Nan: 'NaN', Most: 'Infinity', Plain: 1 });
});

test('list, search and a pattern read show all of 20,000 MBeans', async (t) => {
  const { agent, get } = await served(t);
  const mbean = defineMBean({ n: 'é' }, { attributes: { n: {} } });
  for (let id = 0; id < 20_000; id++) agent.register(mbean, `many:id=${id}`);
  assert.equal(Object.keys((await get('/list')).value.many).length, 20_000);
  assert.equal((await get('/search/many:*')).value.length, 20_000);
  assert.deepEqual(Object.values((await get('/read/many:*')).value), Array(20_000).fill({ N: 'é' }));
});

test('the same URL gives each caller the current value, as that caller may see it', async (t) => {
  const { agent, get } = await served(t);
  const mbean = defineMBean({ password: 'one' }, { name: 'a:b=c', attributes: { password: {} } });
  agent.register(mbean);
  const valueFor = async (headers?) => (await get('/read/a:b=c/Password', headers)).value;
  assert.equal(await valueFor(), 'one');
  mbean.password = 'two';
  assert.deepEqual([await valueFor(basic('vera', 'pw')), await valueFor()], ['********', 'two']);
});

test('list takes wildcards, and maxDepth counts from the root', async (t) => {
  const { get } = await served(t);
  assert.equal((await get('/list?maxDepth=1')).value.twin, 1);
  assert.deepEqual((await get('/list?maxDepth=2')).value.faulty, { 'type=Faulty': 1 });
  assert.deepEqual((await get('/list/fau*?maxDepth=2')).value, { faulty: { 'type=Faulty': 1 } });
  assert.deepEqual((await get('/list/twin/name=m*,*?maxDepth=1')).value, { 'name=main,type=Pool': 1 });
});

test('the gate decides, and the audit log records', async (t) => {
  const { agent, url, get, read, admin } = await served(t, { 'db.cfg': 'password = hunter2\n' });
  const anonymous = await http(`${url}/version`);
  assert.deepEqual([anonymous.status, anonymous.json.status], [401, 401]);
  const crossSite = { ...admin, 'sec-fetch-site': 'cross-site' };
  assert.equal((await http(`${url}/write/${POOL}/Size/1`, { headers: crossSite })).status, 403);
  const viewer = basic('vera', 'pw');
  for (const path of [`/write/${POOL}/Size/x`, `/write/${POOL}/Usage/1/used`, `/exec/${POOL}/reset`]) {
    const { status, error_type } = await get(path, viewer);
    assert.deepEqual([status, error_type], [403, 'java.lang.SecurityException']);
  }
  assert.equal((await get(`/exec/${CONFIG}/listProperties/db`, viewer)).value.password, '********');
  assert.equal(await agent.mbeans.getAttribute(POOL, 'Size'), 10);
  assert.match(read('../data/mbean/audit.log'), /"user":"vera".*"member":"setSize".*"denied"/);
  const { values } = await agent.mbeans.getAttributes('nodejs:type=Agent');
  assert.deepEqual([values.Calls, values.Errors, values.Denials], [4, 3, 5]);
});

test('a write inside a value never stores a mask in place of a secret', async (t) => {
  const { agent, get } = await served(t);
  const settings = () => ({ size: 1, login: { password: 'hunter2' } });
  const mbean = {
    now: settings(),
    held: settings(),
    async getLater() {
      return this.held;
    },
    setLater(value) {
      this.held = value;
    },
  };
  const writable = { writable: true, roles: ['manager'] };
  agent.register(defineMBean(mbean, { name: 'a:b=c', attributes: { now: writable, getLater: writable } }));
  const manager = basic('max', 'pw');
  assert.equal((await get('/read/a:b=c/Now/login/password', manager)).value, '********');
  assert.equal((await get('/write/a:b=c/Now/2/size', manager)).value, 1);
  assert.deepEqual(mbean.now, { ...settings(), size: 2 });
  assert.equal((await get('/write/a:b=c/Now/new/login/password', manager)).value, '********');
  assert.match((await get('/write/a:b=c/Later/2/size', manager)).error, /holds a secret/);
  assert.deepEqual(mbean.held, settings());
  await get('/write/a:b=c/Later/3/size');
  assert.deepEqual(mbean.held, { ...settings(), size: 3 });
  assert.equal((await get('/write/a:b=c/Now/1/__proto__/polluted')).status, 404);
});

test("an error has its cause's message, and never a stack", async (t) => {
  const { agent, get } = await served(t);
  agent.register(new Sample());
  assert.deepEqual(
    await get(`/exec/${SAMPLE}/fail?includeStackTrace=true&serializeException=true&includeRequest=false`),
    {
      error_type: 'javax.management.MBeanException',
      error: 'javax.management.MBeanException : fail failed: outer: inner',
      status: 500,
    },
  );
  assert.match((await get(`/exec/${SAMPLE}/reject`)).error, /just text/);
});

test('bad requests and those past a limit get an error that names the cause', async (t) => {
  const settings = {
    'limits.batch': 3,
    'limits.depth': 5,
    'limits.message': 2000,
    'limits.unsent': 1000,
    'limits.callTimeout': 50,
  };
  const { agent, get, post } = await served(t, {}, { settings });
  agent.register(new Sample());
  const deep = `${'{"a":'.repeat(9)}1${'}'.repeat(9)}`;
  const exec = { type: 'exec', mbean: POOL, operation: 'same' };
  const cases = [
    [post(Array(4).fill({ type: 'version' })), 413, /limits\.batch/],
    [post({ ...exec, arguments: [JSON.parse(deep)] }), 413, /limits\.depth/],
    [post({ ...exec, arguments: [deep] }), 413, /limits\.depth/],
    [get(`/read/${POOL}/Usage${'/a'.repeat(6)}`), 413, /limits\.depth/],
    [post(' '.repeat(3000)), 413, /limits\.message/],
    [get(`/exec/${SAMPLE}/hang`), 504, /limits\.callTimeout/],
    [post([{ type: 'list' }, { type: 'list' }]).then((replies) => replies[1]), 413, /limits\.unsent/],
    [post('{"type":'), 400, /not valid JSON/],
    [post({ type: 'version', target: { url: 'service:jmx:' } }), 400, /no proxy mode/],
    [post({ ...exec, arguments: 'a' }), 400, /must be an array/],
    [post({ type: 'read', mbean: POOL, attribute: [1] }), 400, /array of strings/],
    [get('/read/a:b=100%'), 400, /%25/],
    [get('/raed'), 400, /did you mean 'read'/],
    [get('/list?maxDepth=x'), 400, /maxDepth must be a whole number/],
  ];
  for (const [reply, status, message] of cases) {
    assert.match((await reply).error, message);
    assert.equal((await reply).status, status);
  }
});
