import { baseFolder } from '../harness/base-folder.mjs';
import { program } from '../harness/lab.mjs';
import { BASELINE, launchBaseline, launchServe } from '../harness/launches.mjs';
import { interleave } from '../harness/rounds.mjs';

export const about = 'mbean serve with 100 files until its first reply, against loading its libraries';

export async function run(lab) {
  const client = lab.node(program('visitor'));
  const used = baseFolder(lab);
  const sides = [
    () => launchServe(lab, baseFolder(lab), client),
    () => launchServe(lab, used, client),
    () => launchBaseline(lab),
  ];
  const measure = async (launch) => {
    const { child, ms } = await launch();
    await child.stop();
    return ms;
  };
  await interleave(sides, lab.pick(2, 1), measure);
  const [first, later, baseline] = await interleave(sides, lab.rounds(15), measure);
  const row = { unit: 'ms', peer: { label: BASELINE, values: baseline } };
  return [
    {
      ...row,
      work: 'First start until the first reply, 100 files',
      ours: { values: first },
    },
    {
      ...row,
      work: 'A later start until the first reply, 100 files',
      ours: { values: later },
    },
  ];
}
