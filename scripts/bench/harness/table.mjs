// Rows as text: a few lines each while the run goes on, and a Markdown table at its end.
import { availableParallelism, cpus, type } from 'node:os';
import { figure, isMet, median, quantile, ratioOf } from './row.mjs';

const HEADINGS = ['Work', 'Measured', 'Against', 'Ratio', 'Target', 'Result', 'CPU, client / server'];

function seriesText({ values }, unit) {
  const [least, middle, most] = [0, 0.5, 1].map((part) => figure(quantile(values, part)));
  return `${middle}${unit === '/s' ? '' : ' '}${unit}${values.length > 1 ? ` (${least}–${most})` : ''}`;
}

function cpuText(series) {
  if (!series?.clientCpu?.length) return undefined;
  const share = (values) => (values.length > 0 ? `${Math.round(100 * median(values))}%` : 'none');
  return `${share(series.clientCpu)} / ${share(series.serverCpu)}`;
}

function targetText({ target, unit }) {
  if (!target) return 'none';
  if (target.under) return `${target.worst ? 'longest' : 'median'} < ${target.under} ${unit}`;
  return target.atLeast ? `≥ ${target.atLeast}` : `≤ ${target.atMost}`;
}

function ratioText(row) {
  if (!row.runs) return ratioOf(row).toFixed(2);
  const [least, middle, most] = [0, 0.5, 1].map((part) => quantile(row.runs.map(ratioOf), part).toFixed(2));
  return `${middle} (${least}–${most})`;
}

function resultText(row) {
  if (isMet(row)) return 'met';
  const met = row.runs?.filter(isMet).length;
  return met ? `met in ${met} of ${row.runs.length}` : 'MISSED';
}

function cellsOf(row) {
  const { work, ours, peer, unit, target } = row;
  return [
    work,
    seriesText(ours, unit),
    peer ? `${peer.label}: ${seriesText(peer, unit)}` : '',
    peer ? ratioText(row) : '',
    targetText(row),
    target ? resultText(row) : '',
    [cpuText(ours), cpuText(peer)].filter(Boolean).join(' against '),
  ];
}

export function lineOf(row) {
  const [work, ours, peer, ratio, target, result, cpu] = cellsOf(row);
  return [
    `  ${work}: ${ours}${peer && ` against ${peer}`}`,
    `${ratio && `ratio ${ratio}, `}target ${target}${result && `: ${result}`}`,
    cpu && `CPU of client / server: ${cpu}`,
    row.note,
  ]
    .filter(Boolean)
    .join('\n      ');
}

export function tableOf(rows, { quick, profile, runs }) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const notes = rows.filter(({ note }) => note).map(({ work, note }) => `- ${work}: ${note}.`);
  return [
    [HEADINGS, HEADINGS.map(() => '---'), ...rows.map(cellsOf)].map(line).join('\n'),
    `Each figure is the median of ${runs > 1 ? `${runs} whole runs` : 'its rounds'}, with the least and the most in brackets. 100% CPU is one core. ` +
      `Node ${process.versions.node} on ${type()}, ${availableParallelism()} cores of ${cpus()[0]?.model}.`,
    notes.join('\n'),
    quick && 'This was a quick run: its figures and results mean nothing.',
    profile && 'The profiler slowed the agent in this run.',
  ]
    .filter(Boolean)
    .join('\n\n');
}
