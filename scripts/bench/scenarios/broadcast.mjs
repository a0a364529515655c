import { program } from '../harness/lab.mjs';
import { interleave, seriesOf, withCpu } from '../harness/rounds.mjs';
import { figure, median } from '../harness/row.mjs';
import { agent, broadcaster } from '../harness/servers.mjs';

export const about = 'one change to 1,000 listeners, against a bare ws broadcast';

export async function run(lab) {
  const count = lab.pick(1000, 50);
  const sides = [];
  for (const server of [await agent(lab), await broadcaster(lab)]) {
    const client = lab.node(program('audience'));
    await client.ask('connect', { url: server.url, count });
    sides.push({ ...server, client });
  }

  const compare = async (kind, peerLabel) => {
    const measure = (side) =>
      withCpu(side, async () => ({
        value: median(await side.client.ask('change', { kind, count: lab.pick(30, 3) })),
      }));
    await interleave(sides, lab.pick(2, 1), measure);
    const [ours, peer] = await interleave(sides, lab.rounds(7), measure);
    return {
      work: `One ${kind} change to ${figure(count)} listeners`,
      unit: 'ms',
      ours: seriesOf(sides[0].label, ours),
      peer: seriesOf(peerLabel, peer),
      target: { atMost: 1.5 },
      chart: `One ${kind} change to ${figure(count)} listeners`,
    };
  };
  return [
    await compare('attribute', 'a bare ws broadcast'),
    await compare('configuration', 'a bare durable write and broadcast'),
  ];
}
