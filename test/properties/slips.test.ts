import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CfgDocument } from '../../src/properties/document';

const parse = (text, kind: any = 'cfg') => CfgDocument.parse(Buffer.from(text), kind);
const CONFLICT = '<<<<<<< HEAD\nport = 1\n||||||| base\nport = 0\n=======\nport = 2\n>>>>>>> main';

const SLIPS: [string, RegExp][] = [
  [CONFLICT, /conflict markers/],
  ['list = a, \\\n<<<<<<< HEAD\n b\n=======\n c\n>>>>>>> main', /conflict markers/],
  ['==========', /= signs/],
  ...['export HOST=db', 'set HOST=db', 'ENV HOST db', '$env:HOST = db', 'declare -x HOST=db'].map(
    (text): any => [text, /script's syntax/],
  ),
  ...[
    '// note',
    '// one\n// two',
    '//port = 1',
    '; note',
    '-- note',
    'REM note',
    ':: note',
    "' note",
    '/* note */',
    '/*\n * one\n * two\n */',
    '<!--\nport = 1\n-->',
  ].map((text): any => [text, /only # and ! start a comment/]),
  ['limits = {\n  "a": {\n    "b": 1\n  },\n  "c": {\n    "b": 2\n  }\n}', /'limits' has JSON/],
  ['limits = {"a": 1,\n  "b": 2}', /'limits' has JSON/],
  ['limits =\n{\n  "a": 1\n}', /'limits' has JSON/],
  ['tags = [\n  a,\n  b\n]', /'tags' has JSON or a list/],
  ['{\n  "port": 1,\n  "host": "h"\n}', /this is JSON/],
  ['<?xml version="1.0"?>\n<a>\n</a>', /this is XML/],
  ['hosts = a,\n  b,\n  c', /'hosts' has a list over several lines/],
  ['key = -----BEGIN PRIVATE KEY-----\nhunter2\nhunter2\nAB==\n-----END PRIVATE KEY-----', /PEM/],
  ['db:\n  host: h\n  port: 1', /YAML/],
  ['tags:\n- a\n- b', /YAML/],
  ['hosts = a, \\\n  b \\\nport = 1', /next key is read as its text/],
  ['max size = 3', /first space/],
  ['"port" = 1', /quotes/],
  ['port＝1', /full-width/],
  ['port := 1', /single =/],
  ['port => 1', /single =/],
  ['port = I"1"', /has a type, but is read as text, because line 1/],
  ['host = h\u00a0', /invisible/],
  ['host = h  ', /'host' has spaces after/],
  ['host = h\t', /'host' has spaces after/],
  ...[
    'h # checked',
    'h #checked',
    'a b\t## x',
    '# none',
    'h // checked',
    'h ; checked',
    'h /* x */',
    'h # x ',
  ].map((text): any => [`host = ${text}`, /'host' has a comment after it/]),
];

for (const [text, message] of SLIPS) {
  test(`a slip gets one warning, with its line: ${JSON.stringify(text)}`, () => {
    for (const end of ['\n', '\r\n', '\r']) {
      const document = parse(`first = 1\n${text}\nlast = 2\n`.replaceAll('\n', end));
      assert.deepEqual(
        document.warnings.map(({ line }) => line),
        [2],
      );
      assert.match(document.warnings[0].message, message);
      assert.doesNotMatch(document.warnings[0].message, /hunter2/);
      assert.equal(document.raw('last'), '2');
    }
  });
}

test('a slip changes no value, and hides no later one', () => {
  const document = parse(`${CONFLICT}\nhost = h # checked\n${CONFLICT}\n`);
  assert.deepEqual([document.raw('port'), document.raw('host')], ['2', 'h # checked']);
  assert.deepEqual(
    document.warnings.map(({ line }) => line),
    [1, 8, 9],
  );
});

test('a correct file gets no warning', () => {
  for (const text of [
    'colour = #fff\nborder = 1px solid #fff\nshade = dark #ffeedd\nchannels = #a, #b\nticket = see #12',
    'url = http://h/a#b\nshare = //host/x\nglob = a /*.txt\npattern = %d # %m\nformat = #,##0.00',
    'db = Server=x ; User=y\nends = a;\nprompt = karaf> \nseparator = , \nempty =   \nflag',
    '/** = anon\nrem = 16\nexport = true\nset 5\nenv prod\n--verbose = 1\nport 25\nname: a=b',
    'open = [\nclose = ]\nlist = a,\nnext = b\nlimits = { \\\n  "a": 1 \\\n}\nquote = "hi"',
    'options = \\\n  a = 1\nhost:\nport: 1\ntoken = YQ==\ntext = a \\# b\nspace = a\\u0020',
    'name = "a # b" \nport = I"1"',
  ]) {
    assert.deepEqual(parse(text).warnings, [], text);
  }
  assert.deepEqual(parse('get* = viewer # all\nset(int, int)[/a/] = admin \n', 'rules').warnings, []);
});

test('a value that is set or appended reads back, and gets no warning', () => {
  for (const value of ['h # x', '# x', 'h  ', 'h // x', 'h ;x', '= 1', 'I"1"', 'a\\ # b ', 'a <!-- b']) {
    const document = parse('a = 1\nb = h\n');
    document.set('a', value);
    document.append('b', ` ${value}`);
    const read = parse(document.toBytes());
    assert.deepEqual([read.raw('a'), read.raw('b'), read.warnings], [value, `h ${value}`, []]);
  }
});

test('keys that differ by case alone, and a fraction without its point, get one warning each', () => {
  const said = (text, kind?) => parse(text, kind).warnings.map(({ line, message }) => `${line} ${message}`);
  for (const [text, warning] of [
    ['a=1\nA=2', /^2 'A' differs from 'a' on line 1 only by letter case[^\n]*$/],
    ['Ab=1\naB=2', /^2 'aB' differs from 'Ab' on line 1[^\n]*$/],
    ['ratio = D"1"', /^1 'ratio' has no decimal point[^\n]*$/],
    ['ratios = F["0.5", "-2"]', /^1 'ratios' has no decimal point[^\n]*$/],
  ] as const)
    assert.match(said(text).join('\n'), warning);
  assert.deepEqual(said('a=D"0"\nb=D"1.0"\nc=F"1069547520"\nd=D"4609434218613702656"'), []);
  for (const kind of ['rules', 'properties']) assert.deepEqual(said('ada=1\nAda=2', kind), []);
});
