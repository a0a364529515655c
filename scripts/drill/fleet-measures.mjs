// What the fleet drill measures: how fast a change spreads, and what a member costs etcd.
import { setTimeout as sleep } from 'node:timers/promises';

const PADDING = 'x'.repeat(1000);
const WARM_UP = 0.2;
/** Longer than a member waits before it reports a change. */
const SETTLE_MS = 800;
const COSTS = {
  'messages to etcd': 'grpc_server_msg_received_total',
  'bytes to etcd': 'etcd_network_client_grpc_received_bytes_total',
  'bytes from etcd': 'etcd_network_client_grpc_sent_bytes_total',
  'raft proposals': 'etcd_server_proposals_committed_total',
};

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

/** Writes of 1 kB through an agent and by a bare client take turns. Gives the worst ratio that has a target. */
export async function measureSpread(members, rounds) {
  await Promise.all(members.map((member) => member.ask('watchBare')));
  const writes = { agent: [], bare: [] };
  for (let n = 0; n < rounds * (1 + WARM_UP); n++) {
    for (const kind of n % 2 ? ['agent', 'bare'] : ['bare', 'agent']) {
      writes[kind].push({ n, ...(await members[n % members.length].ask('write', kind, n, PADDING)) });
      await sleep(10);
    }
  }
  await sleep(SETTLE_MS);
  const seen = await Promise.all(members.map((member) => member.ask('seen')));
  await Promise.all(members.map((member) => member.ask('closeBare')));

  const delays = (kind, from) =>
    writes[kind].slice(-rounds).map((write) => {
      const last = Math.max(...seen.map((each) => each[kind][write.n]));
      if (Number.isNaN(last)) throw new Error(`A member never saw write ${write.n} (${kind})`);
      return Math.max(0, last - write[from]);
    });
  const rows = {};
  let worst = 0;
  for (const from of ['acknowledged', 'sent']) {
    for (const share of [0.5, 0.99]) {
      const [agent, bare] = ['agent', 'bare'].map((kind) => percentile(delays(kind, from), share));
      const ratio = agent === 0 ? 0 : agent / bare;
      if (from === 'acknowledged') worst = Math.max(worst, ratio);
      rows[`from ${from}, p${share * 100}`] = {
        agents: round(agent),
        'bare watch': round(bare),
        ratio: round(ratio),
      };
    }
  }
  console.log(`Milliseconds until all ${members.length} show a write (${rounds} of each kind)`);
  console.table(rows);
  return worst;
}

/** By etcd's own counters, while the members are idle and while one makes changes that are well apart. */
export async function measureLoad(cluster, members, idleSeconds, changes) {
  const read = async () => {
    const nodes = await Promise.all(cluster.nodes.map((node) => node.metrics()));
    // Every node counts every proposal, but only its own clients.
    const total = (name) =>
      nodes.slice(0, name.includes('proposals') ? 1 : undefined).reduce((sum, each) => sum + each[name], 0);
    return Object.values(COSTS).map(total);
  };
  const costOf = async (work) => {
    const [before, started] = [await read(), performance.now()];
    await work();
    const seconds = (performance.now() - started) / 1000;
    return { seconds, each: (await read()).map((value, index) => (value - before[index]) / members.length) };
  };
  const idle = await costOf(() => sleep(idleSeconds * 1000));
  const busy = await costOf(async () => {
    for (let n = 0; n < changes; n++) {
      await members[0].ask('write', 'agent', `load${n}`, PADDING);
      await sleep(SETTLE_MS);
    }
  });
  const rows = Object.keys(COSTS).map((name, index) => {
    const rate = idle.each[index] / idle.seconds;
    const perChange = (busy.each[index] - rate * busy.seconds) / changes;
    return [name, { 'idle, a second': round(rate), 'a change of 1 kB': round(perChange) }];
  });
  console.log('Load on etcd for each member; a change includes a fifth of the write itself');
  console.table(Object.fromEntries(rows));
}

function round(value) {
  return Number(value.toFixed(2));
}
