import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { basic, http } from '../../support/rpc';
import { Sample } from '../../support/sample';
import { findTool, TOOLS } from '../../support/system-tools';
import { assertLinted, OPEN_METRICS, served, VIEWER } from './served';
import { Histogram } from '../../../src/index';

const MONITOR = {
  'mbean.agent.monitor-up.cfg':
    'kind=gauge\nobservedObject=nodejs:type=Runtime\nobservedAttribute=Uptime\nhighThreshold=0\ngranularityPeriod=20\n',
};

test('attributes become metrics with help, types, labels and base units', async (t) => {
  const { add, lines } = await served(t);
  const members = {
    hits: [7, { metric: 'counter', description: 'Served\nfrom \\memory' }],
    waitMs: [1500, { metric: 'gauge', units: 'milliseconds' }],
    open: [true],
    label: ['NaN', { type: String }],
  };
  add('com.acme:type=UserCache,name="a\\"b/\\n"', members);
  add('com.acme:type=UserCache,name=plain', { hits: members.hits });
  assert.deepEqual(await lines(/com_acme/), [
    '# HELP com_acme_user_cache_hits_total Served\\nfrom \\\\memory',
    '# TYPE com_acme_user_cache_hits_total counter',
    'com_acme_user_cache_hits_total{name="a\\"b/\\n"} 7',
    'com_acme_user_cache_hits_total{name="plain"} 7',
    '# HELP com_acme_user_cache_wait_seconds The attribute WaitMs',
    '# TYPE com_acme_user_cache_wait_seconds gauge',
    'com_acme_user_cache_wait_seconds{name="a\\"b/\\n"} 1.5',
    '# HELP com_acme_user_cache_open The attribute Open',
    '# TYPE com_acme_user_cache_open gauge',
    'com_acme_user_cache_open{name="a\\"b/\\n"} 1',
  ]);
});

test('nested values, numbers that JSON lacks and names that collide all arrive', async (t) => {
  const { add, lines } = await served(t);
  add('app:type=A', {
    pool: [{ idle: 2, busy: { full: false }, '/home': 3, sizes: [4, 5] }, { units: 'KiB' }],
    nan: [NaN],
    most: [Infinity],
    big: [2n ** 64n, { type: BigInt }],
    threadCount: [3],
  });
  add('app:type=a', { nan: [1] });
  assert.deepEqual(await lines(/^app_/), [
    'app_a_pool_idle_bytes 2048',
    'app_a_pool_busy_full 0',
    'app_a_pool_bytes{key="/home"} 3072',
    'app_a_pool_sizes_bytes{index="0"} 4096',
    'app_a_pool_sizes_bytes{index="1"} 5120',
    'app_a_nan NaN',
    'app_a_nan{source="app:type=a/Nan"} 1',
    'app_a_most +Inf',
    'app_a_big 18446744073709552000',
    'app_a_thread_count_value 3',
  ]);
});

test('a bigint stays a series past 2^53 wherever it stands, and digits in a string are none', async (t) => {
  const { add, lines } = await served(t);
  const long = 2n ** 60n;
  add('app:type=A', {
    sent: [long, { metric: 'counter' }],
    nest: [{ x: -long, list: [long], id: '9007199254740993', password: long }],
    getLate: [async () => long],
    wait: [{ buckets: { 1: 1 }, sum: long, count: 1 }, { metric: 'histogram' }],
    build: [long + 1n, { metric: 'info' }],
  });
  assert.deepEqual(await lines(/^app_(?!a_wait_(bucket|count))/), [
    `app_a_sent_total ${2 ** 60}`,
    `app_a_nest_x -${2 ** 60}`,
    `app_a_nest_list{index="0"} ${2 ** 60}`,
    `app_a_wait_sum ${2 ** 60}`,
    `app_a_build_info{build="${long + 1n}"} 1`,
    `app_a_late ${2 ** 60}`,
  ]);
});

