import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineMBean, Histogram } from '../../../src/index';
import { eventually } from '../../support/group';
import { served } from './served';

const ALL = [
  'hits_total',
  'open',
  'pool_idle',
  'pool_busy',
  'wait_bucket',
  'wait_sum',
  'wait_count',
  'extra',
];
const but = (...left: string[]) => ALL.filter((name) => !left.some((start) => name.startsWith(start)));

async function filtered(t, cfg: string) {
  const started = await served(t, { 'mbean.agent.cfg': cfg });
  const read = new Set<string>();
  const values = { hits: 1, open: true, pool: { idle: 1, busy: 2 }, wait: new Histogram([1]) };
  const mbean = {};
  for (const [key, value] of Object.entries(values))
    Object.defineProperty(mbean, key, { get: () => (read.add(key), value) });
  const attributes = {
    hits: { type: Number, metric: 'counter' },
    open: { type: Boolean },
    pool: { type: Object },
    wait: { metric: 'histogram' },
  } as const;
  started.agent.register(defineMBean(mbean as any, { attributes }), 'app:type=A');
  started.agent.addMetrics({ metrics: () => 'app_a_extra 1' });
  read.clear();
  const names = async () => [
    ...new Set((await started.lines(/^app_/)).map((line) => /^app_a_(\w+)/.exec(line)[1])),
  ];
  return { ...started, read, names };
}

for (const [cfg, shown, read] of [
  ['metrics.exclude = hits_total$|extra', but('hits', 'extra'), 'open pool wait'],
  ['metrics.exclude = ^app_a_(pool|wait)', but('pool', 'wait'), 'hits open'],
  ['metrics.exclude = _busy', but('pool_busy'), 'hits open pool wait'],
  ['metrics.exclude = ^app_', [], ''],
  ['metrics.include = ^app_a_(open|pool_idle)$', ['open', 'pool_idle'], 'open pool'],
  ['metrics.include = ^app_a_hits', ['hits_total'], 'hits'],
  ['metrics.include = (?<=pool)_busy', ['pool_busy'], 'pool'],
  ['metrics.include = ^app_\nmetrics.exclude = open', but('open'), 'hits pool wait'],
] as const) {
  test(`${cfg.replace('\n', ' and ')} decides what is shown and what is read`, async (t) => {
    const started = await filtered(t, cfg);
    assert.deepEqual([await started.names(), [...started.read].join(' ')], [shown, read]);
  });
}

test('the filters apply live and to the default metrics, and a bad one is refused', async (t) => {
  const { agent, names, lines, save } = await filtered(t, '');
  assert.deepEqual(await names(), ALL);
  save('mbean.agent.cfg', 'metrics.include = ^process_cpu_seconds\n');
  const all = async () => (await lines(/^\w/)).map((line) => line.split(' ')[0]);
  await eventually(async () => assert.deepEqual(await all(), ['process_cpu_seconds_total']));
  await assert.rejects(
    agent.mbeans.invoke('org.apache.karaf:type=config,name=root', 'setProperty', [
      'mbean.agent',
      'metrics.exclude',
      '(',
    ]),
    /metrics.exclude must be a regular expression/,
  );
});
