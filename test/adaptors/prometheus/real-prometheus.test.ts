import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Counter, Registry } from 'prom-client';
import { defineMBean, Histogram } from '../../../src/index';
import { defer } from '../../support/cleanup';
import { eventually, groupFolder, originOf } from '../../support/group';
import { root } from '../../support/project';
import { basic, http } from '../../support/rpc';
import { findTool, TOOLS } from '../../support/system-tools';
import { assertLinted, OPEN_METRICS, served } from './served';

/** What Node's dashboards and alerts ask, each with a range that only the right unit falls in. */
const NODE_QUERIES = [
  'rate(process_cpu_seconds_total[1m]) > 0 < 64',
  'irate(process_cpu_user_seconds_total[1m]) * 100 + irate(process_cpu_system_seconds_total[1m]) * 100',
  'process_resident_memory_bytes > 1e7 < 1e10',
  'nodejs_heap_size_used_bytes / nodejs_heap_size_total_bytes > 0.1 <= 1',
  'nodejs_heap_space_size_used_bytes{space="old"} > 1e6',
  'nodejs_external_memory_bytes > 1e3',
  'nodejs_eventloop_lag_seconds < 10',
  'nodejs_eventloop_lag_p99_seconds > 0.005 < 10',
  'nodejs_active_handles_total + nodejs_active_requests_total > 0',
  'process_open_fds > 3',
  'time() - process_start_time_seconds > 0 < 3600',
  `nodejs_version_info{version="${process.version}"}`,
  'histogram_quantile(0.99, sum without (kind) (nodejs_gc_duration_seconds_bucket)) < 10',
];

/** 100 requests, of which `slow` take over 10 ms. */
function addApplication(agent, slow: number) {
  const latency = new Histogram([10, 110]);
  for (let n = 0; n < 100; n++) latency.observe(n < slow ? 50 : 5);
  const attributes = {
    latency: { metric: 'histogram', units: 'milliseconds' },
    build: { metric: 'info' },
    hits: { metric: 'counter' },
  } as const;
  agent.register(defineMBean({ latency, build: 'b1', hits: 7 }, { attributes }), 'shop:type=Api');
  const registers = [new Registry()];
  new Counter({ name: 'orders_total', help: 'Orders', labelNames: ['worker'], registers }).inc(
    { worker: 'w' },
    3,
  );
  agent.addMetrics(registers[0]);
}

/** Gives a query's values once it has any. Undefined where Prometheus cannot be set up. */
async function prometheusFor(t, origin, user, password) {
  const { startPrometheus } = await import(pathToFileURL(join(root, 'scripts/tools/prometheus.mjs')).href);
  const prometheus = await startPrometheus({ origin, user, password, interval: '1s' });
  if (prometheus.skip) return void t.skip(prometheus.skip);
  defer(t, prometheus.stop);
  return (query: string) =>
    eventually(async () => {
      const { json } = await http(`${prometheus.url}/api/v1/query?query=${encodeURIComponent(query)}`);
      assert.ok(json.data?.result.length > 0, `${query} gives ${JSON.stringify(json)}`);
      return json.data.result.map(({ value }) => Number(Number(value[1]).toFixed(6)));
    });
}

test('a real Prometheus answers histogram_quantile and the usual Node queries', async (t) => {
  const { agent, origin } = await served(t);
  addApplication(agent, 10);
  const ask = await prometheusFor(t, origin, 'vera', 'pw');
  if (!ask) return;
  assert.deepEqual(await ask('histogram_quantile(0.99, shop_api_latency_seconds_bucket)'), [0.1]);
  assert.deepEqual(
    await ask('shop_api_hits_total * on () shop_api_build_info{build="b1"} * on () orders_total'),
    [21],
  );
  for (const query of NODE_QUERIES) assert.equal((await ask(query)).length, 1, query);
});

test("it does so for a group, whose every series has its worker's label", async (t) => {
  const group = groupFolder(t);
  const agents = [await group.start(), await group.start()];
  addApplication(agents[0], 20);
  addApplication(agents[1], 0);
  const origin = originOf(agents[0].url);
  const ask = await prometheusFor(t, origin, 'vic', 'vic');
  if (!ask) return;
  await ask('sum(mbean_agent_worker_up) == 2');
  assert.deepEqual(
    await ask('histogram_quantile(0.99, sum by (le) (shop_api_latency_seconds_bucket))'),
    [0.1],
  );
  assert.deepEqual(
    await ask('orders_total{worker="1",exported_worker="w"} * on (worker) shop_api_build_info'),
    [3],
  );
  for (const query of NODE_QUERIES) await ask(`count(count by (worker) (${query})) == 2`);
  assertLinted(
    await findTool(TOOLS.promtool),
    (await http(`${origin}/metrics`, { headers: basic('vic', 'vic') })).text,
  );
});

test("a group's scrape is filtered, compressed and in OpenMetrics", async (t) => {
  const group = groupFolder(t, { 'etc/mbean.agent.cfg': 'metrics.include = ^(orders|shop_api_build)\n' });
  const agents = [await group.start(), await group.start()];
  for (const agent of agents) addApplication(agent, 0);
  const reply = await fetch(`${originOf(agents[0].url)}/metrics`, {
    headers: { ...basic('vic', 'vic'), ...OPEN_METRICS, 'x-prometheus-scrape-timeout-seconds': '60' },
  });
  assert.equal(reply.headers.get('content-encoding'), 'gzip');
  assert.match(reply.headers.get('content-type'), /^application\/openmetrics-text/);
  assert.deepEqual(
    (await reply.text()).split('\n').filter((line) => !line.startsWith('# HELP')),
    [
      '# TYPE shop_api_build info',
      ...[0, 1].map((n) => `shop_api_build_info{worker="${n}",build="b1"} 1`),
      '# TYPE orders counter',
      ...[0, 1].map((n) => `orders_total{worker="${n}",exported_worker="w"} 3`),
      '# EOF',
      '',
    ],
  );
});
