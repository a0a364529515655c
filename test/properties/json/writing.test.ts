import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { FormatError } from '../../../src/properties/document';
import { ENCODERS, valuesOf } from '../../support/cfg';
import { CFG_PIECES, check, textOf } from '../../support/generated';
import { parseJson, readJson } from '../../support/json';

const anyUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));
const anyText = fc.oneof(textOf([...CFG_PIECES, '//', '/*', '\\$[env:'], 8), fc.string({ unit: anyUnit }));
const encoder = fc.constantFrom(...Object.values(ENCODERS));
const key = fc.oneof(
  fc.constantFrom('a', 'b', 'c'),
  anyText.map((text) => text.replaceAll(':', '').toLowerCase()),
);
const trivia = textOf([' ', '\t', '\n', '\r\n', '\r', '/* é, "} */', '// ,"\n'], 3);
const number = fc
  .oneof(fc.maxSafeInteger(), fc.double({ min: -1e15, max: 1e15, noNaN: true }))
  .map((each) => each || 0);
const plain = fc.string().map((text) => text.replaceAll('$', ''));
const { json } = fc.letrec<any>((tie) => ({
  json: fc.oneof({ maxDepth: 3 }, fc.constantFrom(1, 2, 'x', true, null), tie('list'), tie('object')),
  list: fc.array(tie('json'), { maxLength: 4 }),
  object: fc.dictionary(fc.constantFrom('p', 'q', 'r', 's'), tie('json')),
}));

/** JSON with one of `gaps` between any two tokens. */
function spaced(value, gaps: string[]) {
  let at = 0;
  return JSON.stringify(value).replace(
    /"(?:[^"\\]|\\.)*"|[^"[\]{},:]+|./g,
    (token) => token + gaps[at++ % gaps.length],
  );
}
const gaps = fc.array(trivia, { minLength: 1, maxLength: 7 });
const rawsOf = (document) => document.keys().map((name) => [name, document.raw(name)]);

function edited(text, edit) {
  const document = parseJson(text);
  edit(document);
  return document.toBytes().toString();
}

test('any bytes are refused in words, or print as the same bytes', () => {
  const pieces = [...'{}[],: \n"\\/*1-.é'.split(''), '"a"', '"a":', '"b:int":', 'true', 'null', '//', '/**/'];
  const text = fc.oneof(
    textOf(pieces, 8).map((inner) => `{${inner}}`),
    fc.tuple(json, gaps).map(([value, between]) => spaced({ a: [value] }, between)),
  );
  check(fc.tuple(encoder, text), ([encode, content]) => {
    const bytes = encode(content);
    try {
      assert.deepEqual(parseJson(bytes).toBytes(), bytes);
    } catch (error) {
      if (!(error instanceof FormatError) || error.line === null) throw error;
    }
  });
});

test('in any encoding, what is set is read back, and no other line changes', () => {
  const lines = [
    '// é',
    '{',
    '\t"a": "1",',
    '\t"x:int[]": [1, /* one */',
    '\t\t2],',
    '',
    '\t"y": "${nope:-z}"',
    '}',
  ];
  const edit = fc.record({
    encode: encoder,
    end: fc.constantFrom('\n', '\r\n', '\r'),
    key,
    value: anyText,
    literal: fc.boolean(),
  });
  check(edit, ({ encode, end, key, value, literal }) => {
    fc.pre(!['x', 'y', 'nope'].includes(key) && (literal || !/\$\{[^]*\}|\$\[\w+:[^]*\]/.test(value)));
    const bytesOf = (some) => encode(some.map((line) => line + end).join(''));
    const document = parseJson(bytesOf(lines));
    document.set(key, value, { literal });
    const expected = { ...readJson(bytesOf(lines)), [key]: value };
    assert.deepEqual([valuesOf(document), readJson(document.toBytes())], [expected, expected]);
    const reread = parseJson(document.toBytes());
    assert.equal(reread.lineOf(key), key === 'a' ? 3 : lines.length);
    reread.delete(key);
    assert.deepEqual(reread.toBytes(), bytesOf(lines.filter((_, at) => key !== 'a' || at !== 2)));
  });
});

test('in any layout, a change of one value, however deep, changes only its own bytes', () => {
  const input = fc.tuple(encoder, gaps, json, fc.constantFrom('top', 'list', 'nested'), plain);
  check(input, ([encode, between, other, name, value]) => {
    const fileWith = (text) => {
      const of = (each) => (each === name ? text : 'old');
      return {
        top: of('top'),
        list: ['x', of('list'), 'y'],
        nested: { p: other, q: [{ r: of('nested') }, 1] },
      };
    };
    const document = parseJson(encode(spaced(fileWith('old'), between)));
    const next = fileWith(value)[name];
    document.set(name, name === 'nested' ? JSON.stringify(next) : next);
    assert.deepEqual(document.toBytes(), encode(spaced(fileWith(value), between)));
  });
});

