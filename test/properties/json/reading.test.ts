import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resolve } from '../../../src/properties/placeholders/resolve';
import { scopeOf } from '../../support/cfg';
import { parseJson, readJson } from '../../support/json';

test('a member gives the value that Felix reads', () => {
  for (const [member, expected] of [
    ['"a": "x // y"', 'x // y'],
    ['"a": -1.5e2', -150],
    ['"a": 9007199254740993', '9007199254740993'],
    ['"a": false', false],
    ['"a": []', []],
    ['"a": [1, 2.5]', [1, 2.5]],
    ['"a": { "b" : [1, /* c */ null], "d": "\\u0041" }', '{"b":[1,null],"d":"A"}'],
    ['"a": [{"b": 1}, {}]', ['{"b":1}', '{}']],
    ['"a": [[1], [2]]', '[[1],[2]]'],
    ['"a:Integer": "443"', 443],
    ['"a:int": 1e3', 1000],
    ['"a:Float": 1', 1],
    ['"a:Double": "NaN"', 'NaN'],
    ['"a:String": 1.50', '1.50'],
    ['"a:Character": "$"', '$'],
    ['"a:boolean": "TRUE"', true],
    ['"a:long[]": ["1", "2"]', [1, 2]],
    ['"a:String[]": "x"', ['x']],
    ['"a:Collection": 1', [1]],
    ['"a:Collection<Short>": null', []],
    ['"a": "\\\\\\\\host\\\\share"', '\\\\host\\share'],
  ] as const) {
    const text = `// one\n{ /* two */ ${member} } // three`;
    assert.deepEqual([readJson(text), parseJson(text).warnings], [{ a: expected }, []], member);
  }
});

test('placeholders are replaced in every string, and cannot break out of a nested one', () => {
  const text = JSON.stringify({
    host: '${env:HOST:-h}',
    port: '$[env:PORT;type=Integer]',
    urls: ['${host}:${port}'],
    db: {
      name: '${env:NAME}',
      more: ['$[conf:host]', '${', '$[env:PORT;type=int]'],
      '$[env:PORT;type=int]': 1,
    },
    text: '\\$[env:PORT] $${}{host}',
  });
  const { db, ...rest } = readJson(text, { env: { PORT: '80', NAME: '","x":"\\' } });
  assert.deepEqual(rest, { host: 'h', port: 80, urls: ['h:80'], text: '$[env:PORT] ${host}' });
  assert.deepEqual(JSON.parse(db as string), { name: '","x":"\\', more: ['h', '${', 80], 80: 1 });
  assert.throws(() => readJson('{\n"a": {"b": "${a}"}}'), { message: /refers to itself/, line: 2 });
});

test('a secret anywhere in a nested value makes its key secret', () => {
  const document = parseJson(`{
    "password:Integer": 1234, "a": {"b": {"pass\\u0077ord": "x"}}, "b": [{"apiKey": "x"}], "c": {"d": "\${password}"},
    "d": {"secrets": {"db": "x"}}, "e": {"password": "\${no:+x}"}, "f": {"url": "pg://u:pw@h/db"}, "open": {"user": "u"}
  }`);
  assert.deepEqual([...resolve(document, scopeOf()).secretKeys], document.keys().slice(0, -1));
});

