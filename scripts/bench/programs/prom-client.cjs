// prom-client behind a bare HTTP server, with its default metrics.
const events = require('node:events');
const { createServer } = require('node:http');
const { collectDefaultMetrics, Gauge, register } = require('prom-client');
const { answerCommands } = require('./commands.cjs');

const GC = 'nodejs_gc_duration_seconds';

/** Adds a gauge for each other series of a scrape. Its value is set once, which is prom-client's cheapest way. */
function imitate(scrape) {
  // It would otherwise leave out each kind of collection until it has seen one.
  for (const kind of ['minor', 'major', 'incremental', 'weakcb']) register.getSingleMetric(GC).zero({ kind });
  const defaults = register.getMetricsAsArray().map(({ name }) => name);
  for (const [, name, pairs = '', value] of scrape.matchAll(/^(\w+)(?:\{(.*)\})? (\S+)$/gm)) {
    if (defaults.includes(name) || name.startsWith(GC)) continue;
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
  const answer = async (response) =>
    response.setHeader('content-type', register.contentType).end(await register.metrics());
  const server = createServer((_, response) => void answer(response));
  await events.once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}/metrics`;
}

answerCommands({ start });
