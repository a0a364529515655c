import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ENCODERS, parse, read } from '../support/cfg';

const LINES = ['# Réglages', 'name = Zoë', '', 'list = a,\\', '  b', 'dir = C:\\\\données'];
const EXPECTED = { name: 'Zoë', list: 'a,b', dir: 'C:\\données' };

for (const [encoding, encode] of Object.entries(ENCODERS)) {
  test(`a file saved as ${encoding} reads and is edited alike, whatever its line ends and indentation`, () => {
    for (const end of ['\n', '\r\n', '\r']) {
      for (const [indent, last] of [
        ['', ''],
        ['', end],
        [' \t', `${end} ${end}`],
      ]) {
        const text = LINES.map((line) => indent + line).join(end) + last;
        const document = parse(encode(text));
        assert.deepEqual(read(encode(text)), EXPECTED);
        assert.deepEqual(
          document.warnings.map(({ line }) => line),
          encoding === 'Windows-1252' ? [1] : [],
        );
        document.set('name', 'Ada');
        assert.deepEqual(document.toBytes(), encode(text.replace('Zoë', 'Ada')));
      }
    }
  });
}

test('a Windows-1252 file keeps its bytes, and escapes what Karaf would misread', () => {
  const document = parse(Buffer.from('a=\x80\x81\n', 'latin1'));
  document.set('b', 'é€日');
  assert.equal(document.toBytes().toString('latin1'), 'a=\x80\x81\nb=é\\u20AC\\u65E5\n');
});

test('deleting the bytes by which an encoding is known changes no other value', () => {
  for (const bytes of [
    Buffer.from('a=é\nb=Ã©\n', 'latin1'),
    Buffer.from('a=1\nÿþ=1\n', 'latin1'),
    Buffer.from('a=1\n\ufeffb=1\n'),
    Buffer.from('a=11111111111111\nb=日本語日本語\n', 'utf16le'),
  ]) {
    const { a: _, ...rest } = read(bytes);
    const document = parse(bytes);
    document.delete('a');
    assert.deepEqual(read(document.toBytes()), rest);
  }
});

test('a damaged file is refused with its line', () => {
  for (const [bytes, message] of [
    [Buffer.from('a=1\r\nb=\0\0\0'), /NUL/],
    [Buffer.from('\xef\xbb\xbfa=1\nb=\xe9', 'latin1'), /not valid UTF-8/],
    [Buffer.from('\ufeffa=1\nb=2', 'utf16le').subarray(0, -1), /half a character/],
  ] as const) {
    assert.throws(() => parse(bytes), { name: 'FormatError', line: 2, message });
  }
});

test('slips that would be misread in silence give a warning', () => {
  for (const line of [
    'key\u00a0= 1',
    '\ufeffkey=1',
    'key =\u00a01',
    'dir=D:\\temp',
    'dir=${base}\\logs',
    'share=\\\\host\\share',
    '[my section]',
  ]) {
    assert.deepEqual(
      parse(`a=é\n${line}\n`).warnings.map((warning) => warning.line),
      [2],
      line,
    );
  }
});
