import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolve } from '../../../src/properties/placeholders/resolve';
import { BUILT_IN } from '../../../src/secrets/recogniser';
import { parse, scopeOf } from '../../support/cfg';

const asked: string[] = [];
const outside = {
  properties: { 'karaf.etc': '/etc', 'db.token': 'marker', built: 'marker' },
  secretProperties: new Set(['built']),
  env: { PORT: '80', EMPTY: '', LOOP: '$[env:LOOP] ${x} \\\\ :- ;', DB_PASSWORD: 'marker' },
  secretFolders: ['/run/secrets', '/more'],
  readSecret: (name) => (asked.push(name), name === 'db' ? 'marker' : undefined),
};
const resolved = (text, more = {}) => resolve(parse(text), scopeOf({ ...outside, ...more }));

for (const [source, expected, warnings = 0] of [
  ['$[env:PORT]/$[prop:karaf.etc]/$[conf:other]/$[secret:db]', '80//etc/1/marker'],
  ['$[env:NOPE;default=$[prop:nope;default=localhost]]', 'localhost'],
  ['$[env:EMPTY;default=x]$[env:NOPE;default=]', ''],
  ['$[env:NOPE;default=[::1]:${env:PORT}]', '[::1]:80'],
  ['$[env:NOPE;type=Integer[];delimiter=,;default=80,81]', [80, 81]],
  ['$[env:EMPTY;type=String[];delimiter=,]', []],
  ['$[env:PORT;type=int]', 80],
  ['$[env:NOPE;default=TRUE;type=Boolean]', true],
  [':$[env:PORT;type=int]', ':80'],
  ['$[env:PORT;type=Boolean]', '80', 1],
  ['$[env:PORT;type=Thing]', '80', 1],
  ['$[env:NOPE;type=int]', '$[env:NOPE;type=int]', 1],
  ['$[conf:karaf.etc]', '$[conf:karaf.etc]', 1],
  ['$[0] $[other:x] $[env:PORT', '$[0] $[other:x] $[env:PORT', 1],
  ['${env:PORT', '${env:PORT', 1],
  ['${other/${other}', '${other/1', 1],
  ['$\\\\{other', '${other'],
  ['$[0] $[other:x] ${', '$[0] $[other:x] ${'],
  ['\\\\$[env:PORT] \\$[env:PORT]', '$[env:PORT] $[env:PORT]'],
  ['$[env:LOOP]', outside.env.LOOP],
  ['${nope:-${env:LOOP}}', outside.env.LOOP],
  ['$[env:NOPE;default=${env:LOOP}]', outside.env.LOOP],
  ['${other:-${nope}}', '1'],
  ['${env:constructor}${toString}', '', 2],
] as [string, unknown, number?][]) {
  test(`${source} gives ${JSON.stringify(expected)}`, () => {
    const result = resolved(`a=${source}\nother=1\n`);
    assert.deepEqual([result.values.get('a'), result.warnings.length], [expected, warnings]);
  });
}

test('the items of a typed list take placeholders, and other keys read typed values as text', () => {
  const { values, longKeys } = resolved('a=["${i}","${l}"]\ni=L"7"\nl=I["1","2"]\n');
  assert.deepEqual([values.get('a'), [...longKeys]], [['7', '1,2'], ['i']]);
});

test('a missing secret stays, with a warning that names it and the folders', () => {
  const { values, warnings, secretFiles } = resolved('#\nk=$[secret:nope]\nj=$[secret:db]$[secret:db]');
  assert.equal(values.get('k'), '$[secret:nope]');
  assert.equal(warnings[0].line, 2);
  assert.match(warnings[0].message, /'nope'.*'\/run\/secrets' or '\/more'/);
  assert.deepEqual(secretFiles, ['nope', 'db']);
});

test('a secret is only ever a file directly inside a folder', () => {
  asked.length = 0;
  const { warnings } = resolved('a=$[secret:../db] $[secret:/db] $[secret:..] $[secret:a\\\\b] $[secret:]');
  assert.deepEqual([asked, warnings.length], [[], 5]);
});

