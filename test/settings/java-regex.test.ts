import assert from 'node:assert/strict';
import { test } from 'node:test';
import { wholeMatch } from '../../src/settings/java-regex';

for (const [pattern, matching, others] of [
  ['a|b', ['a', 'b'], ['ab', 'a\n']],
  ['app[.].*', ['app.x\ny'], ['xapp.']],
  ['(?i)a[b-d][^e]', ['ABf', 'adF'], ['abE']],
  ['a(?i)b|c', ['aB', 'C'], ['Ab']],
  ['a(?i:b)c', ['aBc'], ['aBC']],
  ['(?is)a(?-i)b', ['Ab'], ['AB']],
  ['(?i)[+-]\\.(?<end>cfg)', ['-.CFG'], ['A.cfg']],
  ['\\Qa.(\\E+', ['a.(('], ['ax(']],
  ['\\p{Alpha}[\\p{Digit}_]\\p{L}', ['a1é'], ['é1a']],
  ['\\Aa\\-\\_\\/]}\\z', ['a-_/]}'], ['a']],
  ['[]a][\\w-.]{2,3}', [']a-.'], ['ba-']],
  ['(?!skip)\\x41\\x{42}\\u0043\\d', ['ABC1'], ['abc1']],
] as [string, string[], string[]][]) {
  test(`the Java expression ${pattern} matches whole texts as Java does`, () => {
    assert.deepEqual(
      [...matching, ...others].filter((text) => wholeMatch(pattern).test(text)),
      matching,
    );
  });
}

test('what cannot be translated is refused, never read another way', () => {
  for (const pattern of ['[a-z&&[^b]]', '[a[b]]', 'a*+', '(?>a)', '(?x)a b', '\\h', 'a)(b', '[a', 'a\\']) {
    assert.throws(() => wholeMatch(pattern), SyntaxError, pattern);
  }
});