test('in any layout, any nested value can become any other', () => {
  check(fc.tuple(json, json, gaps), ([before, after, between]) => {
    const document = parseJson(spaced({ a: { v: before }, z: 1 }, between));
    document.set('a', JSON.stringify({ v: after }, null, 1));
    const read = readJson(document.toBytes());
    assert.deepEqual(valuesOf(document), read);
    // The members of an object keep the file's order.
    assert.equal(read.z, 1);
    assert.deepEqual(JSON.parse(read.a as string), JSON.parse(JSON.stringify({ v: after })));
  });
});

test('in any layout, any edits agree with a map, in memory and once read again', () => {
  const edit = fc.record({ verb: fc.constantFrom('set', 'append', 'delete'), key, value: anyText });
  const start = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), plain);
  check(
    fc.tuple(encoder, start, gaps, fc.array(edit, { maxLength: 6 })),
    ([encode, values, between, edits]) => {
      const document = parseJson(encode(spaced(values, between)));
      const model = new Map<string, unknown>(Object.entries(values));
      for (const { verb, key, value } of edits) {
        const next = verb === 'append' ? ((model.get(key) as string) ?? '') + value : value;
        document[verb](key, value);
        if (verb === 'delete') model.delete(key);
        // The empty placeholder is the one thing that raw text may spell in more than one way.
        else model.set(key, next.includes('${}') ? document.raw(key) : next);
      }
      assert.deepEqual([rawsOf(document), rawsOf(parseJson(document.toBytes()))], [[...model], [...model]]);
    },
  );
});

test('any number, boolean or list is read back', () => {
  const list = fc.oneof(fc.array(number), fc.array(fc.boolean()), fc.array(plain));
  check(fc.tuple(number, list, fc.array(number), gaps), ([one, items, numbers, between]) => {
    const document = parseJson(
      spaced({ n: 1, 'd:Double': 0.5, empty: [], 'ds:double[]': [1, 2, 3] }, between),
    );
    const expected = { n: one, d: one, empty: items, ds: numbers, added: items, on: one > 0 };
    for (const [name, value] of Object.entries(expected)) document.set(name, value);
    assert.deepEqual(readJson(document.toBytes()), expected);
  });
});

test('an edit follows the layout around it, and comments stay', () => {
  const text = '{\n    // A\n    "a": 1, // one\n    "b": 2,\n    "c": 3 // three\n}\n';
  for (const [before, edit, after] of [
    [text, (it) => it.set('d', ['x', 'y']), text.replace('3 // three', '3, // three\n    "d": ["x", "y"]')],
    [text, (it) => it.delete('a'), text.replace('"a": 1, ', '')],
    [text, (it) => it.delete('b'), text.replace('    "b": 2,\n', '')],
    [text, (it) => it.delete('c'), text.replace('2,\n    "c": 3 ', '2\n    ')],
    ['{"a" /*k*/ : /*v*/ 1 /*e*/,"b":2}', (it) => it.delete('a'), '{/*k*/ /*v*//*e*/"b":2}'],
    ['{\n "a": // why\n  1,\n "b": 2\n}', (it) => it.delete('a'), '{\n // why\n \n "b": 2\n}'],
    ['{"l": [1]}', (it) => it.set('l', [1, 2.5]), '{"l": [1, 2.5]}'],
    ['{"d": {"p": 1.0e1, "q": 1}}', (it) => it.set('d', '{"p":10,"q":2}'), '{"d": {"p": 1.0e1, "q": 2}}'],
    [
      '{"d": {\n "u": "x", // U\n "p": 1 // P\n}}',
      (it) => it.set('d', '{"p":2,"u":"x"}'),
      '{"d": {\n "u": "x", // U\n "p": 2 // P\n}}',
    ],
    ['{"a":1}', (it) => it.set('b', [1, 2]), '{"a":1,"b":[1,2]}'],
    ['{ "a": 1, "b": 2 }', (it) => it.delete('b'), '{ "a": 1 }'],
    ['{"a": 1, "b": 2, "a": 3}', (it) => it.delete('a'), '{"b": 2}'],
    ['{"a": 1, "a": 2}', (it) => it.set('a', 3), '{"a": 1, "a": 3}'],
    ['{}\r\n', (it) => it.set('é', 'é'), '{\r\n  "\\u00E9": "\\u00E9"\r\n}\r\n'],
    [
      '{"a": [\n "x", // X\n // Z\n "z"\n]}',
      (it) => it.set('a', ['x', 'y', 'z']),
      '{"a": [\n "x", // X\n "y",\n // Z\n "z"\n]}',
    ],
    [
      '{"a": {\n "x": 1, // X\n "y": 2\n}}',
      (it) => it.set('a', '{"x":1,"z":{}}'),
      '{"a": {\n "x": 1, // X\n "z": {}\n}}',
    ],
    ['{"a": ""}', (it) => it.set('a', '$[env:X] ${y}', { literal: true }), '{"a": "\\\\$[env:X] $${}{y}"}'],
  ] as [string, (it: any) => void, string][]) {
    assert.equal(edited(before, edit), after);
  }
});

