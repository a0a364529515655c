import { growthRows } from '../harness/growth.mjs';

export const about = 'time and added memory for 10,000 MBeans against 1,000';

export function run(lab) {
  const grow = async ({ child, client, size, url }) =>
    (await child.ask('addPools', size)) + (await client.ask('readPools', { url, pools: size }));
  return growthRows(lab, { things: 'MBeans', timeOf: 'register and read', running: true, grow });
}