test('whatever is built from a secret is secret', () => {
  const secrets = {
    'db.password': 'marker',
    url: 'db://user:marker@host',
    file: '$[secret:db]',
    variable: 'x${env:DB_PASSWORD}',
    unset: '$[env:API_KEY;default=marker]',
    property: '$[prop:db.token]',
    derived: '${built}',
    copy: '<$[conf:file]>',
    'copy.of.copy': '${copy}',
    name: '${x${db.password}}',
    probe: '${url:+yes}',
    assembled: 'db://user:${env:PORT}@host',
    unused: '${env:PORT:-db://user:marker@host}',
  };
  const text = Object.entries({ open: '${env:PORT}', site: 'http://user@host:80/a:b@c', ...secrets });
  const { secretKeys, warnings } = resolved(text.map((entry) => entry.join('=')).join('\n'));
  assert.deepEqual([...secretKeys], Object.keys(secrets));
  assert.equal(warnings.length, 1);
  assert.doesNotMatch(warnings[0].message, /marker/);
});

test('no warning or error holds a piece of a password', () => {
  const { warnings } = resolved(
    'password=a${marker}\nb=$[env:DB_PASSWORD;type=int]\nc=$[secret:${password}]',
  );
  assert.equal(warnings.length, 3);
  assert.doesNotMatch(JSON.stringify(warnings), /marker/);
  assert.throws(
    () => parse('password=I"marker"'),
    (error: Error) => !error.message.includes('marker'),
  );
});

test('the recogniser knows the usual spellings', () => {
  const names = [
    'keyStorePassword',
    'client_secret',
    'API-KEY',
    'privateKey',
    'db.pass',
    'credentials',
    'authToken',
  ];
  assert.deepEqual(
    [...names, 'key', 'bypass', 'user'].filter((name) => BUILT_IN.isSecret(name)),
    names,
  );
  const urls = [
    'redis://:p@h',
    'a://h,b://u:p@h',
    'a://u@x:p#?@h',
    'jdbc:pg://h/db?user=u&password=p',
    'u:p@h',
  ];
  assert.deepEqual(
    [...urls, 'a://u:@h', 'http://a.org:1/x@y'].filter((url) => BUILT_IN.holdsSecret(url)),
    urls,
  );
});

test('what a key reads is known directly and in all, unused defaults included', () => {
  const result = resolved('a=${b:-${env:X}} ${karaf.etc}\nb=$[conf:c]\nc=$[secret:db]${nope}\nd=1');
  const lists = (reads) =>
    [reads.keys, reads.properties, reads.variables, reads.secrets].map((set) => [...set]);
  assert.deepEqual(lists(result.directReads('a')), [['b'], ['karaf.etc'], ['X'], []]);
  assert.deepEqual(lists(result.allReads('a')), [['b', 'c'], ['karaf.etc', 'nope'], ['X'], ['db']]);
  assert.deepEqual(lists(result.allReads('d')), [[], [], [], []]);
  assert.deepEqual([...result.incompleteKeys], ['a', 'b', 'c']);
});

test('a variable overrides a key in its type, is never expanded, and is reported', () => {
  const env = { port: '2', tags: 'x,${y}', bad: 'x', url: 'db://u:p@h' };
  const override = (key) => (key in env ? { variable: `V_${key}`, value: env[key] } : undefined);
  const result = resolved('port=I"1"\ntags=["a"]\nbad=I"1"\nurl=""\ncopy="${port}"\n', { override });
  assert.deepEqual([...result.values.values()], [2, ['x', '${y}'], 1, 'db://u:p@h', '1']);
  assert.deepEqual(
    [[...result.overrides.keys()], [...result.secretKeys]],
    [['port', 'tags', 'url'], ['url']],
  );
  assert.deepEqual(
    result.warnings.map(({ line }) => line),
    [1, 2, 3, 4],
  );
  assert.match(result.warnings[2].message, /ignores the variable V_bad/);
});

test('what looks like an unclosed placeholder in a password gets no warning', () => {
  assert.deepEqual(resolved('password=a${b\n').warnings, []);
});
