import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { DistinctTexts } from '../../../src/adaptors/prometheus/distinct';

test('a text is new only once, in whatever order texts come', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'c'), maxLength: 3 });
  const property = fc.property(fc.array(text, { maxLength: 60, size: 'max' }), (texts) => {
    const distinct = new DistinctTexts();
    assert.deepEqual(
      texts.filter((each) => distinct.add(each)),
      [...new Set(texts)],
    );
  });
  fc.assert(property, { seed: 17 });
});
