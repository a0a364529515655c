import { overWebSocket } from '../harness/clients.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent, floor } from '../harness/servers.mjs';

export const about = 'getAttribute, one call at a time, against a bare ws server';

export async function run(lab) {
  const plan = { call: 'getAttribute', connections: 1 };
  const [ours, peer] = await compareRates(lab, [
    await overWebSocket(lab, await agent(lab), plan),
    await overWebSocket(lab, await floor(lab), plan),
  ]);
  const work = '`getAttribute`, one call at a time';
  return [{ work, unit: '/s', ours, peer, target: { atLeast: 0.85 }, chart: 'Reads, one at a time' }];
}