test("a name's last word gives way to the base unit, even if it is the attribute's whole name", async (t) => {
  const { add, lines } = await served(t);
  add('app:type=A', {
    days: [1, { units: 'days' }],
    hours: [1, { units: 'hours' }],
    upHours: [1, { units: 'hours' }],
  });
  assert.deepEqual(await lines(/^app_/), [
    'app_a_seconds 86400',
    'app_a_seconds{source="app:type=A/Hours"} 3600',
    'app_a_up_seconds 3600',
  ]);
});

test('an attribute that throws or hangs costs only itself', async (t) => {
  const { agent, add, lines, log } = await served(t);
  agent.register(new Sample());
  add('test:type=Slow', { getStuck: [() => new Promise(() => {})], getLate: [async () => 2] });
  const scraped = await lines(/^(test_|mbean_agent_scrape)/, {
    'x-prometheus-scrape-timeout-seconds': '0.5',
  });
  // On a busy machine, the built-in attributes that ask the disk can be late as well.
  const late = log.all.filter((line) => /leaves out (Files|OpenFileDescriptors) of nodejs:/.test(line));
  assert.ok(log.all.some((line) => line.includes('leaves out Stuck of test:type=Slow')));
  assert.deepEqual(scraped, [
    'test_sample_hits_total 7',
    'test_sample_max_size 10',
    'test_slow_late 2',
    `mbean_agent_scrape_failures ${2 + late.length}`,
  ]);
});

test('metrics need a viewer and show what one may see, and health needs nobody', async (t) => {
  const { origin, add, lines, scrape } = await served(t);
  add('app:type=A', { pin: [1234, { secret: true }], salary: [5, { roles: ['admin'] }], size: [1] });
  assert.deepEqual(await lines(/^app_/), ['app_a_size 1']);
  assert.equal((await http(`${origin}/metrics`)).status, 401);
  assert.equal((await scrape(basic('guest', 'pw'))).status, 403);
  const health = await http(`${origin}/health`);
  assert.deepEqual([health.status, health.json], [200, { status: 'UP' }]);
});

test("promtool has no complaint but about prom-client's names, whatever ours are", async (t) => {
  const promtool = await findTool(TOOLS.promtool);
  if (promtool.skip) return t.skip(promtool.skip);
  const { add, scrape, log } = await served(t, MONITOR);
  const word = fc.constantFrom(
    ...'Count Sum Total Bucket Gauge Counter Ms S K B M Su Days Kilobytes Seconds Bits le quantile 9 é _ . x HTTP'.split(
      ' ',
    ),
  );
  const text = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(''));
  const metric = fc.constantFrom('counter', 'gauge', 'histogram', 'info', undefined);
  const units = fc.constantFrom(undefined, 'ms', 'bytes', 'percent', 'miles', 'Requests/s');
  const samples = fc.sample(fc.tuple(text, text, text, text, text, metric, units), {
    seed: 6,
    numRuns: 1500,
  });
  for (const [id, [domain, type, key, name, inner, metric, units]] of samples.entries())
    add(`${domain}:type=${type},${key}=v,id=${id}`, {
      value: [
        { histogram: new Histogram([1]), info: inner }[metric] ?? (id % 2 ? { [inner]: 1 } : 1),
        { name, metric, units },
      ],
    });
  await log.next((line) => line.includes('The monitor up'));
  const { text: input } = await scrape();
  assert.equal(new Set(input.match(/id="\d+"/g)).size, samples.length);
  assertLinted(promtool, input);
});

