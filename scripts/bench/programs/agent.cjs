// An application that embeds the agent, and reports on its own process.
const { setTimeout: sleep } = require('node:timers/promises');
const { Attribute, defineMBean, MBean, startAgent } = require('mbean-agent');
const { answerCommands, timed } = require('./commands.cjs');
const { CACHE, HITS, keyOf, poolName, poolValues } = require('./workload.cjs');

/** One class for all pools, as in the Java peer, decorated as the compiler would do it. */
class Pool {
  constructor(n) {
    Object.assign(this, poolValues(n));
  }
}
for (const name of Object.keys(poolValues(0)))
  Attribute({ type: Number, metric: 'gauge' })(Pool.prototype, name);
MBean()(Pool);

let agent;
let gaps;

async function start(base) {
  const ms = await timed(async () => (agent = await startAgent({ base, port: 0 })));
  const attributes = { hits: { type: Number, metric: 'counter' }, maxSize: { type: Number, writable: true } };
  agent.register(defineMBean({ hits: HITS, maxSize: 0 }, { attributes }), CACHE);
  return { url: agent.url, token: agent.token, ms };
}

async function close() {
  await agent.close();
  agent = undefined;
}

function addPools(count) {
  return timed(() => {
    for (let n = 0; n < count; n++) agent.register(new Pool(n), poolName(n));
  });
}

/** In MiB. `live` is what a collection leaves, on the heap and in buffers. */
async function memory() {
  // Sockets that are closing, and buffers that one collection has found dead, are freed a little later.
  for (let pass = 0; pass < 3; pass++) {
    await sleep(20);
    globalThis.gc();
  }
  const { heapUsed, external, rss } = process.memoryUsage();
  return { live: (heapUsed + external) / 2 ** 20, rss: rss / 2 ** 20 };
}

/** Resolves once the first key of each configuration has this value. */
function untilLoaded({ pids, value }) {
  return new Promise((resolve) => {
    const check = () => {
      if (!pids.every((pid) => agent.config.get(pid).properties[keyOf(0)] === value)) return;
      stop();
      resolve();
    };
    const stop = agent.config.onChange(check);
    check();
  });
}

/** A gap is the time between two runs of the host's 1 ms timer, so an idle loop shows a little over 1 ms. */
function watchGaps() {
  let last = performance.now();
  const timer = setInterval(() => {
    const now = performance.now();
    gaps.longest = Math.max(gaps.longest, now - last);
    last = now;
  }, 1);
  gaps = { timer, longest: 0 };
}

async function longestGap() {
  // The timer has yet to see a gap that ended with this command.
  await sleep(5);
  clearInterval(gaps.timer);
  return gaps.longest;
}

answerCommands({ start, close, addPools, memory, untilLoaded, watchGaps, longestGap });
