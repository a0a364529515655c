import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { matches } from '../src/config/filter/match';
import { FilterError, parseFilter } from '../src/config/filter/parse';
import { FormatError } from '../src/properties/document';
import { RuleBook } from '../src/security/rules/rule-book';
import { parseRules } from '../src/security/rules/rules';
import { parseUsers } from '../src/security/users/users';
import { wholeMatch } from '../src/settings/java-regex';
import { parse, read } from './support/cfg';
import { CFG_PIECES, check, textOf } from './support/generated';

/** Fails on any error but the documented one, and if the input never gets both results. */
function fuzz(input, documented, run) {
  const results = new Set();
  check(input, (text) => {
    try {
      run(text);
      results.add('accepted');
    } catch (error) {
      if (!(error instanceof documented)) throw error;
      results.add('refused');
    }
  });
  assert.equal(results.size, 2);
}

const joined = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((all) => all.join(''));

test('any .cfg text is read, or refused with a FormatError', () => {
  const typed = joined(
    'a=',
    fc.constantFrom(...'TILFDXSCBi'.split('')),
    '["',
    textOf([...'019-.e" ,\\'.split(''), '99999999999', 'true'], 5),
    '"]',
  );
  fuzz(fc.oneof(textOf([...CFG_PIECES, '\\u', '\0']), typed), FormatError, read);
});

test('any placeholders are resolved, or refused with a FormatError', () => {
  const value = textOf(
    [
      '${',
      '${',
      '}',
      '}',
      '$[env:',
      '$[conf:',
      '$[secret:',
      ']',
      '[',
      'a',
      'b',
      'env:',
      ':-',
      ':+',
      ';',
      '=',
      ';default=',
      ';type=int[]',
      ';delimiter=',
      '\\\\',
    ],
    14,
  );
  const scope = { env: { a: '${b}' }, readSecret: (name) => name };
  fuzz(joined('a=', value, '\nb=', value), FormatError, (text) => {
    assert.doesNotMatch(JSON.stringify(read(text, scope)), /undefined|null/);
  });
});

test('any filter is matched, or refused with a FilterError', () => {
  const body = textOf([...'()&|!=~<>*\\ a1'.split(''), '(a=1)', 'n>=', 'l=', 'b<='], 6);
  fuzz(joined('(', body, ')'), FilterError, (text) => {
    const properties = { a: '1', n: [1, 2.5], b: true, l: '9007199254740993' };
    const [plain, negated] = [text, `(!${text})`].map((filter) =>
      matches(parseFilter(filter), properties, new Set(['l'])),
    );
    assert.equal(negated, !plain);
  });
});

test('any rules decide, or are refused with a FormatError', () => {
  const rule = textOf([...'()[]/",*= :#\\\n.'.split(''), 'op', '(int)', '["1"]', '[/.+/]', '[/', '/]'], 5);
  fuzz(joined('op', rule, '= admin'), FormatError, (text) => {
    const rules = new RuleBook(new Map([['jmx.acl', parseRules(parse(text))]])).forMBean('a', []);
    const possible = rules.decide('op', ['int'], undefined)?.roles ?? [];
    for (const role of rules.decide('op', ['int'], [1])?.roles ?? []) assert.ok(possible.includes(role));
  });
});

test('any Java expression compiles, or is refused with a SyntaxError', () => {
  const pattern = textOf(
    [...'()[]^-\\a.*+?{}|&1'.split(''), '(?i)', '(?i:', '\\Q', '\\E', '\\p{Alpha}', '\\w'],
    8,
  );
  fuzz(pattern, SyntaxError, (text) => wholeMatch(text).test('aA1'));
});

test('any users file gives users with passwords, or is refused with a FormatError', () => {
  fuzz(textOf([...CFG_PIECES, '\\u', '\n_g_\\:a=', ',_g_:a', 'group']), FormatError, (text) => {
    for (const [name, { password, roles }] of parseUsers(Buffer.from(text), { env: {} }).users) {
      assert.notEqual(password, '');
      assert.ok([name, ...roles].every((item) => !item.startsWith('_g_:')));
    }
  });
});
