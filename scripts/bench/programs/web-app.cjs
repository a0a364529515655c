// A small web application, monitored by the agent, by prom-client or not at all. Its first line says where it listens.
const events = require('node:events');
const { createServer } = require('node:http');

const [monitoring, base] = process.argv.slice(2);

async function listen(handler) {
  const server = createServer(handler);
  await events.once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

const MONITORING = {
  none: async () => ({}),
  async agent() {
    const { url } = await require('mbean-agent').startAgent({ base, port: 0 });
    return { agentUrl: url, metricsUrl: url.replace(/^ws(.*)rpc$/, 'http$1metrics') };
  },
  async 'prom-client'() {
    const { collectDefaultMetrics, register } = require('prom-client');
    collectDefaultMetrics();
    const answer = async (response) =>
      response.setHeader('content-type', register.contentType).end(await register.metrics());
    return { metricsUrl: await listen((_, response) => void answer(response)) };
  },
};

async function main() {
  const monitored = await MONITORING[monitoring]();
  const url = await listen((request, response) => response.end(JSON.stringify({ path: request.url })));
  console.log(JSON.stringify({ url, ...monitored }));
  require('./commands.cjs').answerCommands({ rss: () => process.memoryUsage.rss() / 2 ** 20 });
}

void main();
