// How time and memory grow from one size to ten times that size.
import { baseFolder } from './base-folder.mjs';
import { program } from './lab.mjs';
import { interleave } from './rounds.mjs';
import { figure, median } from './row.mjs';
import { agentProcess } from './servers.mjs';

/**
 * Each measurement has a new process, in which an agent has already started and stopped: loading the code is a
 * fixed cost, which would hide the growth. `grow({ child, client, size, url })` resolves to its milliseconds.
 * With `running`, an agent is up at `url` before it.
 */
export async function growthRows(lab, { things, timeOf, running, grow }) {
  const sizes = lab.pick([10_000, 1000], [500, 50]);
  const results = await interleave([...sizes, 1], lab.rounds(3), async (size) => {
    const [child, client] = [agentProcess(lab, String(size)), lab.node(program('visitor'))];
    const { url } = await child.ask('start', baseFolder(lab, { files: 10 }));
    await client.ask('readConfig', { url, file: 9, key: 9 });
    await client.ask('comeAndGo', { url, count: 20 });
    if (!running) await child.ask('close');
    const before = await child.ask('memory');
    const ms = await grow({ child, client, size, url });
    const after = await child.ask('memory');
    await client.stop();
    await child.stop();
    return { ms, mib: after.live - before.live };
  });
  // What an agent needs for a single one is not memory that the others add.
  const fixedMib = median(results.at(-1).map(({ mib }) => mib));
  const row = (work, unit, valueOf) => {
    const [ours, peer] = sizes.map((size, index) => ({
      label: `${figure(size)} ${things}`,
      values: results[index].map(valueOf),
    }));
    return { work: `${ours.label}: ${work}`, unit, ours, peer, target: { atMost: 12 } };
  };
  return [
    row(`time to ${timeOf}`, 'ms', ({ ms }) => ms),
    row('added heap and buffers', 'MiB', ({ mib }) => mib - fixedMib),
  ];
}

/** The milliseconds to start the agent on these files, and to read the last key of the last one. */
export async function timeStart(lab, { child, client }, { files, keys }) {
  const { url, ms } = await child.ask('start', baseFolder(lab, { files, keys }));
  return ms + (await client.ask('readConfig', { url, file: files - 1, key: keys - 1 }));
}
