import { overWebSocket } from '../harness/clients.mjs';
import { agent } from '../harness/servers.mjs';
import { stallRow } from '../harness/stalls.mjs';

export const about = 'the longest event-loop gap while a client floods the agent with small calls';

export async function run(lab) {
  const server = await agent(lab);
  // About 10 MB of calls are always waiting, which is more than the kernel's buffers hold.
  const plan = { call: 'getAttribute', connections: 1, inFlight: lab.pick(100_000, 5000) };
  const { client } = await overWebSocket(lab, server, plan);
  const work = 'a client that floods it with small calls';
  return [await stallRow(lab, server, work, () => client.ask('run', lab.pick(1000, 50)))];
}
