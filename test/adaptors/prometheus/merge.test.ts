import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MergedScrape } from '../../../src/adaptors/prometheus/merge';

async function merged(...scrapes: string[][]) {
  const all = new MergedScrape();
  for (const [worker, lines] of scrapes.entries()) await all.add(lines.join('\n'), String(worker));
  return String(await all.toBytes())
    .split('\n')
    .slice(0, -1);
}

test("a family's samples stand together, under one header", async () => {
  const histogram = ['# TYPE wait histogram', 'wait_bucket{le="+Inf"} 2', 'wait_sum 3', 'wait_count 2'];
  assert.deepEqual(
    await merged(
      [...histogram, '', 'waiting 1'],
      ['# a remark', 'waiting 4 1700', '# HELP wait Waits', ...histogram],
    ),
    [
      '# TYPE wait histogram',
      '# HELP wait Waits',
      ...[0, 1].flatMap((n) => [
        `wait_bucket{worker="${n}",le="+Inf"} 2`,
        `wait_sum{worker="${n}"} 3`,
        `wait_count{worker="${n}"} 2`,
      ]),
      'waiting{worker="0"} 1',
      'waiting{worker="1"} 4 1700',
    ],
  );
});

test('a label named worker is kept under another name, and values are left alone', async () => {
  assert.deepEqual(
    await merged(['a{note="x\\",worker=\\"y}",worker="w",exported_worker="v",coworker="c"} 1', 'b{} 2']),
    [
      'a{worker="0",note="x\\",worker=\\"y}",exported_worker="w",exported_exported_worker="v",coworker="c"} 1',
      'b{worker="0"} 2',
    ],
  );
});

test('OpenMetrics keeps its exemplars, and ends once', async () => {
  const header = ['# TYPE sent_bytes counter', '# UNIT sent_bytes bytes'];
  const scrape = [...header, 'sent_bytes_total 5 # {worker="t"} 1', '# EOF'];
  assert.deepEqual(await merged(scrape, scrape), [
    ...header,
    ...[0, 1].map((n) => `sent_bytes_total{worker="${n}"} 5 # {worker="t"} 1`),
    '# EOF',
  ]);
});
