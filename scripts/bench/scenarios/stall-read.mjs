import { overWebSocket } from '../harness/clients.mjs';
import { figure } from '../harness/row.mjs';
import { agent } from '../harness/servers.mjs';
import { stallRow } from '../harness/stalls.mjs';

export const about = 'the longest event-loop gap during a read of 10,000 MBeans with 10 attributes each';

export async function run(lab) {
  const pools = lab.pick(10_000, 500);
  const server = await agent(lab, { pools });
  const { client } = await overWebSocket(lab, server, { call: 'read', connections: 1, pools });
  // The garbage of registering them is not the read's.
  await server.child.ask('memory');
  const work = `a \`read\` of ${figure(pools)} MBeans`;
  return [await stallRow(lab, server, work, () => client.ask('runCalls', lab.pick(5, 1)))];
}
