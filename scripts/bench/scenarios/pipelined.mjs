import { overWebSocket } from '../harness/clients.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent, jayson } from '../harness/servers.mjs';

export const about = 'getAttribute on 16 connections with 32 calls in flight each, against stock jayson';

export async function run(lab) {
  const plan = { call: 'getAttribute', connections: 16, inFlight: 32 };
  const [ours, peer] = await compareRates(lab, [
    await overWebSocket(lab, await agent(lab), plan),
    await overWebSocket(lab, await jayson(lab), plan),
  ]);
  const work = '`getAttribute`, 16 connections, 32 calls in flight each';
  const chart = 'Reads on 16 connections, 32 in flight';
  return [{ work, unit: '/s', ours, peer, target: { atLeast: 2.5 }, chart }];
}
