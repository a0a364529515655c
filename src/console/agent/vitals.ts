import type { Readings } from './readings';
import { Series } from './series';
import { Signal } from './signal';

const SOURCES = {
  'nodejs:type=GarbageCollector,*': ['CollectionTime'],
  'nodejs:type=Memory': ['HeapMemoryUsage', 'Rss'],
  'nodejs:type=EventLoop': [
    'DelayP50',
    'DelayP99',
    'DelayMax',
    'Utilization',
    'WatchdogThreshold',
    'StallCount',
  ],
  'nodejs:type=Runtime': ['Uptime', 'Pid', 'NodeVersion', 'CpuTime'],
  'nodejs:type=Agent': ['Connections', 'Calls', 'Errors', 'Denials'],
};

/** The process's own figures. They are sampled on every page, so that the overview's charts have no holes. */
export class Vitals {
  readonly changed = new Signal();
  readonly heap = new Series(2);
  readonly delay = new Series(3);
  readonly cpu = new Series(2);
  readonly collection = new Series(1);
  /** By attribute. One that is absent or denied is left out. */
  latest: Record<string, unknown> | undefined;

  async sample(readings: Readings): Promise<void> {
    const replies = await Promise.allSettled(
      Object.entries(SOURCES).map(([pattern, attributes]) => readings.read(pattern, attributes)),
    );
    const [collectors = [], ...others] = replies.map((reply) =>
      reply.status === 'fulfilled' ? Object.values(reply.value).map(({ values }) => values) : [],
    );
    const now: Record<string, unknown> = Object.assign({ at: performance.now() }, ...others.flat());
    if (collectors.length > 0)
      now.CollectionTime = collectors.reduce((sum, each) => sum + Number(each.CollectionTime), 0);
    const growth = (attribute: string): number => Number(now[attribute]) - Number(this.latest?.[attribute]);
    // A counter falls when the process restarts.
    const shareOfTime = (attribute: string): number =>
      growth(attribute) >= 0 ? growth(attribute) / growth('Uptime' in now ? 'Uptime' : 'at') : NaN;
    const heap = now.HeapMemoryUsage as { used?: number; committed?: number } | undefined;
    this.heap.add([heap?.used, heap?.committed]);
    this.delay.add([now.DelayP50, now.DelayP99, now.DelayMax]);
    this.cpu.add([shareOfTime('CpuTime'), now.Utilization]);
    this.collection.add([shareOfTime('CollectionTime') * 1000]);
    this.latest = now;
    this.changed.raise();
  }
}
