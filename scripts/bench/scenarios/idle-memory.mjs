import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { baseFolder } from '../harness/base-folder.mjs';
import { program } from '../harness/lab.mjs';
import { BASELINE, launchBaseline, launchServe } from '../harness/launches.mjs';
import { interleave } from '../harness/rounds.mjs';

export const about = 'resident memory of an idle mbean serve with 100 files, against loading its libraries';

function residentMib({ pid }) {
  const kib =
    process.platform === 'linux'
      ? /^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]
      : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' });
  return Number(kib) / 1024;
}

export async function run(lab) {
  const client = lab.node(program('visitor'));
  const sides = [() => launchServe(lab, baseFolder(lab), client), () => launchBaseline(lab)];
  const launched = await interleave(sides, lab.rounds(5), (launch) => launch());
  await sleep(lab.pick(5000, 100));
  const [ours, peer] = launched.map((all) => ({ values: all.map(({ child }) => residentMib(child)) }));
  return [
    {
      work: 'Resident memory when idle, 100 files',
      unit: 'MiB',
      ours,
      peer: { ...peer, label: BASELINE },
      target: { atMost: 1.3 },
      chart: 'Idle memory, 100 files',
    },
  ];
}
