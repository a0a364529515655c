import type { VNode } from 'preact';
import { useAgent } from '../agent/live-agent';
import { useSignal } from '../agent/signal';
import { Chart } from '../ui/chart';
import { formatNumber } from '../ui/format';
import { Monitors, Problems } from './alerts';
import { RunningTrials } from './running-trials';
import { Stalls } from './stalls';

const FIGURES: [attribute: string, label: string, units?: string][] = [
  ['Uptime', 'Uptime', 'milliseconds'],
  ['Rss', 'Resident memory', 'bytes'],
  ['Connections', 'Connections'],
  ['Calls', 'Calls'],
  ['Errors', 'Errors'],
  ['Denials', 'Denials'],
];

export function OverviewPage({ instance }: { instance: string }): VNode {
  const { vitals } = useAgent();
  useSignal(vitals.changed);
  const { latest = {} } = vitals;
  const figures = FIGURES.filter(([attribute]) => typeof latest[attribute] === 'number');
  const charts = [
    { title: 'Heap', series: vitals.heap, labels: ['used', 'committed'], units: 'bytes', source: 'Memory' },
    {
      title: 'Event-loop delay',
      series: vitals.delay,
      labels: ['p50', 'p99', 'max'],
      units: 'milliseconds',
      source: 'EventLoop',
    },
    {
      title: 'CPU',
      series: vitals.cpu,
      labels: ['process', 'event loop'],
      units: 'ratio',
      source: 'Runtime',
    },
    {
      title: 'Garbage collection',
      series: vitals.collection,
      labels: ['pauses'],
      units: 'ms/s',
      source: 'GarbageCollector',
    },
  ];
  return (
    <div class="page">
      <header class="title">
        <div>
          <h1>{instance}</h1>
          <p class="facts">
            <span>{location.host}</span>
            {typeof latest.NodeVersion === 'string' && (
              <span>
                Node.js <b>{latest.NodeVersion}</b>
              </span>
            )}
            {typeof latest.Pid === 'number' && (
              <span>
                Process <b>{latest.Pid}</b>
              </span>
            )}
          </p>
        </div>
      </header>
      {figures.length > 0 && (
        <dl class="card figures">
          {figures.map(([attribute, label, units]) => (
            <div key={attribute}>
              <dt>{label}</dt>
              <dd>{formatNumber(latest[attribute] as number, units)}</dd>
            </div>
          ))}
        </dl>
      )}
      <RunningTrials />
      <div class="pairs">
        <Problems />
        <Monitors />
      </div>
      <Stalls />
      <div class="pairs">
        {charts.map(({ source, ...chart }) => (
          <div class="card" key={source}>
            {/* A rate needs two samples. */}
            {chart.series.isEmpty && chart.series.times.length > 1 ? (
              <div class="chart">
                <p class="chart-title">{chart.title}</p>
                <p class="muted">
                  No data: <code>nodejs:type={source}</code> is not registered, or your role may not read it.
                </p>
              </div>
            ) : (
              <Chart {...chart} />
            )}
          </div>
        ))}
      </div>
    </div>
  );
}