test('a histogram has its bounds in base units, and a malformed one costs only itself', async (t) => {
  const { add, lines, log } = await served(t);
  const latency = new Histogram([0.7, 100]);
  for (const value of [0.5, 100, 4000]) latency.observe(value);
  const metric = 'histogram';
  add('app:type=A,le=x', {
    latencyMs: [latency, { metric, units: 'milliseconds' }],
    size: [
      {
        buckets: new Map([
          [10, 3],
          [2.5, 1],
          [Infinity, 4],
        ]),
        sum: 50,
        count: 4,
      },
      { metric },
    ],
    falling: [{ buckets: { 1: 2, 2: 1 }, sum: 1, count: 2 }, { metric }],
    plain: [5, { metric }],
    hidden: [latency, { metric, secret: true }],
  });
  assert.deepEqual(await lines(/^(# TYPE )?app_|^mbean_agent_scrape/), [
    '# TYPE app_a_latency_seconds histogram',
    'app_a_latency_seconds_bucket{key_le="x",le="0.0007"} 1',
    'app_a_latency_seconds_bucket{key_le="x",le="0.1"} 2',
    'app_a_latency_seconds_bucket{key_le="x",le="+Inf"} 3',
    'app_a_latency_seconds_sum{key_le="x"} 4.1005',
    'app_a_latency_seconds_count{key_le="x"} 3',
    '# TYPE app_a_size histogram',
    'app_a_size_bucket{key_le="x",le="2.5"} 1',
    'app_a_size_bucket{key_le="x",le="10"} 3',
    'app_a_size_bucket{key_le="x",le="+Inf"} 4',
    'app_a_size_sum{key_le="x"} 50',
    'app_a_size_count{key_le="x"} 4',
    'mbean_agent_scrape_failures 2',
  ]);
  await log.next((line) => /leaves out Falling of app:.*cumulative counts/.test(line));
});

test('an info is a label, and never a secret, even for an admin', async (t) => {
  const { add, lines } = await served(t);
  const metric = 'info';
  add('app:type=A', {
    version: ['1.2 "b"\n', { metric }],
    marked: ['hunter2', { metric, secret: true }],
    password: ['hunter2', { metric }],
    url: ['postgres://app:hunter2@db/app', { metric }],
  });
  for (const user of ['vera', 'ada'])
    assert.deepEqual(await lines(/^app_/, basic(user, 'pw')), [
      'app_a_version_info{version="1.2 \\"b\\"\\n"} 1',
    ]);
});

test('OpenMetrics is for a scraper that prefers it, and has the same series', async (t) => {
  const { add, lines, scrape } = await served(t);
  add('app:type=A', {
    hits: [7, { metric: 'counter', description: 'Say "hit"' }],
    build: ['b1', { metric: 'info' }],
    size: [1],
    jobs: [2, { metric: 'gauge' }],
    jobsTotal: [3, { metric: 'counter' }],
  });
  assert.deepEqual(await lines(/^app_/, OPEN_METRICS), await lines(/^app_/));
  assert.deepEqual(await lines(/TYPE app_|HELP app_a_hits/, OPEN_METRICS), [
    '# HELP app_a_hits Say \\"hit\\"',
    '# TYPE app_a_hits counter',
    '# TYPE app_a_build info',
    '# TYPE app_a_size unknown',
    '# TYPE app_a_jobs gauge',
    '# TYPE app_a_jobs_total unknown',
  ]);
  for (const [accept, isOpen] of [
    [OPEN_METRICS.accept, true],
    ['Application/OpenMetrics-Text', true],
    ['*/*', false],
    ['application/openmetrics-text; q=0', false],
    ['application/openmetrics-text;version=2.0.0', false],
    ['application/openmetrics-text;q=0.4, text/plain', false],
  ] as const) {
    const { headers, text } = await scrape({ accept });
    assert.deepEqual(
      [headers['content-type'].includes('openmetrics'), text.endsWith('\n# EOF\n')],
      [isOpen, isOpen],
      accept,
    );
  }
});

test('gzip is for a scraper that accepts it', async (t) => {
  const { origin } = await served(t);
  for (const [accepted, encoding] of [
    ['br, gzip', 'gzip'],
    ['gzip;q=0', null],
    ['identity', null],
  ]) {
    const reply = await fetch(`${origin}/metrics`, { headers: { ...VIEWER, 'accept-encoding': accepted } });
    assert.equal(reply.headers.get('content-encoding'), encoding);
    assert.match(await reply.text(), /^nodejs_memory_rss_bytes \d+$/m);
  }
});
