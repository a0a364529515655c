import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse, read, valuesOf } from '../support/cfg';

const scope = { properties: { 'karaf.data': '/data' }, env: { USER: 'ada' } };
const LITERAL = { literal: true };

const cases: [behaviour: string, before: string, edit: (document) => unknown, after: string][] = [
  [
    'only the value changes',
    '# c\n  a  :  1\nb=${env:USER}\n',
    (d) => d.set('a', 2),
    '# c\n  a  :  2\nb=${env:USER}\n',
  ],
  [
    'a new key follows the separator and line end',
    'a : 1\r\n',
    (d) => [d.set('a', 2), d.set('b', true)],
    'a : 2\r\nb : true\r\n',
  ],
  ['a new key does not copy alignment', 'a    = 1\re =\r', (d) => d.set('b', 2), 'a    = 1\re =\rb = 2\r'],
  ['a last comment with no line end stays whole', '# a\n# b', (d) => d.set('k', 'v'), '# a\n# b\nk = v\n'],
  ['a missing final line end stays missing', 'a=1', (d) => d.set('a', 2), 'a=2'],
  ['a dangling backslash is ended', 'a=x\\', (d) => d.set('b', 2), 'a=x\nb=2\n'],
  ['so is one before comments', 'a=x\\\n  \\\n# c\n', (d) => d.set('b', 2), 'a=x\n# c\nb=2\n'],
  ['it stays if nothing follows', 'b=1\na=x\\\n', (d) => d.set('b', 2), 'b=2\na=x\\\n'],
  ['a key alone gets a separator', 'a\nb=1\n', (d) => d.set('a', 'x'), 'a=x\nb=1\n'],
  ['a value cannot join a blank separator', 'a 1\n', (d) => d.set('a', '=x'), 'a \\=x\n'],
  ['leading spaces are escaped', 'a=1\n', (d) => d.set('a', '  x'), 'a=\\  x\n'],
  [
    'a UNC path is escaped as Karaf reads it',
    'a=1\n',
    (d) => d.set('a', '\\\\host\\share'),
    'a=\\\\\\\\\\\\\\\\host\\\\share\n',
  ],
  ['a line end cannot start a key', 'a=1\n', (d) => d.set('#k\n=', 'x\nb=2'), 'a=1\n\\#k\\n\\==x\\nb=2\n'],
  ['an ASCII file stays ASCII', 'a=1\n', (d) => d.set('a', 'é😀'), 'a=\\u00E9\\uD83D\\uDE00\n'],
  [
    'a UTF-8 file takes all but a lone surrogate',
    'a=é\n',
    (d) => d.set('a', '日😀\ud800'),
    'a=日😀\\uD800\n',
  ],
  ['the last of a repeated key is set', 'a=1\na=2\n', (d) => d.set('a', 3), 'a=1\na=3\n'],
  [
    'every occurrence is deleted, and no comment',
    '# c\na=1\nb=2\na=x\\\n # d\n y\n',
    (d) => d.delete('a'),
    '# c\nb=2\n # d\n',
  ],
  [
    'a comment inside a replaced value stays',
    'a = \\\n x,\\\n# y,\\\n z\nb=2\n',
    (d) => d.set('a', 1),
    'a = 1\n# y,\\\nb=2\n',
  ],
  ['a deleted key comes back at the end', 'a=1\nb=2\n', (d) => [d.delete('a'), d.set('a', 1)], 'b=2\na=1\n'],
  [
    'appending keeps a placeholder',
    'dir=${karaf.data}/log\n',
    (d) => d.append('dir', '/old'),
    'dir=${karaf.data}/log/old\n',
  ],
  [
    'appending keeps continuation lines',
    'a=\\u0078,\\\n  y\n',
    (d) => d.append('a', ',z'),
    'a=\\u0078,\\\n  y,z\n',
  ],
  ['appending creates a key', 'a=500\n', (d) => [d.append('a', '1'), d.append('b', 'x')], 'a=5001\nb=x\n'],
  [
    'a literal placeholder is escaped',
    'a=1\n',
    (d) => d.set('a', '${b} $[env:X]', LITERAL),
    'a=$\\\\{b\\\\} \\\\$[env:X]\n',
  ],
  ['quotes need no escape beside a plain value', 'a=1\nb=2\n', (d) => d.set('a', '"x"'), 'a="x"\nb=2\n'],
  ['a set does not turn a plain file typed', 'a="x"\nb=2\n', (d) => d.set('b', 'I"2"'), 'a="x"\nb=I\\"2"\n'],
  ['nor does a delete', 'a=["x"]\nb=2\n', (d) => d.delete('b'), 'a=\\["x"]\n'],
  [
    'a typed key keeps its type',
    'p=i"1"\nf=F"0.5"\nl=("a")\ns="1"\n',
    (d) => [d.set('p', '443'), d.set('f', 2), d.set('l', ['b', 'c"']), d.set('s', 2)],
    'p=i"443"\nf=F"2.0"\nl=("b","c\\"")\ns="2"\n',
  ],
  [
    'a new typed key takes the type of its value',
    'a="x"\n',
    (d) => [d.set('i', 1), d.set('l', 2 ** 40), d.set('d', [1, 0.5]), d.set('b', false)],
    'a="x"\ni=I"1"\nl=L"1099511627776"\nd=D["1.0","0.5"]\nb=B"false"\n',
  ],
  [
    'appending to a typed key keeps its type',
    'i=I"500"\ns="a"\n',
    (d) => [d.append('i', '1'), d.append('s', '"')],
    'i=I"5001"\ns="a\\""\n',
  ],
];

