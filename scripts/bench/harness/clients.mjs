// Gives a server a load generator in another process. The pair is a side, which `compareRates` can run.
import { startJava } from './java.mjs';
import { program } from './lab.mjs';

/** `plan` is `{ call, connections, inFlight, pools }`, where `call` names one of programs/calls.cjs. */
export async function overWebSocket(lab, server, plan) {
  const client = lab.node(program('ws-load'));
  await client.ask('connect', { url: server.url, ...plan });
  return { ...server, client };
}

export async function overHttp(lab, server, plan) {
  const client = lab.node(program('http-load'));
  await client.ask('connect', { url: server.jolokiaUrl, ...plan });
  return { ...server, client };
}

export async function overRmi(lab, server, { connections }) {
  const client = await startJava(lab, 'RmiLoad', server.url);
  await client.ask('connect', connections);
  return { ...server, client };
}
