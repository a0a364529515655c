import assert from 'node:assert/strict';
import { test } from 'node:test';
import { matches } from '../../../src/config/filter/match';
import { FilterDepthError, FilterError, parseFilter } from '../../../src/config/filter/parse';
import { read } from '../../support/cfg';
import { vectors } from '../../support/project';

const { files, cases } = vectors('filters');
const configurations = Object.keys(files)
  .sort()
  .map((pid) => ({ ...read(files[pid]), 'service.pid': pid }));

for (const { filter, matches: expected, error } of cases) {
  test(`the filter ${JSON.stringify(filter)} ${error ? 'is refused' : 'matches as recorded'}`, () => {
    if (error) {
      assert.throws(
        () => parseFilter(filter),
        (thrown) => thrown instanceof FilterError && thrown.message.includes(`position ${thrown.position}`),
      );
    } else {
      const found = configurations.filter((properties) => matches(parseFilter(filter), properties));
      assert.deepEqual(
        found.map((properties) => properties['service.pid']),
        expected,
      );
    }
  });
}

test('an error points at the fault', () => {
  assert.throws(() => parseFilter('(&(a=1)b)'), { position: 7 });
  assert.throws(() => parseFilter('(port>80)'), { position: 5 });
  assert.throws(() => parseFilter('(a=1\\'), { position: 5 });
});

test('a long beyond 2^53 compares as a number, and the same digits in a plain file as text', () => {
  const properties = { l: '9007199254740993' };
  const asLong = (filter) => matches(parseFilter(filter), properties, new Set(['l']));
  assert.deepEqual(
    ['(l<=10000000000000000)', '(L=09007199254740993)', '(l=9007199254740992)', '(l=9*)', '(l=x)'].map(
      asLong,
    ),
    [true, true, false, false, false],
  );
  assert.equal(matches(parseFilter('(l<=10000000000000000)'), properties), false);
});

test('nesting is limited to 64 levels, or to the limit given', () => {
  const nested = (depth) => `${'(!'.repeat(depth - 1)}(a=1)${')'.repeat(depth - 1)}`;
  assert.equal(matches(parseFilter(nested(64)), { a: '2' }), true);
  assert.throws(() => parseFilter(nested(65)), FilterDepthError);
  assert.equal(matches(parseFilter(nested(65), 65), { a: '1' }), true);
  assert.throws(() => parseFilter(nested(100_000), Infinity), FilterDepthError);
});

test('a filter has at most 10,000 parts', () => {
  const any = (count) => `(|${'(a=2)'.repeat(count - 2)}(a=1))`;
  assert.equal(matches(parseFilter(any(10_000)), { a: '1' }), true);
  assert.throws(() => parseFilter(any(10_001)), { name: 'FilterError', message: /10,000 parts/ });
});

test('a thousand stars need no backtracking', () => {
  const filter = parseFilter(`(a=${'*a'.repeat(1000)}*b*)`);
  assert.equal(matches(filter, { a: 'a'.repeat(100_000) }), false);
  assert.equal(matches(filter, { a: `${'a'.repeat(100_000)}b` }), true);
});
