import { overHttp, overRmi, overWebSocket } from '../harness/clients.mjs';
import { compareRates } from '../harness/rounds.mjs';
import * as servers from '../harness/servers.mjs';

export const about = 'getAttribute on 16 connections, against bare ws, JMX RMI and Jolokia';
export const needsJava = true;

export async function run(lab) {
  const plan = { call: 'getAttribute', connections: 16 };
  const [ours, floor, rmi, jolokia] = await compareRates(lab, [
    await overWebSocket(lab, await servers.agent(lab), plan),
    await overWebSocket(lab, await servers.floor(lab), plan),
    await overRmi(lab, await servers.rmi(lab), plan),
    await overHttp(lab, await servers.jolokia(lab), plan),
  ]);
  const row = { work: '`getAttribute`, 16 connections', unit: '/s', ours };
  const chart = 'Reads on 16 connections';
  return [
    { ...row, peer: floor, target: { atLeast: 0.9 }, chart },
    { ...row, peer: rmi },
    { ...row, peer: jolokia },
  ];
}
