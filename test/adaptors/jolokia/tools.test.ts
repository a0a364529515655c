// The requests that Hawtio and Jolokia's JMX adapter make, and what they need of the replies.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean } from '../../../src/index';
import { CONFIG } from '../../support/agent';
import { http } from '../../support/rpc';
import { ADA, NOBODY, requestsTo, served, VERA } from './served';
import { Pool, POOL } from './twins';

const OTHER_POOL = 'twin:name="jdbc/main",type=Pool';

test('/jolokia/config tells a stranger how to log in, and runs nothing else', async (t) => {
  const { url, get, post } = await served(t);
  const { value, request } = await get('/config', {});
  assert.deepEqual(request, { type: 'config' });
  assert.deepEqual(Object.keys(value), ['agent', 'protocol', 'id', 'security']);
  assert.deepEqual(
    [value.protocol, value.security.authentication],
    ['8.1', [{ method: 'basic', realm: 'mbean' }]],
  );
  assert.deepEqual((await get(`/config?p=/read/${POOL}`, {})).value, value);
  assert.deepEqual((await post({ type: 'config' })).value, value);
  assert.equal((await get('/version')).value.id, value.id);
  assert.equal((await http(`${url}/config/../version`)).status, 401);
  assert.equal((await http(`${url}/config`, { method: 'POST', body: '{"type":"list"}' })).status, 401);
});

test('HEAD needs a login, and runs nothing', async (t) => {
  const { url, admin, get } = await served(t);
  const head = async (path, headers) => (await http(url + path, { method: 'HEAD', headers })).status;
  assert.deepEqual(
    [await head('', admin), await head('', {}), await head(`/write/${POOL}/Size/1`, admin)],
    [200, 401, 200],
  );
  assert.equal((await get(`/read/${POOL}/Size`)).value, 10);
});

test('only a page on an allowed origin may send credentials', async (t) => {
  const { url, admin } = await served(t, {}, { settings: { allowedOrigins: 'https://ops.example' } });
  const allowed = async (origin, method, login = {}) =>
    (await http(url, { method, headers: { origin, ...login } })).headers['access-control-allow-credentials'];
  for (const [method, login] of [['OPTIONS'], ['GET'], ['GET', admin]]) {
    assert.equal(await allowed('https://ops.example', method, login), 'true');
    assert.equal(await allowed('https://other.example', method, login), undefined);
  }
});

test('list says what can be read and written, and gives 404 for a missing MBean', async (t) => {
  const { agent, get } = await served(t);
  agent.register(defineMBean({ set pin(_) {} }, { name: 'a:b=c', attributes: { pin: { type: Boolean } } }));
  const flags = ({ r, w, rw, is }) => [r, w, rw, is];
  const { attr } = (await get('/list/twin/name=main,type=Pool?listCache=true&maxDepth=0')).value;
  assert.deepEqual([attr.Size, attr.Ratio, attr.Open].map(flags), [
    [true, true, true, false],
    [true, false, false, false],
    [true, true, true, true],
  ]);
  assert.deepEqual(flags((await get('/list/a/b=c/attr/Pin')).value), [false, true, true, false]);
  const { status, error_type } = await get('/list/java.lang/type=Runtime');
  assert.deepEqual([status, error_type], [404, 'javax.management.InstanceNotFoundException']);
});

