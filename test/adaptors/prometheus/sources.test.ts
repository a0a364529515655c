import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as prom from 'prom-client';
import { CONFIG } from '../../support/agent';
import { basic } from '../../support/rpc';
import { OPEN_METRICS, served } from './served';

const text = (...lines: string[]) => ({ metrics: () => lines.join('\n') });

function filled(registry) {
  const common = { help: 'Some "help"\nhere', labelNames: ['route'], registers: [registry] };
  new prom.Counter({ ...common, name: 'shop_orders_total' }).inc({ route: '/a "b" {c} #\\\n' }, 2);
  new prom.Gauge({ ...common, name: 'shop_level' }).set(NaN);
  new prom.Histogram({ ...common, name: 'shop_wait_seconds', buckets: [1] }).observe({ route: '/é' }, 0.5);
  new prom.Summary({ ...common, name: 'shop_size', percentiles: [0.5] }).observe(3);
  return registry;
}

test("a registry's metrics are served as it gives them, until they are removed", async (t) => {
  const { agent, lines } = await served(t);
  const registry = filled(new prom.Registry());
  const own = (await registry.metrics()).replace('Nan', 'NaN').split('\n').filter(Boolean);
  const remove = agent.addMetrics(registry);
  assert.deepEqual(await lines(/shop_/), own);
  remove();
  assert.deepEqual(await lines(/shop_/), []);
  assert.throws(() => agent.addMetrics(prom as any), /needs an object with a metrics\(\) method/);
});

test('a source in either format is served in either', async (t) => {
  const { agent, lines } = await served(t);
  const open = new prom.Registry<prom.OpenMetricsContentType>();
  open.setContentType(prom.Registry.OPENMETRICS_CONTENT_TYPE);
  const results = [];
  for (const registry of [new prom.Registry(), open]) {
    const remove = agent.addMetrics(filled(registry));
    results.push([await lines(/shop_/), await lines(/shop_|EOF/, OPEN_METRICS)]);
    remove();
  }
  assert.deepEqual(results[1], results[0]);
  assert.ok(results[0][1].includes('# TYPE shop_orders counter'));

  agent.addMetrics(
    text('# TYPE jobs counter', 'jobs_total 1 1700.5 # {id="a"} 1', 'jobs_created 9', '# EOF'),
  );
  assert.deepEqual(await lines(/^jobs/), ['jobs_total 1 1700500']);
  assert.deepEqual(await lines(/^jobs/, OPEN_METRICS), ['jobs_total 1 1700.5']);
});

test("where a family is in both, the application's is shown", async (t) => {
  const { agent, add, lines, scrape } = await served(t);
  const register = new prom.Registry();
  prom.collectDefaultMetrics({ register, labels: { app: 'shop' } });
  add('app:type=A', { size: [1] });
  agent.addMetrics(register);
  agent.addMetrics(text('app_a_size{from="first"} 2'));
  agent.addMetrics(text('app_a_size{from="first"} 3', 'app_a_size{from="second"} 4'));
  assert.deepEqual(await lines(/^app_/), ['app_a_size{from="first"} 2', 'app_a_size{from="second"} 4']);
  const defaults = await lines(/^(process_|nodejs_(gc|heap|eventloop)_)/);
  assert.ok(defaults.length > 20 && defaults.every((line) => line.includes('app="shop"')));
  for (const headers of [{}, OPEN_METRICS]) {
    const names = (await scrape(headers)).text.match(/^# TYPE \w+/gm);
    assert.equal(new Set(names).size, names.length);
  }
});

test('a source that throws, hangs or gives bad text costs only itself, and is logged once', async (t) => {
  const { agent, lines, log } = await served(
    t,
    {},
    { settings: { 'metrics.include': '^(good|bad|mbean_agent_scrape)' } },
  );
  const broken = [
    { metrics: () => assert.fail('no database') },
    { metrics: () => Promise.reject(new Error('no database')) },
    { metrics: () => new Promise<string>(() => {}) },
    { metrics: () => ({}) as string },
    ...[
      '<html>',
      'bad',
      'bad one',
      'bad{a="1} 1',
      'bad{a="1",a="2"} 1',
      'bad{a="\\t"} 1',
      'bad 1 2 3',
      'bad{1="a"} 1',
      '# TYPE bad meter',
      '# TYPE bad histogram\nbad_bucket 1',
    ].map((line) => text('bad_first 1', line)),
  ];
  for (const source of [...broken, text('\ufeffgood 1\r', '\r')]) agent.addMetrics(source);
  for (let round = 0; round < 2; round++)
    assert.deepEqual(await lines(/^\w/, { 'x-prometheus-scrape-timeout-seconds': '0.2' }), [
      'good 1',
      `mbean_agent_scrape_failures ${broken.length}`,
    ]);
  const warnings = log.all.filter((line) => line.startsWith('warn /metrics'));
  assert.equal(warnings.length, broken.length);
  assert.ok(
    warnings.includes('warn /metrics leaves out source 8 of addMetrics: line 2 has a malformed label'),
  );
});

test("a source's secrets are masked below admin, and a rule can hide the sources", async (t) => {
  const source = text(
    'pool{url="postgres://a:one@db"} 1',
    'pool{url="postgres://a:two@db"} 2',
    'pool{url="db"} 3',
  );
  const open = await served(t);
  open.agent.addMetrics(source);
  const shown = await open.lines(/^pool/);
  assert.equal(shown.length, 3);
  assert.doesNotMatch(shown.join(), /one|two/);
  assert.deepEqual(await open.lines(/^pool/, basic('ada', 'pw')), source.metrics().split('\n'));

  const closed = await served(t, { 'jmx.acl.nodejs.Agent.cfg': 'getMetrics = admin\n' });
  closed.agent.addMetrics(source);
  assert.deepEqual(await closed.lines(/^pool/), []);
  assert.deepEqual(await closed.agent.mbeans.getAttribute(CONFIG, 'Problems'), []);
});

test('a counter without _total keeps its name in OpenMetrics, at the price of its type', async (t) => {
  const { agent, lines } = await served(t);
  agent.addMetrics(text('# TYPE shop_hits counter', 'shop_hits 1'));
  assert.deepEqual(await lines(/shop_/), ['# TYPE shop_hits counter', 'shop_hits 1']);
  assert.deepEqual(await lines(/shop_/, OPEN_METRICS), ['# TYPE shop_hits unknown', 'shop_hits 1']);
});
