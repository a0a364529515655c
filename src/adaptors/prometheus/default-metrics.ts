// prom-client's default metrics, under its names, labels and units. Each comes from an attribute of a runtime MBean,
// and so is shown only to a caller who may read that.
import { readFileSync } from 'node:fs';
import { distributionOf } from '../../jmx/distribution';
import type { Registered } from '../../jmx/runtime/registered';
import type { Exposition } from './exposition';
import type { Family } from './family';
import type { Metric } from './metric';
import { Labels } from './labels';
import type { Lag, LoopLag } from './loop-lag';

/** What no attribute has. Each is found at most once in a scrape, and only if a metric needs it. */
interface Extras {
  readonly lag: Lag;
  /** The text of /proc/self/status, if there is one. */
  status(): string;
}

type Write<T> = (family: Family, value: T, extras: Extras, mbean: Registered) => void;
type Numbers = Record<string, number>;

export interface DefaultMetric extends Metric {
  readonly write: Write<never>;
  readonly needsLag?: true;
}

export interface DefaultReading {
  readonly metrics: readonly DefaultMetric[];
  readonly mbean: Registered;
  readonly value: unknown;
}

const seconds = (milliseconds: number): number => milliseconds / 1000;
const same = (value: number): number => value;

function gauge<T>(name: string, help: string, numberOf: (value: T, extras: Extras) => number): DefaultMetric {
  const write: Write<T> = (family, value, extras) => {
    const number = numberOf(value, extras);
    if (Number.isFinite(number)) family.add(Labels.NONE, number);
  };
  return { name, type: 'gauge', help, write };
}

function cpu(name: string, mode: string): DefaultMetric {
  return { ...gauge(name, `CPU time in ${mode} mode`, seconds), type: 'counter' };
}

function fromStatus(name: string, help: string, field: string): DefaultMetric {
  const line = new RegExp(`^${field}:\\s*(\\d+) kB`, 'm');
  return gauge(name, help, (_, extras) => Number(line.exec(extras.status())?.[1]) * 1024);
}

function heapSpace(word: string, field: string): DefaultMetric {
  const write: Write<Record<string, Numbers>> = (family, spaces) => {
    for (const [name, sizes] of Object.entries(spaces))
      family.add(Labels.NONE.with('space', name.replace(/_space.*/, '')), sizes[field]!);
  };
  const name = `nodejs_heap_space_size_${word}_bytes`;
  return { name, type: 'gauge', help: `The ${field} memory of each heap space`, write };
}

function lag(figure: keyof Lag, help: string): DefaultMetric {
  const name = `nodejs_eventloop_lag_${figure === 'immediate' ? '' : `${figure}_`}seconds`;
  return { ...gauge(name, help, (_, extras) => extras.lag[figure] ?? NaN), needsLag: true };
}

const ofTicks = (what: string): string =>
  `The ${what} time between ticks of a 10 ms timer, since the last scrape`;

function active(what: string, countsOf: (resources: Numbers) => Numbers): DefaultMetric[] {
  const write: Write<Numbers> = (family, resources) => {
    for (const [type, count] of Object.entries(countsOf(resources)))
      family.add(Labels.NONE.with('type', type), count);
  };
  return [
    { name: `nodejs_active_${what}`, type: 'gauge', help: `Active ${what} by type`, write },
    gauge(`nodejs_active_${what}_total`, `All active ${what}`, (resources: Numbers) =>
      Object.values(countsOf(resources)).reduce((all, count) => all + count, 0),
    ),
  ];
}

/** Node documents no way to tell handles from requests, so a runtime may lack these. */
function byClass(list: '_getActiveHandles' | '_getActiveRequests'): Numbers {
  const counts: Numbers = Object.create(null);
  for (const each of (process as unknown as Record<string, () => object[]>)[list]?.() ?? []) {
    const type = each?.constructor?.name;
    if (type) counts[type] = (counts[type] ?? 0) + 1;
  }
  return counts;
}

const writeVersion: Write<string> = (family, version) => {
  const [major = '', minor = '', patch = ''] = version.match(/\d+/g) ?? [];
  const labels = Object.entries({ version, major, minor, patch });
  family.add(
    labels.reduce((all, [key, value]) => all.with(key, value), Labels.NONE),
    1,
  );
};

const writeCollections: Write<unknown> = (family, value, _, { objectName }) => {
  const distribution = distributionOf(value);
  if (distribution)
    family.addHistogram(Labels.NONE.with('kind', objectName.properties.name!), distribution, seconds);
};

