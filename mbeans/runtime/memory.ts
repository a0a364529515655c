import { Attribute, MBean } from '../../src/authoring';
import { gauge, gauges } from './metric';

// Loading it costs a megabyte.
const v8 = (): typeof import('node:v8') => require('node:v8');

@MBean('nodejs:type=Memory', { className: 'Memory', description: "The process's memory" })
export class Memory {
  @Attribute(gauges('The JavaScript heap: used, committed and max', 'bytes'))
  get heapMemoryUsage(): { used: number; committed: number; max: number } {
    const heap = v8().getHeapStatistics();
    return { used: heap.used_heap_size, committed: heap.total_heap_size, max: heap.heap_size_limit };
  }

  @Attribute(gauge('The resident set: all that the process holds in RAM', 'bytes'))
  get rss(): number {
    return process.memoryUsage.rss();
  }

  @Attribute(gauge('Memory outside the heap that JavaScript objects own', 'bytes'))
  get external(): number {
    return process.memoryUsage().external;
  }

  @Attribute(gauge('The part of External that is in buffers', 'bytes'))
  get arrayBuffers(): number {
    return process.memoryUsage().arrayBuffers;
  }

  @Attribute(gauges("Each of V8's heap spaces: used, committed and available", 'bytes'))
  get heapSpaces(): Record<string, { used: number; committed: number; available: number }> {
    return Object.fromEntries(
      v8()
        .getHeapSpaceStatistics()
        .map((space) => [
          space.space_name,
          { used: space.space_used_size, committed: space.space_size, available: space.space_available_size },
        ]),
    );
  }
}