for (const [behaviour, before, edit, after] of cases) {
  test(`writing: ${behaviour}`, () => {
    const document = parse(before);
    edit(document);
    assert.equal(document.toBytes().toString(), after);
    assert.deepEqual(read(after, scope), valuesOf(document, scope));
    assert.equal(parse(after).typed, document.typed);
  });
}

test('setting what a key already holds changes no byte', () => {
  for (const [text, value] of [
    ['s="a\\ b\\=c"\n', 'a b=c'],
    ['s=caf\\u00e9,\\\n  x\n', 'café,x'],
    ['s=F"1069547520"\n', '1.5'],
    ['s=[ "a" , "b" ]\n', ['a', 'b']],
    ['s=x\\\\\\\\y\n', 'x\\y'],
  ] as [string, any][]) {
    const document = parse(text);
    assert.deepEqual([document.set('s', value), document.set('s', value, LITERAL)], [false, false]);
    assert.equal(document.toBytes().toString(), text);
  }
});

test('backslashes are literal around and inside live placeholders', () => {
  for (const [value, expected] of [
    ['C:\\${env:USER}\\{x}\\', 'C:\\ada\\{x}\\'],
    ['\\\\$[env:USER]\\$[env:USER]', '\\\\ada\\ada'],
    ['${nope:-\\\\host\\}', '\\\\host\\'],
  ]) {
    const document = parse('a=1\n');
    document.set('a', value);
    assert.deepEqual(
      [read(document.toBytes(), scope).a, parse(document.toBytes()).raw('a')],
      [expected, value],
    );
  }
});

test('raw text tells a literal placeholder from a live one, and keeps its meaning in another key', () => {
  const document = parse('a=$\\\\{b\\\\}\nb=1\n');
  assert.equal(document.raw('a'), '$${}{b}');
  document.set('copy', document.raw('a')!);
  document.append('copy', '${b}');
  assert.equal(document.set('a', '${b}'), true);
  assert.deepEqual(read(document.toBytes()), { a: '1', b: '1', copy: '${b}1' });
});

test('a value that does not fit is refused, and nothing changes', () => {
  const text = 'i=I"1"\nx=X"1"\nb=B"true"\nc=C"c"\nf=F"1.0"\nl=I["1"]\ns="s"\n';
  const document = parse(text);
  for (const [key, value] of [
    ['i', 'abc'],
    ['i', 1.5],
    ['i', 2 ** 31],
    ['i', ''],
    ['i', '${x}'],
    ['x', 128],
    ['b', 'yes'],
    ['c', 'cc'],
    ['f', 1e39],
    ['l', 1],
    ['l', ['a']],
    ['s', ['s']],
    ['new', [1, 'a']],
    ['new', NaN],
    ['new', null],
    ['new', {}],
    ['new', [[1]]],
  ] as [string, any][]) {
    assert.throws(() => document.set(key, value), { name: 'FormatError', message: new RegExp(`'${key}'`) });
  }
  assert.throws(() => document.append('l', '2'), /is a list/);
  assert.throws(() => parse('a=1\n').set('a', ['x']), /not typed/);
  assert.equal(document.toBytes().toString(), text);
});

test('a .config file starts typed, and refuses a mixture', () => {
  const document = parse('', 'config');
  document.set('port', 443);
  assert.equal(document.toBytes().toString(), 'port=I"443"\n');
  assert.throws(() => parse('a=I"1"\nb=2\n', 'config'), { line: 2 });
  const plain = parse('a=1\n', 'config');
  plain.set('b', '"x"');
  assert.deepEqual(valuesOf(parse(plain.toBytes(), 'config')), { a: '1', b: '"x"' });
});

test('a clone and its original are edited apart', () => {
  const document = parse('a=1\n');
  document.set('b', 2);
  const copy = document.clone();
  copy.delete('a');
  copy.set('b', 3);
  document.set('c', 4);
  assert.deepEqual([document.toBytes().toString(), copy.toBytes().toString()], ['a=1\nb=2\nc=4\n', 'b=3\n']);
});

test('lines and warnings follow the edits', () => {
  const document = parse('a=1\na=2\nb=3\n');
  document.delete('a');
  document.set('c', 4);
  assert.deepEqual([document.lineOf('a'), document.lineOf('b'), document.lineOf('c')], [undefined, 1, 2]);
  assert.deepEqual(document.warnings, []);
});
