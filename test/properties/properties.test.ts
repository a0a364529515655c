import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { FormatError } from '../../src/properties/document';
import { ENCODERS, parse, read, valuesOf } from '../support/cfg';
import { check, CFG_PIECES, textOf } from '../support/generated';

const anyUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));
const anyText = fc.oneof(textOf(CFG_PIECES, 8), fc.string({ unit: anyUnit }), fc.string({ unit: 'binary' }));
const encoder = fc.constantFrom(...Object.values(ENCODERS));
const key = fc.oneof(fc.constantFrom('a', 'b', 'c'), anyText);

/** The document, or undefined if the bytes are refused. */
function parsed(bytes, kind?) {
  try {
    return parse(bytes, kind);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return undefined;
  }
}
const rawsOf = (document) => document.keys().map((name) => [name, document.raw(name)]);

test('any bytes that parse print as the same bytes', () => {
  const mark = fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff]);
  const noise = fc.tuple(mark, fc.uint8Array()).map(([start, rest]) => Buffer.from([...start, ...rest]));
  const text = fc.tuple(encoder, textOf(CFG_PIECES)).map(([encode, content]) => encode(content));
  check(fc.oneof(noise, text), (bytes) => {
    const document = parsed(bytes);
    fc.pre(document !== undefined);
    assert.deepEqual(document.toBytes(), bytes);
  });
});

for (const [name, lines] of [
  ['plain', ['# é', 'a = 1', 'x : one,\\', '  two', '', 'y\t"${nope:-z}"']],
  ['typed', ['# é', 'a="1"', 'x=I[ "1", \\', '  "2" ]', '', 'y="${nope:-z}"']],
] as [string, string[]][]) {
  test(`in a ${name} file in any encoding, what is set is read back, and no other line changes`, () => {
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
      const document = parse(bytesOf(lines));
      document.set(key, value, { literal });
      assert.deepEqual(read(document.toBytes()), { ...read(bytesOf(lines)), [key]: value });
      const reread = parse(document.toBytes());
      assert.equal(reread.lineOf(key), key === 'a' ? 2 : lines.length + 1);
      reread.delete(key);
      assert.deepEqual(reread.toBytes(), bytesOf(lines.filter((_, at) => key !== 'a' || at !== 1)));
    });
  });
}

test('in any file, any edits agree with a map, in memory and once read again', () => {
  const edit = fc.record({
    verb: fc.constantFrom('set', 'append', 'delete'),
    key,
    value: anyText,
    own: fc.option(fc.nat()),
  });
  const kind = fc.constantFrom('cfg', 'config', 'properties');
  check(
    fc.tuple(encoder, textOf(CFG_PIECES), kind, fc.array(edit, { maxLength: 6 })),
    ([encode, text, kind, edits]) => {
      const document = parsed(encode(text), kind);
      fc.pre(document !== undefined && !document.typed);
      const model = new Map<string, string>(rawsOf(document));
      for (const { verb, key, value, own } of edits) {
        const name = own === null ? key : ([...model.keys()][own % model.size] ?? key);
        const next = verb === 'append' ? (model.get(name) ?? '') + value : value;
        document[verb](name, value);
        if (verb === 'delete') model.delete(name);
        // The empty placeholder is the one thing that raw text may spell in more than one way.
        else
          model.set(
            name,
            next.includes('${}') || /\$\{.*\\\}/s.test(next) ? (document.raw(name) as string) : next,
          );
      }
      assert.deepEqual(rawsOf(document), [...model]);
      assert.deepEqual(rawsOf(parse(document.toBytes(), kind)), [...model]);
    },
  );
});

test('the raw text of a literal value means the same in another key, and when appended to', () => {
  check(anyText, (value) => {
    const document = parse('');
    document.set('a', value, { literal: true });
    document.set('b', document.raw('a')!);
    document.append('a', '\\x');
    const expected = { a: `${value}\\x`, b: value };
    assert.deepEqual([valuesOf(document), read(document.toBytes())], [expected, expected]);
  });
});

test('any number is read back from a typed file', () => {
  check(fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.maxSafeInteger()), (number) => {
    const document = parse('d=D"0.5"\n');
    document.set('d', number);
    document.set('new', [number]);
    assert.deepEqual(read(document.toBytes()), { d: number || 0, new: [number || 0] });
  });
});