test('broken JSON is refused with its line and its cause, and no value', () => {
  for (const [line, cause] of [
    ['"a": "hunter2"\n"b": 1', /comma is missing/],
    ['"a": [1, 2,]', /no comma after the last/],
    ['"a": 1,', /no comma after the last/],
    ['"a": hunter2', /text must stand in double quotes/],
    ['a: 1', /a key must stand in double quotes/],
    ['"a": \'hunter2\'', /only double quotes/],
    ['"a": “hunter2”', /typographic/],
    ['"a" = 1', /colon, not =/],
    ['"a": 1;', /semicolon/],
    ['"a":\u00a01', /invisible/],
    ['"a": True', /lower case/],
    ['"a": 1,5', /decimals/],
    ['"a": 010', /leading zero/],
    ['"a": 5s', /unit/],
    ['"a": ${b}', /placeholder must stand inside/],
    ['"a": "C:\\data"', /backslash/],
    ['"a": "C:\\users"', /Windows path/],
    ['"a": "hunter2', /not closed/],
    ['"a": "\t"', /tab/],
    ['"a": [1}', /no partner/],
    ['# note', /only \/\/ and \/\*/],
    ['/* note', /no \*\//],
    ['<<<<<<< HEAD', /conflict markers/],
    ['"a": null', /'a' is null/],
    ['"a:Integer": "hunter2"', /'a' has the type Integer/],
    ['"a:Byte": 128', /type Byte/],
    ['"a:Integer": 1.5', /type Integer/],
    ['"a:Integer": [1]', /type Integer/],
    ['"a:Integer": {"b": 1}', /type Integer/],
    ['"a": 99999999999999999999', /too large.*in quotes/],
    ['"a:Long": 99999999999999999999', /type Long/],
    ['"a:int[]": [1, "2"]', /one type/],
    ['"a:Integer": "${hunter2}"', /no placeholder.*type=Integer/],
    ['"a:Intger": 1', /unknown type; did you mean 'Integer'/],
    ['"a:hunter2": 1', /unknown type$/],
    ['"a:binary": "x"', /binary/],
    ['"FIRST": 1', /also on line 2, with another type or letter case/],
    ['"first:int": 1', /also on line 2/],
  ] as const) {
    for (const end of ['\n', '\r\n', '\r']) {
      const text = `{\n"first": 1,\n${line}\n}\n`.replaceAll('\n', end);
      assert.throws(() => parseJson(text), { name: 'FormatError', line: 3, message: cause }, line);
      assert.throws(() => parseJson(text), { message: /^(?!.*hunter2)/ }, line);
    }
  }
  for (const [text, line, message] of [
    ['', 1, /write \{\}/],
    ['{\n"a": 1\n\n', 2, /ends too early/],
    ['{}\n}', 2, /more follows/],
    ['\n[]', 2, /one object/],
    ['a = 1', 1, /\.cfg file/],
  ] as const) {
    assert.throws(() => parseJson(text), { line, message });
  }
});

test('a likely slip in valid JSON gets one warning', () => {
  for (const [line, message] of [
    ['"first": 2', /also on line 2; the last one counts/],
    ['"a": {"b": 1, "b": 2}', /inside 'a' is repeated/],
    ['"a": [1, "2"]', /different types/],
    ['"a": ["C:\\temp"]', /single backslash/],
    ['":configurator:policy": "force"', /'policy' is read as an ordinary key/],
  ] as const) {
    const { warnings } = parseJson(`{\n"first": 1,\n${line}\n}`);
    assert.deepEqual(
      warnings.map((each) => each.line),
      [3],
    );
    assert.match(warnings[0].message, message);
  }
});

test('a key has the comments directly above it, and after it on its line', () => {
  const document = parseJson(`// Licence
{
  // Apart

  // One
  // Two
  "a:int": 1, // After
  /*
   * Block
   */
  "b": { /* inner */ "x": 1 },
  "c": 1, /* Before */ "d": 2 // Last
}`);
  assert.deepEqual(Object.fromEntries(document.comments()), {
    a: 'One\nTwo\nAfter',
    b: 'Block',
    d: 'Before\nLast',
  });
});

test('a file past a limit is refused, when read and when written', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  const keys = (count) => `{${Array.from({ length: count }, (_, at) => `"k${at}":1`).join()}}`;
  assert.equal(readJson(`{"a":${nested(63)}}`).a, nested(63));
  assert.throws(() => parseJson(`{"a":${nested(1_000_000)}}`), /64 deep/);
  assert.throws(() => parseJson(keys(100_001)), /100,000 keys/);
  assert.throws(() => parseJson(keys(100_000)).set('more', 1), /100,000 keys/);
  assert.throws(() => parseJson(`{"a":[${'1,'.repeat(300_000)}1]}`), /300,000 values/);
  assert.throws(() => parseJson(`{}${' '.repeat(4 * 2 ** 20)}`), /4 MiB/);
  const large = 'x'.repeat(2 ** 21);
  assert.throws(() => readJson(JSON.stringify({ a: large, b: { c: '${a}', d: '${a}' } })), /4 MiB/);
  const document = parseJson(`{"a":"${large}","b":{}}`);
  assert.throws(() => document.set('b', nested(64)), /64 deep/);
  document.set('b', `["${large}"]`);
  assert.throws(() => document.toBytes(), /4 MiB/);
});
