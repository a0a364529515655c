import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Histogram } from '../../src/index';

test('a histogram counts cumulatively, and a bound belongs to its bucket', () => {
  const histogram = new Histogram([10, -1, 0.5, 10, Infinity]);
  for (const value of [-3, 0.5, 0.75, 10, 11]) histogram.observe(value);
  const { buckets, sum, count } = histogram;
  assert.deepEqual({ buckets, sum, count }, { buckets: { '-1': 1, 0.5: 2, 10: 4 }, sum: 19.25, count: 5 });
  assert.deepEqual(JSON.parse(JSON.stringify(histogram)), { buckets, sum, count });
});

test('bad bounds and values are refused, and spoil nothing', () => {
  for (const bounds of [[], [NaN], ['1'], 5, null])
    assert.throws(() => new Histogram(bounds as any), /bounds must be a list of finite numbers/);
  const histogram = new Histogram();
  for (const value of [NaN, Infinity, '1', undefined, 1n])
    assert.throws(() => histogram.observe(value as any), /observes finite numbers/);
  assert.deepEqual([histogram.sum, histogram.count], [0, 0]);
});
