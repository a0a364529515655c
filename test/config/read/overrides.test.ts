import assert from 'node:assert/strict';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { MANAGER, testService } from '../service';

const messages = async (problems) =>
  (await problems()).map(({ file, line, message }) => `${file}:${line} ${message}`);

test("Karaf's folders and their URIs are properties", async (t) => {
  const text =
    'log = ${karaf.log}\nuri = ${karaf.home.uri}system\nlogs = ${karaf.log.uri}\nhome = ${user.home}\n';
  const stock = await testService(t, { 'a.cfg': text });
  const { log, uri, home } = await stock.values('a');
  assert.deepEqual(
    [log, fileURLToPath(uri), home, await stock.problems()],
    [join(stock.base, 'data', 'log'), join(stock.base, 'system'), homedir(), []],
  );
  const files = { 'a.cfg': text, 'system.properties': 'karaf.log = /in file\n' };
  for (const [options, expected] of [
    [{}, 'file:/in%20file/'],
    [{ env: { KARAF_LOG: '/variable' } }, 'file:/variable/'],
    [{ env: { KARAF_LOG: '/variable' }, properties: { 'karaf.log': '/flag' } }, 'file:/flag/'],
  ]) {
    assert.equal((await (await testService(t, files, options)).values('a')).logs, expected);
  }
});

test('-D overrides a key under the rules of a variable', async (t) => {
  const files = {
    'web.cfg': 'limit = 1\nsize = 1\nhost = ${web.host}\n',
    'db-a.cfg': 'port = I"1"\nmax = I"1"\n',
  };
  const properties = {
    'web.limit': '2',
    'web.size': '2',
    'web.new': '2',
    'web.host': 'h',
    'db~a.port': '2',
    'db-a.max': 'x',
  };
  const { values, problems, as, read } = await testService(t, files, { properties, env: { WEB_SIZE: '3' } });
  assert.deepEqual(
    [await values('web'), await values('db-a')],
    [
      { limit: '2', size: '3', host: 'h' },
      { port: 2, max: 1 },
    ],
  );
  assert.match(
    (await messages(problems)).join('\n'),
    /^db-a.cfg:1 .*-D db~a.port.*\ndb-a.cfg:2 .*ignores -D db-a.max.*\nweb.cfg:1 .*-D web.limit.*\nweb.cfg:2 .*WEB_SIZE.*$/,
  );
  await assert.rejects(as(MANAGER).call('setProperty', 'web', 'new', '1'), /only an admin/);
  assert.equal(read('web.cfg'), files['web.cfg']);
  const off = await testService(t, files, { properties, envOverrides: false });
  assert.equal((await off.values('web')).limit, '1');
});

test('an override of a list may have brackets', async (t) => {
  class Tagged {
    tags: string[] = [];
  }
  for (const [text, tags] of [
    ['[red,green]', ['red', 'green']],
    ['[red, green]', ['red', 'green']],
    ['["red,ish", "green"]', ['red,ish', 'green']],
    ['red,green', ['red', 'green']],
    ['[]', []],
    ['[::1],[::2]', ['[::1]', '[::2]']],
    ['[[::1]:80,[::2]:80]', ['[::1]:80', '[::2]:80']],
  ]) {
    const files = { 'typed.cfg': 'tags = ["old"]\n', 'plain.cfg': 'tags = old\n' };
    const { values, config } = await testService(t, files, { env: { TYPED_TAGS: text, PLAIN_TAGS: text } });
    assert.deepEqual([await values('typed'), await values('plain')], [{ tags }, { tags: text }]);
    assert.deepEqual(config.bind('plain', Tagged).current.tags, tags);
  }
});

test('Problems has each slip once, and nothing that only a JVM would miss', async (t) => {
  const { problems } = await testService(t, {
    'config.properties':
      'org.osgi.framework.system.packages = ${jre-${java.specification.version}}\nhost = h \n',
    'a.cfg': 'boot = a/${version}, b/${version}, ${c.${version}}\n',
    'jmx.acl.cfg': 'get* = viewer # all\n',
  });
  assert.match(
    (await messages(problems)).join('\n'),
    /^a.cfg:1 'boot' reads the property 'version'.*\nconfig.properties:2 'host' has spaces.*$/,
  );
});
