import { baseFolder } from '../harness/base-folder.mjs';
import { program } from '../harness/lab.mjs';
import { interleave } from '../harness/rounds.mjs';
import { CONTENTS, LABELS, launchWebApp } from '../harness/web-apps.mjs';

export const about =
  "an application's start and its memory after one scrape, with the agent against prom-client";

export async function run(lab) {
  const onlooker = lab.node(program('onlooker'));
  const base = baseFolder(lab, CONTENTS);
  const measure = async (kind) => {
    const { child, urls, ms } = await launchWebApp(lab, kind, base);
    await onlooker.ask('scrape', urls.metricsUrl);
    const rss = await child.ask('rss');
    await child.stop();
    return { ms, rss };
  };
  const kinds = ['agent', 'prom-client'];
  await interleave(kinds, lab.pick(2, 1), measure);
  const [ours, peer] = await interleave(kinds, lab.rounds(21), measure);
  const sides = (key) => ({
    ours: { values: ours.map((round) => round[key]) },
    peer: { label: LABELS['prom-client'], values: peer.map((round) => round[key]) },
  });
  return [
    {
      work: "An application's start, until it listens",
      unit: 'ms',
      ...sides('ms'),
      target: { atMost: 1.3 },
      chart: "A host's start",
    },
    {
      work: 'Its resident memory after one scrape',
      unit: 'MiB',
      ...sides('rss'),
      target: { atMost: 1.15 },
      chart: "A host's memory",
    },
  ];
}
