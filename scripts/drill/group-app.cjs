// The application of the group's drill and benchmark. With WORKERS it is a cluster whose primary has no agent.
const cluster = require('node:cluster');

async function work() {
  const { defineMBean, getAgent, startAgent } = require(process.env.AGENT_PACKAGE);
  const agent = (await getAgent()) ?? (await startAgent());
  const worker = {
    pid: process.pid,
    calls: 0,
    call: () => ++worker.calls,
  };
  const attributes = {
    pid: { type: Number, metric: 'gauge', description: 'The id of the process' },
    calls: { type: Number, metric: 'counter', description: 'How often call has run' },
  };
  agent.register(defineMBean(worker, { attributes, operations: { call: {} } }), 'drill:type=Worker');
  process.on('message', () => process.send({ ...process.cpuUsage(), at: performance.now() }));
  process.send({ url: agent.url, token: agent.token });
}

if (cluster.isPrimary && process.env.WORKERS) {
  for (let n = 0; n < Number(process.env.WORKERS); n++) cluster.fork();
  cluster.on('exit', () => cluster.fork());
} else {
  void work();
}
