import { setTimeout as sleep } from 'node:timers/promises';
import { baseFolder } from '../harness/base-folder.mjs';
import { program } from '../harness/lab.mjs';
import { interleave } from '../harness/rounds.mjs';
import { CONTENTS, LABELS, launchWebApp } from '../harness/web-apps.mjs';

export const about =
  'a busy web application that is scraped every second, with the agent, prom-client or neither';

const KINDS = ['agent', 'none', 'prom-client'];
/** A machine's speed drifts by more than the target within seconds, so the sides take turns within each second. */
const SLICES = 10;

export async function run(lab) {
  const [load, onlooker] = [lab.node(program('web-load')), lab.node(program('onlooker'))];
  const ms = lab.pick(1000, 100) / SLICES;
  const slice = ({ urls }, index) =>
    Promise.all([
      load.ask('slice', { url: urls.url, ms }),
      index === SLICES / 2 && sleep(ms / 10).then(() => onlooker.ask('look', urls)),
    ]);
  /** Keeps each application busy for a second, in which it is looked at once. */
  const second = async (apps) => {
    await interleave(apps, SLICES, slice);
    const figures = [];
    for (const { urls } of apps) figures.push(await load.ask('finish', urls.url));
    return figures;
  };
  const results = KINDS.map(() => []);
  // Two processes of one program differ by as much as the target, so each set has new ones.
  for (let set = 0; set < lab.pick(5, 1); set++) {
    const apps = [];
    for (const kind of KINDS) apps.push(await launchWebApp(lab, kind, baseFolder(lab, CONTENTS)));
    for (let round = 0; round < lab.pick(2, 0); round++) await second(apps);
    for (let round = 0; round < lab.rounds(5); round++)
      (await second(apps)).forEach((figures, at) => results[at].push(figures));
    for (const { child } of apps) await child.stop();
  }
  const series = (key) =>
    KINDS.map((kind, at) => ({ label: LABELS[kind], values: results[at].map((round) => round[key]) }));
  const [rates, p99s] = [series('rate'), series('p99')];
  const rate = { work: "A busy application's rate", unit: '/s', ours: rates[0] };
  const p99 = { work: "A busy application's p99", unit: 'ms', ours: p99s[0] };
  return [
    { ...rate, peer: rates[1], target: { atLeast: 0.98 }, chart: "A busy host's rate" },
    { ...rate, peer: rates[2], target: { atLeast: 1 } },
    { ...p99, peer: p99s[1] },
    { ...p99, peer: p99s[2], target: { atMost: 1 } },
  ];
}
