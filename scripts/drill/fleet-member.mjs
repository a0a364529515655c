// One member of the fleet drill: an agent, and beside it a bare etcd client to compare it with.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const { EtcdClient } = require('../../dist/src/config/store/etcd/etcd-client.js');
const { startAgent } = require('../../dist/src/index.js');

const [base, store] = process.argv.slice(2);
const BARE_KEY = Buffer.from('/bare/probe');
const silent = { error() {}, warn() {}, info() {}, debug() {} };
const agent = await startAgent({ base, store, port: 0, logger: silent });

/** Milliseconds on a clock that all processes of this machine share. */
const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;
const seen = { agent: {}, bare: {} };
let bare;

agent.config.onChange(({ pid }) => {
  if (pid === 'probe') seen.agent[agent.config.get(pid).properties.n] = now();
});

const requests = {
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
};

const answer = async ([name, ...args]) => process.send({ result: await requests[name](...args) });
process.on('message', (request) => void answer(request));
process.on('disconnect', () => process.exit());
process.send({ url: agent.url, token: agent.token });