test('every built-in number is sent as the type that list gives it', async (t) => {
  const { url, admin, get } = await served(t);
  const types = {};
  for (const [keys, { attr = {} }] of Object.entries<any>((await get('/list/nodejs')).value)) {
    for (const [name, { type }] of Object.entries<any>(attr)) {
      if (type !== 'long' && type !== 'double') continue;
      const path = `/read/nodejs:${encodeURI(keys)}/${name}?includeRequest=false`;
      const { text } = await http(url + path, { headers: admin });
      assert.match(text, type === 'long' ? /^\{"value":(-?\d+|null),/ : /^\{"value":(-?\d+[.e]|null)/, path);
      types[name] = type;
    }
  }
  const some = ['Pid', 'Uptime', 'Rss', 'CollectionCount', 'Calls', 'CpuTime', 'SystemLoadAverage'];
  assert.deepEqual(
    some.map((name) => types[name]),
    [...Array(5).fill('long'), 'double', 'double'],
  );
});

test('listCache gives the same tree with each description once, and listKeys adds the keys', async (t) => {
  const { get, post } = await served(t, { 'jmx.acl.twin.Pool.main.cfg': 'reset = viewer\n' });
  const cachedFor = async (login?) =>
    (await post({ type: 'list', config: { listCache: true, maxDepth: 9 } }, login)).value;
  const { domains, cache } = await cachedFor();
  assert.equal(new Set(Object.values(domains.twin)).size, 1);
  for (const mbeans of Object.values<any>(domains))
    for (const keys in mbeans) mbeans[keys] = cache[mbeans[keys]];
  assert.deepEqual(domains, (await get('/list')).value);
  assert.equal(
    new Set(Object.values((await cachedFor(VERA)).domains.twin)).size,
    2,
    'her rights on the two differ',
  );

  assert.deepEqual(Object.keys((await get('/list/twin?listCache=true')).value.domains), ['twin']);
  assert.deepEqual((await get('/list/nope?listCache=true')).value, { domains: {}, cache: {} });
  assert.equal((await get('/list?listCache=true&maxDepth=1')).value.twin, 1);
  assert.deepEqual((await get('/list?listCache=true&maxDepth=2')).value.faulty, { 'type=Faulty': 1 });
  const keysIn = (mbeans) => Object.values<any>(mbeans).map(({ keys }) => keys.name);
  assert.deepEqual(keysIn((await get('/list/twin?listKeys=true')).value), ['"jdbc/main"', 'main']);
  const both = await get('/list/twin?listKeys=true&listCache=true');
  assert.deepEqual(keysIn(both.value.domains.twin), ['"jdbc/main"', 'main']);
});

test('ifModifiedSince and the TreeWatcher tell when an MBean has come or gone', async (t) => {
  const { agent, get, post } = await served(t);
  const counter = async () =>
    (await post([{ type: 'read', mbean: 'hawtio:type=TreeWatcher', attribute: 'Counter' }], VERA))[0].value;
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() + 5000 });
  const { timestamp } = await get('/list');
  const again = (login?) => get(`/list?ifModifiedSince=${timestamp}`, login);
  assert.deepEqual(await again(), { request: { type: 'list' }, timestamp, status: 304 });
  assert.equal((await again(NOBODY)).status, 403);
  const before = await counter();
  assert.ok(before > 0, 'Hawtio takes 0 for no reading');
  assert.equal(await counter(), before);

  const registration = agent.register(new Pool(), 'late:type=Pool');
  assert.ok((await again()).value.late);
  assert.equal(await counter(), before + 1);
  registration.unregister();
  assert.equal(await counter(), before + 2);
  t.mock.timers.reset();
});

test("Hawtio's start and its polling get what they ask for", async (t) => {
  const { url } = await served(t);
  const query =
    'maxDepth=7&maxCollectionSize=50000&ignoreErrors=true&canonicalNaming=false&mimeType=application/json';
  const { post } = requestsTo(`${url}/?${query}`, VERA);
  assert.ok(parseFloat((await post({ type: 'version' })).value.protocol) >= 8, 'so it asks for listCache');
  assert.equal((await post({ type: 'list', path: 'hawtio/type=security,name=RBACRegistry' })).status, 404);
  const polled = await post([
    { type: 'read', mbean: 'hawtio:type=Registry', attribute: 'UpdateCounter', config: {} },
    { type: 'read', mbean: 'hawtio:type=TreeWatcher', attribute: 'Counter', config: {} },
    { type: 'read', mbean: POOL, config: {} },
  ]);
  assert.deepEqual(
    polled.map(({ status }) => status),
    [200, 200, 200],
  );
});

