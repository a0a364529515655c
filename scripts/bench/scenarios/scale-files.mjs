import { growthRows, timeStart } from '../harness/growth.mjs';

export const about = 'time and added memory for 10,000 files against 1,000';

export function run(lab) {
  const grow = (parts) => timeStart(lab, parts, { files: parts.size, keys: 10 });
  return growthRows(lab, { things: 'files', timeOf: 'start and answer', grow });
}
