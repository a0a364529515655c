import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { resolveFolders } from '../../src/settings/folders';
import { loadFramework } from '../../src/settings/framework';
import { tempFolder } from '../support/folder';

function load(t, files, { defines = {}, name, env = {} }: any = {}) {
  const inEtc = Object.entries(files).map(([path, text]) => [`etc/${path}`, text]);
  const folders = resolveFolders({ base: tempFolder(t, Object.fromEntries(inEtc)) }, {});
  return { ...loadFramework(folders, defines, name, env), folders };
}

test('with no files, the defaults apply', (t) => {
  const { properties, name, warnings, fileInstall, folders } = load(t, {});
  const { filter, ...rest } = fileInstall;
  assert.deepEqual(rest, {
    dir: folders.etc,
    poll: 1000,
    noInitialDelay: true,
    enableConfigSave: true,
    logLevel: 3,
  });
  assert.deepEqual(
    ['a.cfg', 'a.cfg~', 'acfg', 'a.config'].filter((file) => filter.test(file)),
    ['a.cfg'],
  );
  const karaf = [...properties].filter(([key]) => /^karaf\.\w+$/.test(key));
  assert.deepEqual(Object.fromEntries(karaf), {
    'karaf.base': folders.base,
    'karaf.home': folders.base,
    'karaf.etc': folders.etc,
    'karaf.data': folders.data,
    'karaf.log': join(folders.data, 'log'),
    'karaf.instances': join(folders.home, 'instances'),
    'karaf.name': 'root',
  });
  assert.deepEqual([name, warnings], ['root', []]);
});

test('all six settings are read, with placeholders and stray spaces', (t) => {
  const text = [
    'felix.fileinstall.dir    = conf/${karaf.name} ',
    'felix.fileinstall.filter = (?i).*\\\\.(cfg|config|json)',
    'felix.fileinstall.poll   = ${env:POLL:-5} ',
    'felix.fileinstall.noInitialDelay = False',
    'felix.fileinstall.enableConfigSave = false',
    'felix.fileinstall.log.level = 0',
  ].join('\r\n');
  const { fileInstall, folders } = load(
    t,
    { 'config.properties': `\ufeff${text}` },
    { env: { POLL: '250' } },
  );
  const { filter, ...rest } = fileInstall;
  const dir = join(folders.base, 'conf/root');
  assert.deepEqual(rest, { dir, poll: 250, noInitialDelay: false, enableConfigSave: false, logLevel: 0 });
  assert.deepEqual(
    ['A.CFG', 'a.config', 'a.txt'].map((file) => filter.test(file)),
    [true, true, false],
  );
});

test('-D beats system.properties, which beats included files, which beat config.properties', (t) => {
  const files = {
    'config.properties':
      '${includes} = one.properties "sub/t w o.properties"\n${optionals} = absent.properties ${karaf.etc}/more\n' +
      'a=config\nb=config\nc=config\nd=config\nall=${a} ${b} ${c} ${d} ${e} ${f}\n',
    'one.properties': 'b=one\nc=one\n',
    'sub/t w o.properties': '${includes}=three.properties\n',
    'sub/three.properties': 'e=three\n',
    more: 'f="more"\n',
    'system.properties': 'c=system\nd=system\nkaraf.name = edge \n',
  };
  const { properties, name, warnings } = load(t, files, { defines: { d: 'C:\\\\${a}' } });
  assert.equal(properties.get('all'), 'config one system C:\\\\${a} three "more"');
  assert.deepEqual([name, warnings, properties.has('${includes}')], ['edge', [], false]);
  assert.equal(load(t, files, { name: 'given' }).properties.get('karaf.name'), 'given');
});

test('a bad value is one line with the file, the line and what is allowed', (t) => {
  for (const [line, expected] of [
    ['felix.fileinstall.poll = 1s', /poll must be a whole number from 1 to \d+, not '1s'$/],
    ['felix.fileinstall.poll = 0', /poll must be a whole number/],
    ['felix.fileinstall.log.level = 5', /from 0 to 4, not '5'$/],
    ['felix.fileinstall.enableConfigSave = y\\nes', /true or false, not 'y\\nes'$/],
    ['felix.fileinstall.filter = *.cfg', /a regular expression .*nothing to repeat/],
    ['felix.fileinstall.dir =', /the path of a folder/],
    ['karaf.name = a,b', /karaf.name must be a name without/],
    ['a = ${a}', /'a' refers to itself/],
    ['a = C:\\users', /four hexadecimal digits/],
    ['${includes} = absent.properties', /absent.properties is missing/],
  ] as const) {
    const files = {
      'config.properties': '${includes} = custom.properties',
      'custom.properties': `#\n${line}`,
    };
    assert.throws(() => load(t, files), { message: /^[^\n]*custom\.properties:2: [^\n]*$/ });
    assert.throws(() => load(t, files), { message: expected });
  }
  assert.throws(() => load(t, {}, { defines: { 'felix.fileinstall.poll': 'x' } }), { message: /^-D: / });
  assert.throws(() => load(t, {}, { name: '' }), { message: /^--name: / });
});

test('a file that includes itself is refused', (t) => {
  const files = { 'config.properties': '${optionals} = a', a: '${includes} = config.properties' };
  assert.throws(() => load(t, files), /config\.properties: the file includes itself/);
});

test('warnings name their file and line', (t) => {
  const { warnings, folders } = load(t, { 'system.properties': 'a=1\na=${nope}\n' });
  const place = `${join(folders.etc, 'system.properties')}:2`;
  assert.deepEqual(
    warnings.map((warning) => warning.split(': ')[0]),
    [place, place],
  );
});

test('a property that is built from a secret is secret', (t) => {
  const files = { 'config.properties': 'karaf.db=${env:DB_PASSWORD}\nkaraf.plain=1\n' };
  const { secretProperties } = load(t, files, { env: { DB_PASSWORD: 'x' }, defines: { url: 'db://u:p@h' } });
  assert.deepEqual([...secretProperties], ['karaf.db', 'url']);
});
