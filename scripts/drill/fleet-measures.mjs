// What the fleet drill measures: how fast a change spreads, against a bare etcd watch.
import { setTimeout as sleep } from 'node:timers/promises';

const PADDING = 'x'.repeat(1000);
const WARM_UP = 0.2;
/** Longer than a member waits before it reports a change. */
const SETTLE_MS = 800;

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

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

function round(value) {
  return Number(value.toFixed(2));
}