const BY_ATTRIBUTE: Record<string, DefaultMetric[]> = {
  'nodejs Runtime UserCpuTime': [cpu('process_cpu_user_seconds_total', 'user')],
  'nodejs Runtime SystemCpuTime': [cpu('process_cpu_system_seconds_total', 'system')],
  'nodejs Runtime CpuTime': [cpu('process_cpu_seconds_total', 'user and system')],
  'nodejs Runtime StartTime': [
    gauge('process_start_time_seconds', 'When the process started, counted from 1970', (time: number) =>
      Math.round(seconds(time)),
    ),
  ],
  'nodejs Runtime NodeVersion': [
    { name: 'nodejs_version_info', type: 'gauge', help: 'The version of Node.js', write: writeVersion },
  ],
  'nodejs Runtime ActiveResources': [
    ...active('resources', (resources) => resources),
    ...active('handles', () => byClass('_getActiveHandles')),
    ...active('requests', () => byClass('_getActiveRequests')),
  ],
  'nodejs Memory Rss': [
    gauge('process_resident_memory_bytes', 'All that the process holds in RAM', same),
    fromStatus('process_virtual_memory_bytes', 'The address space in use', 'VmSize'),
    fromStatus('process_heap_bytes', "The size of the process's data segment", 'VmData'),
  ],
  'nodejs Memory HeapMemoryUsage': [
    gauge(
      'nodejs_heap_size_total_bytes',
      'The committed JavaScript heap',
      (heap: Numbers) => heap.committed!,
    ),
    gauge('nodejs_heap_size_used_bytes', 'The used JavaScript heap', (heap: Numbers) => heap.used!),
  ],
  'nodejs Memory External': [
    gauge('nodejs_external_memory_bytes', 'Memory outside the heap that JavaScript objects own', same),
  ],
  'nodejs Memory HeapSpaces': [
    heapSpace('total', 'committed'),
    heapSpace('used', 'used'),
    heapSpace('available', 'available'),
  ],
  'nodejs OperatingSystem OpenFileDescriptors': [gauge('process_open_fds', 'Open files and sockets', same)],
  'nodejs OperatingSystem MaxFileDescriptors': [
    gauge('process_max_fds', 'The most files and sockets that may be open', same),
  ],
  'nodejs EventLoop DelayP50': [
    lag('immediate', 'How long a callback waited for the event loop at the last scrape'),
    lag('min', ofTicks('shortest')),
    lag('mean', ofTicks('mean')),
    lag('stddev', ofTicks('standard deviation of the')),
    lag('p50', ofTicks('median')),
  ],
  'nodejs EventLoop DelayP90': [lag('p90', ofTicks('90th percentile of the'))],
  'nodejs EventLoop DelayP99': [lag('p99', ofTicks('99th percentile of the'))],
  'nodejs EventLoop DelayMax': [lag('max', ofTicks('longest'))],
  'nodejs GarbageCollector CollectionDuration': [
    {
      name: 'nodejs_gc_duration_seconds',
      type: 'histogram',
      help: 'How long each garbage collection took, by kind',
      write: writeCollections,
    },
  ],
};

/** `path` is an MBean's domain and type and an attribute's name, with spaces between them. */
export function defaultMetricsFrom(path: string): readonly DefaultMetric[] | undefined {
  return BY_ATTRIBUTE[path];
}

/** Comes last, and adds only the metrics that the application has not given. */
export async function addDefaultMetrics(
  exposition: Exposition,
  readings: DefaultReading[],
  loopLag: LoopLag,
): Promise<void> {
  const families = new Map<DefaultMetric, Family>();
  for (const metric of new Set(readings.flatMap(({ metrics }) => metrics))) {
    const family = !exposition.has(metric) && exposition.familyOf(metric);
    if (family) families.set(metric, family);
  }
  const lag = [...families.keys()].some(({ needsLag }) => needsLag) ? await loopLag.take() : {};
  let status: string | undefined;
  const extras = { lag, status: () => (status ??= readStatus()) };
  for (const { metrics, mbean, value } of readings) {
    for (const metric of metrics) {
      const family = families.get(metric);
      if (family) metric.write(family, value as never, extras, mbean);
    }
  }
}

function readStatus(): string {
  try {
    return readFileSync('/proc/self/status', 'utf8');
  } catch {
    return '';
  }
}