test('canInvoke tells Hawtio what the user may do', async (t) => {
  const rules = {
    'jmx.acl.twin.Pool.main.cfg': 'pick(java.lang.String) = viewer\n',
    'jmx.acl.faulty.cfg': '* = admin\n',
  };
  const { get, post } = await served(t, rules);
  const [mbean, ...others] = (await get('/search/*:type=security,area=jmx,*', VERA)).value;
  assert.deepEqual(others, []);
  const ask = async (login, types, ...args) =>
    (await post({ type: 'exec', mbean, operation: `canInvoke(${types})`, arguments: args }, login)).value;
  const [TEXT, THREE] = ['java.lang.String', 'java.lang.String,java.lang.String,[Ljava.lang.String;'];
  const methods = ['reset()', 'pick(java.lang.String)', 'pick(java.lang.String,long)', 'nope()'];
  const answers = async (login) => {
    const table = await ask(login, 'java.util.Map', { [POOL]: methods, [OTHER_POOL]: [methods[1]] });
    assert.deepEqual(Object.keys(table[POOL]['reset()']), ['ObjectName', 'Method', 'CanInvoke']);
    return {
      operations: [POOL, OTHER_POOL].flatMap((name) =>
        Object.values<any>(table[name]).map((row) => row.CanInvoke),
      ),
      save: await ask(login, THREE, POOL, 'setSize', ['long']),
      read: await ask(login, `${TEXT},${TEXT}`, POOL, 'getSize'),
      mbeans: await Promise.all(
        [POOL, 'faulty:type=Faulty', 'jolokia:type=Config', 'no:such=one'].map((name) =>
          ask(login, TEXT, name),
        ),
      ),
    };
  };
  assert.deepEqual(await answers(VERA), {
    operations: [false, true, false, false, false],
    save: false,
    read: true,
    mbeans: [true, false, true, false],
  });
  assert.deepEqual(await answers(ADA), {
    operations: [true, true, true, false, true],
    save: true,
    read: true,
    mbeans: [true, true, true, false],
  });
});

test('an optional argument that is left blank takes its default', async (t) => {
  const { agent, post } = await served(t, { 'app.cfg': 'a = 1\n' });
  const types = [Number, BigInt, Date, Boolean, Object, String];
  const params = types.map((type, at) => ({ name: `p${at}`, type, optional: true }));
  const mbean = { run: (a = 1, b = 2, c = 3, d = 4, e = 5, text = 'default') => [a, b, c, d, e, text] };
  agent.register(defineMBean(mbean, { name: 'a:b=c', operations: { run: { params } } }));
  const exec = (name, operation, ...args) => post({ type: 'exec', mbean: name, operation, arguments: args });
  assert.deepEqual((await exec('a:b=c', 'run', ...types.map(() => ''))).value, [1, 2, 3, 4, 5, '']);
  assert.equal((await exec(CONFIG, 'getHistory', 'app', '')).status, 200);
  assert.equal((await exec(POOL, 'add(long,long)', '', '1')).status, 400);
});

test("the MBeans for tools show only on this route, and give way to the application's", async (t) => {
  const { agent, get, origin, admin } = await served(t);
  const domains = Object.keys((await get('/list?maxDepth=1')).value);
  assert.deepEqual(
    domains.filter((domain) => !['hawtio', 'jolokia'].includes(domain)),
    agent.mbeans.getDomains(),
  );
  assert.equal(domains.length, agent.mbeans.getDomains().length + 2);
  assert.equal((await get('/search/JMImplementation:*')).value.length, 1);
  assert.deepEqual(Object.keys((await get('/read/*:*/Counter')).value), ['hawtio:type=TreeWatcher']);
  assert.doesNotMatch((await http(`${origin}/metrics`, { headers: admin })).text, /treewatcher|jolokia/i);

  agent.register(
    defineMBean({ counter: 'mine' }, { attributes: { counter: {} } }),
    'hawtio:type=TreeWatcher',
  );
  assert.equal((await get('/read/hawtio:type=TreeWatcher/Counter')).value, 'mine');
  assert.equal((await get('/search/hawtio:type=TreeWatcher')).value.length, 1);
});
