import { overHttp } from '../harness/clients.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent, jolokia } from '../harness/servers.mjs';

export const about = 'a read through /jolokia on 16 connections, against Jolokia itself';
export const needsJava = true;

export async function run(lab) {
  const plan = { call: 'getAttribute', connections: 16 };
  const [ours, peer] = await compareRates(lab, [
    await overHttp(lab, await agent(lab), plan),
    await overHttp(lab, await jolokia(lab), plan),
  ]);
  const work = 'A read through `/jolokia`, 16 connections';
  return [{ work, unit: '/s', ours, peer, target: { atLeast: 1.2 }, chart: 'Reads through /jolokia' }];
}
