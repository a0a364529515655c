// prom-client behind a bare HTTP server, with its default metrics.
const { once } = require('node:events');
const { createServer } = require('node:http');
const { collectDefaultMetrics, Gauge, register } = require('prom-client');
const { answerCommands } = require('./commands.cjs');

/** Adds a gauge for each other series of a scrape. Its value is set once, which is prom-client's cheapest way. */
function imitate(scrape) {
  const defaults = register.getMetricsAsArray().map(({ name }) => name);
  for (const [, name, pairs = '', value] of scrape.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)) {
    if (defaults.includes(name) || name.startsWith('nodejs_gc_duration_seconds_')) continue;
    const labels = Object.fromEntries(
      [...pairs.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, text]) => [key, text]),
    );
    const gauge =
      register.getSingleMetric(name) ?? new Gauge({ name, help: name, labelNames: Object.keys(labels) });
    gauge.set(labels, Number(value));
  }
}

async function start(scrape) {
  collectDefaultMetrics();
  imitate(scrape);
  const server = createServer(async (_, response) => {
    response.setHeader('content-type', register.contentType).end(await register.metrics());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}/metrics`;
}

answerCommands({ start });
