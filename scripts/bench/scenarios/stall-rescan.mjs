import { ok } from 'node:assert/strict';
import { cpSync, linkSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { configFile } from '../harness/base-folder.mjs';
import { figure } from '../harness/row.mjs';
import { agent } from '../harness/servers.mjs';
import { stallRow } from '../harness/stalls.mjs';
import { configText, pidOf } from '../programs/workload.cjs';

export const about = 'the longest event-loop gap during a whole rescan of 10,000 files';

/** Left to its polls, the agent rescans a folder of this size far less often than this. */
const WHOLE_SCAN_WITHIN_MS = 15_000;

export async function run(lab) {
  const files = lab.pick(10_000, 300);
  const server = await agent(lab, { files });
  const { base, child } = server;
  const etc = join(base, 'etc');
  // Only a whole scan finds changes in the first, the middle and the last file that came with no event.
  const marked = [0, files / 2, files - 1];
  const untilScanned = async (value) => {
    const began = performance.now();
    await child.ask('untilLoaded', { pids: marked.map(pidOf), value });
    ok(performance.now() - began < WHOLE_SCAN_WITHIN_MS, 'The agent made no whole rescan');
    // The scan ends with a search for files that have gone.
    await sleep(100);
  };

  // A write through a hard link in another folder gives no event in this one.
  const linkOf = (n) => join(base, `link-${n}`);
  for (const n of marked) linkSync(configFile(base, n), linkOf(n));
  const touched = await stallRow(lab, server, `a rescan of ${figure(files)} files`, async (round) => {
    for (const n of marked) writeFileSync(linkOf(n), configText(10, `touched ${round}`));
    // An event for the folder itself may mean that it was replaced, so the agent scans all of it.
    utimesSync(etc, new Date(), new Date());
    await untilScanned(`touched ${round}`);
  });

  // Two copies take turns, so that every file has another inode and must be read again.
  const spare = join(base, 'spare');
  cpSync(etc, join(spare, 'etc'), { recursive: true });
  const replaced = await stallRow(
    lab,
    server,
    `a replaced folder of ${figure(files)} files`,
    async (round) => {
      for (const n of marked) writeFileSync(configFile(spare, n), configText(10, `replaced ${round}`));
      renameSync(etc, join(spare, 'old'));
      renameSync(join(spare, 'etc'), etc);
      renameSync(join(spare, 'old'), join(spare, 'etc'));
      await untilScanned(`replaced ${round}`);
    },
  );
  return [touched, replaced];
}
