import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ObjectName } from '../../src/index';
import { vectors } from '../support/project';

for (const { name, canonical, pattern, error } of vectors('object-names').cases) {
  test(`${JSON.stringify(name)} is ${error ? 'malformed' : canonical}`, () => {
    if (error) return assert.throws(() => ObjectName.parse(name), { code: -32005 });
    const parsed = ObjectName.parse(name);
    assert.deepEqual([parsed.canonicalName, parsed.isPattern], [canonical, pattern]);
  });
}

const { names, cases } = vectors('object-name-patterns');
for (const { pattern, matches } of cases) {
  test(`${pattern} selects what the JDK selects`, () => {
    assert.deepEqual(
      names.filter((name) => ObjectName.parse(pattern).matches(name)),
      matches,
    );
  });
}

test('any text, once quoted, is a value that is no pattern', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a"\\*?\n,=: é'.split('')) }), (text) => {
      const name = ObjectName.parse(`d:k=${ObjectName.quote(text)},z=1`);
      assert.deepEqual([name.isPattern, name.properties], [false, { k: ObjectName.quote(text), z: '1' }]);
    }),
    { seed: 1 },
  );
});
