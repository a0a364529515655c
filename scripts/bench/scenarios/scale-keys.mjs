import { growthRows, timeStart } from '../harness/growth.mjs';

export const about = 'time and added memory for 10,000 keys in one file against 1,000';

export function run(lab) {
  const grow = (parts) => timeStart(lab, parts, { files: 1, keys: parts.size });
  return growthRows(lab, { things: 'keys', timeOf: 'start and answer', grow });
}
