// One member of the fleet drill: an agent, and beside it a bare etcd client to compare it with.
import { createRequire } from 'node:module';
import { now, runService, serve, SILENT, writeGuard } from './fleet-process.mjs';

const require = createRequire(import.meta.url);
const { EtcdClient } = require('../../dist/src/config/store/etcd/etcd-client.js');
const { startAgent } = require('../../dist/src/index.js');

const [base, store] = process.argv.slice(2);
const BARE_KEY = Buffer.from('/bare/probe');
writeGuard(base, 250);
const agent = await startAgent({ base, store, port: 0, logger: SILENT });
const service = runService(agent);

const seen = { agent: {}, bare: {} };
let bare;

agent.config.onChange(({ pid }) => {
  if (pid === 'probe') seen.agent[agent.config.get(pid).properties.n] = now();
});

/** The stage of a trial that a transaction brings about, if any. */
function stageOf({ success = [] }) {
  const put = (path) => success.find((each) => each.put?.key.includes(path))?.put;
  if (put('/reports/')) return 'reported';
  if (put('/files/tried.cfg')) return 'stored';
  if (!put('/trials/')) return undefined;
  const { state, step, committing, reason } = JSON.parse(put('/trials/').value);
  if (state === 'running') return committing ? 'passed' : step === 1 ? 'started' : 'second step';
  return reason?.includes('is firing') ? 'guard fired' : state;
}

/** The stage at which this member waits: before it tells of a guard, or else before it hears etcd's answer. */
let stop;
const txn = Reflect.get(EtcdClient.prototype, 'txn');
EtcdClient.prototype.txn = async function (request, ...rest) {
  const stage = stop && stageOf(request);
  const wait = () => stage && stage === stop?.stage && new Promise((resume) => stop.waiting.push(resume));
  if (stage === 'guard fired') await wait();
  const reply = await txn.call(this, request, ...rest);
  if (reply.succeeded) await wait();
  return reply;
};

serve({
  async watchBare() {
    bare = new EtcdClient(await agent.mbeans.getAttribute('mbean.agent:type=Fleet', 'Node'), {});
    const { revision } = await bare.range({ key: BARE_KEY });
    await bare.watch({ key: BARE_KEY }, revision, (events) => {
      for (const { value } of events) seen.bare[/^n = (\d+)/m.exec(value)[1]] = now();
    });
  },
  async write(kind, n, padding) {
    const sent = now();
    if (kind === 'agent') await agent.config.apply('probe', { set: { padding, n } });
    else
      await bare.txn({
        success: [{ put: { key: BARE_KEY, value: Buffer.from(`padding = ${padding}\nn = ${n}\n`) } }],
      });
    return { sent, acknowledged: now() };
  },
  seen: () => seen,
  closeBare: () => bare.end(),
  address: () => ({ url: agent.url, token: agent.token }),
  size: () => service.size,
  isCalm: async () => !(await agent.mbeans.getAttribute('mbean.agent:type=Monitor,name=errors', 'Firing')),
  waitAt: (stage) => void (stop = { stage, waiting: [] }),
  isWaiting: () => stop.waiting.length > 0,
  goOn() {
    for (const resume of stop.waiting) resume();
    stop = undefined;
  },
});
