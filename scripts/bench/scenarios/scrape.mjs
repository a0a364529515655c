import assert from 'node:assert/strict';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { interleave, seriesOf, withCpu } from '../harness/rounds.mjs';
import { figure, median } from '../harness/row.mjs';
import { agent, promClient } from '../harness/servers.mjs';
import { stallRow } from '../harness/stalls.mjs';
import { AS_PROMETHEUS, authorization } from '../programs/workload.cjs';

export const about =
  'a scrape of /metrics against prom-client with the same series, and the longest gap in a large one';

const SERIES_IN_POOL = 10;

async function scrape({ metricsUrl }, headers) {
  const reply = await new Promise((resolve, reject) =>
    get(metricsUrl, { headers: { authorization: authorization('viewer'), ...headers } }, resolve).on(
      'error',
      reject,
    ),
  );
  assert.equal(reply.statusCode, 200);
  return buffer(reply);
}

/** Without those by type of handle or request, which differ from moment to moment. */
const seriesIn = (body) => String(body).match(/^(?!nodejs_active_\w+\{)\w/gm).length;

async function compare(lab, pools, scrapes, target) {
  const server = await agent(lab, { pools });
  const text = String(await scrape(server));
  const sides = [server, await promClient(lab, text)];
  assert.equal(seriesIn(await scrape(sides[1])), seriesIn(text));
  const measure = (side) =>
    withCpu(side, async () => {
      const began = performance.now();
      for (let n = 0; n < scrapes; n++) await scrape(side);
      return { value: (performance.now() - began) / scrapes };
    });
  await interleave(sides, lab.pick(8, 0), measure);
  const results = await interleave(sides, lab.rounds(7), measure);
  const [ours, peer] = sides.map(({ label }, index) => seriesOf(label, results[index]));
  const cpu = results.map((rounds) =>
    figure(median(rounds.map(({ value, serverCpu }) => value * serverCpu))),
  );
  const work = pools
    ? `A scrape of ${figure(pools * SERIES_IN_POOL)} series`
    : `A default scrape, ${text.match(/^\w/gm).length} series`;
  return { work, unit: 'ms', ours, peer, target, note: `CPU time ${cpu[0]} ms against ${cpu[1]} ms` };
}

async function stall(lab, pools) {
  const server = await agent(lab, { pools });
  // The garbage of registering them is not the scrape's.
  await server.child.ask('memory');
  const work = `a scrape of ${figure(pools * SERIES_IN_POOL)} series`;
  return stallRow(lab, server, work, () => scrape(server, AS_PROMETHEUS));
}

export async function run(lab) {
  return [
    await compare(lab, lab.pick(1000, 50), lab.pick(20, 2), { atMost: 0.5 }),
    await compare(lab, 0, lab.pick(300, 2), { atMost: 1 }),
    await stall(lab, lab.pick(10_000, 200)),
  ];
}
