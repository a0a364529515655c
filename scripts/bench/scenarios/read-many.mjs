import { overHttp, overWebSocket } from '../harness/clients.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent, jolokia } from '../harness/servers.mjs';

export const about = "read of 1,000 MBeans with 10 attributes each, against Jolokia's pattern read";
export const needsJava = true;

export async function run(lab) {
  const pools = 1000;
  const plan = { call: 'read', connections: 1, pools };
  const [ours, peer] = await compareRates(lab, [
    await overWebSocket(lab, await agent(lab, { pools }), plan),
    await overHttp(lab, await jolokia(lab, { pools }), plan),
  ]);
  const work = '`read` of 1,000 MBeans with 10 attributes, one call at a time';
  return [{ work, unit: '/s', ours, peer, target: { atLeast: 2 }, chart: 'Reads of 1,000 MBeans at once' }];
}
