import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CfgDocument } from '../../src/properties/document';

const commentsOf = (text, encoding: BufferEncoding = 'utf8') =>
  Object.fromEntries(CfgDocument.parse(Buffer.from(text, encoding)).comments());

const FILE = `# A licence

##########
#
# The café's port.
#   0 picks a free one.
#
#
# -------
#port = 80
#
port = 8080
host = h # no comment
  ! Indented
a\\ b = one,\\
  # within the value
  two
after = 1
# A heading

last = 1
# The end
`;

test('a key has the comment lines directly above it, however the file was saved', () => {
  const wanted = { port: "The café's port.\n  0 picks a free one.\n\nport = 80", 'a b': 'Indented' };
  for (const end of ['\n', '\r\n', '\r']) {
    const text = FILE.replaceAll('\n', end);
    assert.deepEqual(commentsOf(text), wanted);
    assert.deepEqual(commentsOf(text, 'latin1'), wanted);
    assert.deepEqual(commentsOf(`\ufeff${text}`, 'utf16le'), wanted);
  }
  assert.deepEqual(commentsOf('\ufeff# First\nn = I"1"'), { n: 'First' });
});

test('a repeated key has the last comment that it was given', () => {
  assert.deepEqual(commentsOf('# A\na=1\n# B\nb=1\na=2\n# Now\nb=2\n'), { a: 'A', b: 'Now' });
});

test('comments follow an edit', () => {
  const document = CfgDocument.parse(Buffer.from('# A\na=1\n\n# B\nb=1\n'));
  document.set('b', 'two\n# lines');
  document.delete('a');
  document.set('c', '1');
  assert.deepEqual([...document.comments()], [['b', 'B']]);
});
