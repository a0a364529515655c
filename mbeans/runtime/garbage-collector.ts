import { constants, PerformanceObserver } from 'node:perf_hooks';
import { Attribute, Histogram, MBean } from '../../src/authoring';
import { counter } from './metric';

const KINDS = {
  minor: constants.NODE_PERFORMANCE_GC_MINOR,
  major: constants.NODE_PERFORMANCE_GC_MAJOR,
  incremental: constants.NODE_PERFORMANCE_GC_INCREMENTAL,
  weakcb: constants.NODE_PERFORMANCE_GC_WEAKCB,
};

@MBean(undefined, { className: 'GarbageCollector', description: 'One kind of garbage collection' })
export class GarbageCollector {
  @Attribute(counter('Collections since the agent started'))
  collectionCount: number = 0;

  @Attribute(counter('The time that collections have paused the process', 'milliseconds'))
  collectionTime: number = 0;

  @Attribute({ description: 'How long each collection took', metric: 'histogram', units: 'milliseconds' })
  readonly collectionDuration: Histogram = new Histogram([1, 10, 100, 1000, 2000, 5000]);
}

/** Gives `register` an MBean for each kind, and counts until the returned function is called. */
export function observeCollections(register: (mbean: object, name: string) => void): () => void {
  const collectors = new Map<number, GarbageCollector>();
  for (const [name, kind] of Object.entries(KINDS)) {
    const collector = new GarbageCollector();
    collectors.set(kind, collector);
    register(collector, `nodejs:type=GarbageCollector,name=${name}`);
  }
  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) {
      const { kind } = (entry as unknown as { detail: { kind: number } }).detail;
      // Newer versions of V8 have a second young-generation collector, for which Node has no constant.
      const collector = collectors.get(kind) ?? collectors.get(KINDS.minor)!;
      collector.collectionCount++;
      collector.collectionTime += entry.duration;
      collector.collectionDuration.observe(entry.duration);
    }
  });
  observer.observe({ type: 'gc' });
  return () => observer.disconnect();
}
