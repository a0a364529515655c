import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { overWebSocket } from '../harness/clients.mjs';
import { program } from '../harness/lab.mjs';
import { compareRates } from '../harness/rounds.mjs';
import { agent, jayson } from '../harness/servers.mjs';

export const about = 'getAttribute on 16 connections with 32 calls in flight each, against stock jayson';

const PLAN = { connections: 16, inFlight: 32 };

async function lean(lab) {
  const plan = { ...PLAN, call: 'getAttribute' };
  const [ours, peer] = await compareRates(lab, [
    await overWebSocket(lab, await agent(lab), plan),
    await overWebSocket(lab, await jayson(lab), plan),
  ]);
  const work = '`getAttribute`, 16 connections, 32 calls in flight each';
  const chart = 'Reads on 16 connections, 32 in flight';
  return { work, unit: '/s', ours, peer, target: { atLeast: 4 }, chart };
}

async function plain(lab) {
  const server = await agent(lab, { files: 2 });
  const pids = readdirSync(join(server.base, 'etc'))
    .flatMap((name) => /^(.*)\.cfg$/.exec(name)?.[1] ?? [])
    .sort();
  const sides = [];
  for (const side of [server, await jayson(lab, pids)]) {
    const client = lab.node(program('plain-ws-load'));
    await client.ask('connect', { ...PLAN, url: side.url, pids });
    sides.push({ ...side, client });
  }
  const [ours, peer] = await compareRates(lab, sides);
  const work = `The same from a plain ws client, reading \`Configs\` with ${pids.length} PIDs`;
  return { work, unit: '/s', ours, peer, target: { atLeast: 2.5 } };
}

export async function run(lab) {
  return [await lean(lab), await plain(lab)];
}
