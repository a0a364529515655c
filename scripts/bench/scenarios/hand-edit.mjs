import { configFile } from '../harness/base-folder.mjs';
import { program } from '../harness/lab.mjs';
import { interleave } from '../harness/rounds.mjs';
import { figure } from '../harness/row.mjs';
import { agent } from '../harness/servers.mjs';
import { pidOf } from '../programs/workload.cjs';

export const about = 'from saving a file until a client is notified, with 100 and with 10,000 files';

const DEFAULT_POLL_MS = 1000;

export async function run(lab) {
  const sides = [];
  for (const files of [100, lab.pick(10_000, 300)]) {
    const { base, url } = await agent(lab, { files });
    const editor = lab.node(program('editor'));
    await editor.ask('connect', url);
    for (const how of ['in place', 'by rename']) sides.push({ files, base, editor, how });
  }
  const edit = ({ files, base, editor, how }, round) => {
    const n = (round * 7919) % files;
    return editor.ask('edit', { file: configFile(base, n), pid: pidOf(n), how });
  };
  await interleave(sides, lab.pick(10, 1), edit);
  const times = await interleave(sides, lab.rounds(61), edit);
  return sides.map(({ files, how }, index) => ({
    work: `A save ${how} until a client is notified, ${figure(files)} files`,
    unit: 'ms',
    ours: { values: times[index] },
    target: { under: DEFAULT_POLL_MS / 100 },
  }));
}