test('a key keeps its type, and a value that does not fit changes nothing', () => {
  const text =
    '{"i:Integer": 1, "n": 1, "d": 0.5, "s": "x", "on": true, "l": [1], "o": {"a": 1}, "os": [{}], "texts": ["a"]}';
  for (const [name, value, written] of [
    ['i', '443', '"i:Integer": 443'],
    ['n', '1.5', '"n": 1.5'],
    ['n', '9007199254740993', '"n": 9007199254740993'],
    ['n', '$[env:N;type=Long]', '"n": "$[env:N;type=Long]"'],
    ['d', 2, '"d": 2.0'],
    ['s', 5, '"s": "5"'],
    ['on', 'false', '"on": false'],
    ['l', '[1, 2]', '"l": [1, 2]'],
    ['os', '[{}, {"a":1}]', '"os": [{}, {"a": 1}]'],
    ['os', ['{"a":1}'], '"os": [{"a": 1}]'],
  ] as [string, any, string][]) {
    assert.ok(edited(text, (it) => it.set(name, value)).includes(written), written);
  }
  const document = parseJson(text);
  for (const [name, value, message] of [
    ['i', 1.5, /type Integer/],
    ['i', '${n}', /type Integer/],
    ['n', 'abc', /'n' holds a number/],
    ['d', 'NaN', /type Double/],
    ['l', 1, /in brackets/],
    ['l', '1,2', /in brackets/],
    ['l', '[x]', /a list of numbers/],
    ['texts', '["a", "b",]', /a comma only between/],
    ['texts', '[a, b,]', /a comma only between/],
    ['texts', '["a" "b"]', /a comma only between/],
    ['o', 'text', /JSON object/],
    ['o', '{"a": }', /does not fit 'o': a value is missing/],
    ['os', ['1'], /each a JSON object/],
    ['x:Integer', 1, /colon/],
    ['N', 1, /letter case/],
  ] as [string, any, RegExp][]) {
    assert.throws(() => document.set(name, value), { name: 'FormatError', message });
  }
  assert.throws(() => document.append('o', 'x'), /as a whole/);
  assert.deepEqual([document.set('o', '{ "a": 1 }'), document.set('n', '1')], [false, false]);
  assert.equal(document.toBytes().toString(), text);
});

test('in any layout, a deleted key takes no comment with it', () => {
  const commentsOf = (text) => text.match(/\/\*.*?\*\/|\/\/ ,"/g) ?? [];
  check(fc.tuple(gaps, fc.subarray(['a', 'b', 'c'])), ([between, gone]) => {
    const text = spaced({ a: 1, b: 'x', c: true }, between);
    const after = edited(text, (it) => gone.forEach((name) => it.delete(name)));
    assert.deepEqual(commentsOf(after), commentsOf(text));
    assert.equal(parseJson(after).keys().length, 3 - gone.length);
  });
});

test('the same members in another order, or with a number spelt otherwise, are no change', () => {
  assert.equal(parseJson('{"d": {"u": "x", "p": 1.0e1}}').set('d', '{"p":10,"u":"x"}'), false);
});

test('a key keeps the type that its placeholders gave it', () => {
  const typed = (type) => `"$[env:N;type=${type};default=1]"`;
  for (const [before, value, after] of [
    [typed('Integer'), 80, '80'],
    [typed('Integer'), '80', '80'],
    [typed('Double'), '0.5', '0.5'],
    [typed('Boolean'), 'true', 'true'],
    [typed('Integer[]'), '[1, 2]', '[1, 2]'],
    [`[${typed('int')}]`, [1, 2], '[1, 2]'],
    [`[1, ${typed('int')}]`, [1, 2], '[1, 2]'],
    [typed('Integer'), '${other}', '"${other}"'],
    [typed('String'), 80, '"80"'],
  ] as [string, any, string][]) {
    assert.equal(
      edited(`{"a": ${before}}`, (it) => it.set('a', value)),
      `{"a": ${after}}`,
    );
  }
  assert.throws(() => parseJson(`{"a": ${typed('int')}}`).set('a', 'abc'), /holds a number/);
});

test('a new key is nested if it is given JSON objects', () => {
  for (const [value, written] of [
    ['{"u": 1}', '{"u":1}'],
    [['{"u":1}', '{"v":2}'], '[{"u":1},{"v":2}]'],
    ['[{"u":1}]', '[{"u":1}]'],
    ['{}', '"{}"'],
    ['{"u":}', '"{\\"u\\":}"'],
    ['[1]', '"[1]"'],
  ] as [any, string][]) {
    assert.equal(
      edited('{"a":1}', (it) => it.set('b', value)),
      `{"a":1,"b":${written}}`,
    );
  }
});
