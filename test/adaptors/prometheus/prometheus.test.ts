import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { defineMBean } from '../../../src/index';
import { testAgent } from '../../support/agent';
import { defer } from '../../support/cleanup';
import { root } from '../../support/project';
import { basic, http } from '../../support/rpc';
import { Sample } from '../../support/sample';
import { findTool, TOOLS } from '../../support/system-tools';

const FILES = {
  'users.properties': 'vera = pw,viewer\nguest = pw,guest\n',
  'mbean.agent.monitor-up.cfg':
    'kind=gauge\nobservedObject=nodejs:type=Runtime\nobservedAttribute=Uptime\nhighThreshold=0\ngranularityPeriod=20\n',
};

async function served(t) {
  const started = await testAgent(t, FILES);
  const scrape = (headers = {}) =>
    http(`${started.origin}/metrics`, { headers: { ...basic('vera', 'pw'), ...headers } });
  /** Registers an MBean whose attributes are `[value, options]` by key. */
  const add = (name, members) => {
    const part = (at) =>
      Object.fromEntries(Object.entries(members).map(([key, pair]) => [key, pair[at] ?? {}]));
    started.agent.register(defineMBean(part(0), { attributes: part(1) }), name);
  };
  const lines = async (pattern, headers?) =>
    (await scrape(headers)).text.split('\n').filter((line) => pattern.test(line));
  return { ...started, scrape, add, lines };
}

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

test('promtool has no complaint, whatever the names are', async (t) => {
  const promtool = await findTool(TOOLS.promtool);
  if (promtool.skip) return t.skip(promtool.skip);
  const { add, scrape, log } = await served(t);
  const word = fc.constantFrom(
    ...'Count Sum Total Bucket Gauge Counter Ms S K B M Su Days Kilobytes Seconds Bits le quantile 9 é _ . x HTTP'.split(
      ' ',
    ),
  );
  const text = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(''));
  const metric = fc.constantFrom('counter', 'gauge', undefined);
  const units = fc.constantFrom(undefined, 'ms', 'bytes', 'percent', 'miles', 'Requests/s');
  const samples = fc.sample(fc.tuple(text, text, text, text, text, metric, units), {
    seed: 6,
    numRuns: 1500,
  });
  for (const [id, [domain, type, key, name, inner, metric, units]] of samples.entries())
    add(`${domain}:type=${type},${key}=v,id=${id}`, {
      value: [id % 2 ? { [inner]: 1 } : 1, { name, metric, units }],
    });
  await log.next((line) => line.includes('The monitor up'));
  const { text: input } = await scrape();
  assert.equal(input.match(/id="\d+"/g).length, samples.length);
  const { status, stdout, stderr } = spawnSync(promtool.path, ['check', 'metrics'], {
    input,
    env: promtool.env,
    encoding: 'utf8',
  });
  assert.deepEqual([stdout + stderr, status], ['', 0]);
});

test('a real Prometheus scrapes as a viewer, and answers a query', { timeout: 90_000 }, async (t) => {
  const { agent, origin } = await served(t);
  agent.register(new Sample());
  const { startPrometheus } = await import(pathToFileURL(join(root, 'scripts/tools/prometheus.mjs')).href);
  const prometheus = await startPrometheus({ origin, user: 'vera', password: 'pw', interval: '1s' });
  if (prometheus.skip) return t.skip(prometheus.skip);
  defer(t, prometheus.stop);
  const query = encodeURIComponent('test_sample_hits_total * (nodejs_memory_rss_bytes > bool 1e6) * up');
  let result = [];
  // Prometheus tells nobody when it has scraped.
  while (result.length === 0) {
    await sleep(200, null, { signal: t.signal });
    result = (await http(`${prometheus.url}/api/v1/query?query=${query}`)).json.data.result;
  }
  assert.equal(result[0].value[1], '7');
});
