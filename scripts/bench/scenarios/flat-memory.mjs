import { overWebSocket } from '../harness/clients.mjs';
import { program } from '../harness/lab.mjs';
import { figure } from '../harness/row.mjs';
import { agent } from '../harness/servers.mjs';

export const about = 'heap and resident memory over a million calls and 10,000 reconnects';

const STEPS = 5;
/** What counts as flat. Resident memory moves more, as V8 sizes its spaces to the load. */
const MEASURES = [
  { key: 'live', name: 'Heap after GC', atMost: 1.05 },
  { key: 'rss', name: 'Resident memory', atMost: 1.1 },
];

async function follow(server, what, total, work) {
  // One more step comes first, to compile the code and grow the young generation.
  const points = [];
  for (let step = 0; step <= STEPS; step++) {
    await work(total / STEPS);
    points.push(await server.child.ask('memory'));
  }
  return MEASURES.map(({ key, name, atMost }) => ({
    work: `${name} over ${figure(total)} ${what}`,
    unit: 'MiB',
    ours: { values: [points.at(-1)[key]] },
    peer: { label: 'before', values: [points[0][key]] },
    target: { atMost },
    note: `${points.map((point) => point[key].toFixed(2)).join(', ')} MiB at even steps`,
  }));
}

export async function run(lab) {
  const server = await agent(lab);
  const { client } = await overWebSocket(lab, server, {
    call: 'getAttribute',
    connections: 16,
    inFlight: 32,
  });
  const visitor = lab.node(program('visitor'));
  return [
    ...(await follow(server, 'calls', lab.pick(1_000_000, 5000), (count) => client.ask('runCalls', count))),
    ...(await follow(server, 'reconnects', lab.pick(10_000, 100), (count) =>
      visitor.ask('comeAndGo', { url: server.url, count }),
    )),
  ];
}
