// Prometheus and an open console, as one application meets them.
const { equal, match } = require('node:assert/strict');
const { gunzipSync } = require('node:zlib');
const { get } = require('node:http');
const { buffer } = require('node:stream/consumers');
const { connect } = require('mbean-agent/client');
const { answerCommands } = require('./commands.cjs');
const { AS_PROMETHEUS, authorization, CONFIG, USERS } = require('./workload.cjs');

/** What the console's overview reads at each sample. */
const OVERVIEW = {
  'nodejs:type=GarbageCollector,*': ['CollectionTime'],
  'nodejs:type=Memory': ['HeapMemoryUsage', 'Rss'],
  'nodejs:type=EventLoop': [
    'DelayP50',
    'DelayP99',
    'DelayMax',
    'Utilization',
    'WatchdogThreshold',
    'StallCount',
  ],
  'nodejs:type=Runtime': ['Uptime', 'Pid', 'NodeVersion', 'CpuTime'],
  'nodejs:type=Agent': ['Connections', 'Calls', 'Errors', 'Denials'],
  'mbean.agent:type=Monitor,*': ['Firing', 'Problem'],
  [CONFIG]: ['Problems'],
};
const consoles = new Map();

async function scrape(url) {
  const headers = { ...AS_PROMETHEUS, authorization: authorization('viewer') };
  const reply = await new Promise((resolve, reject) => get(url, { headers }, resolve).on('error', reject));
  equal(reply.statusCode, 200);
  const body = await buffer(reply);
  match(String(reply.headers['content-encoding'] ? gunzipSync(body) : body), /^process_cpu_seconds_total /m);
}

async function sample(url) {
  if (!consoles.has(url)) consoles.set(url, await connect(url, USERS.viewer));
  await Promise.all(Object.entries(OVERVIEW).map((reading) => consoles.get(url).read(...reading)));
}

async function look({ metricsUrl, agentUrl }) {
  await Promise.all([metricsUrl && scrape(metricsUrl), agentUrl && sample(agentUrl)]);
}

answerCommands({ scrape, look });
