import { growthRows } from '../harness/growth.mjs';

export const about = 'time and added memory for 10,000 connections against 1,000';

export function run(lab) {
  const grow = ({ client, size, url }) => client.ask('stay', { url, count: size });
  return growthRows(lab, { things: 'connections', timeOf: 'log in, read and listen', running: true, grow });
}
