import { readdir } from 'node:fs/promises';
import * as os from 'node:os';
import { Attribute, MBean } from '../../src/authoring';
import { gauge, WHOLE } from './metric';

const limits = (): typeof import('./process-limits') => require('./process-limits');

@MBean('nodejs:type=OperatingSystem', {
  className: 'OperatingSystem',
  description: 'The machine, and what it allows this process',
})
export class OperatingSystem {
  @Attribute({ description: 'The name of the system, such as Linux' })
  get name(): string {
    return os.type();
  }

  @Attribute({ description: 'The release of the kernel' })
  get version(): string {
    return os.release();
  }

  @Attribute({ description: 'The architecture, such as x64' })
  readonly arch: string = process.arch;

  @Attribute({ ...gauge('The processors that this process may use'), ...WHOLE })
  get availableProcessors(): number {
    return os.availableParallelism();
  }

  @Attribute({ ...gauge('The load average over one minute. Null on Windows'), optional: true })
  get systemLoadAverage(): number | null {
    return process.platform === 'win32' ? null : os.loadavg()[0]!;
  }

  @Attribute(gauge("The machine's memory", 'bytes'))
  get totalMemorySize(): number {
    return os.totalmem();
  }

  @Attribute(gauge("The machine's memory that is available", 'bytes'))
  get freeMemorySize(): number {
    return os.freemem();
  }

  @Attribute({ ...gauge("The container's memory limit, or null", 'bytes'), optional: true })
  get containerMemoryLimit(): number | null {
    return limits().memoryLimit();
  }

  @Attribute({ ...gauge("The container's CPU quota in cores, or null"), optional: true })
  get containerCpuLimit(): number | null {
    return limits().cpuLimit();
  }

  @Attribute({ ...gauge('The files and sockets that are open. Null on Windows'), ...WHOLE, optional: true })
  async getOpenFileDescriptors(): Promise<number | null> {
    const counted = limits().openFiles();
    if (counted) return counted;
    const names = await readdir(process.platform === 'linux' ? '/proc/self/fd' : '/dev/fd').catch(() => null);
    // One of them is the listing's own.
    return names && names.length - 1;
  }

  @Attribute({
    ...gauge('The most files and sockets that may be open. Null except on Linux'),
    ...WHOLE,
    optional: true,
  })
  get maxFileDescriptors(): number | null {
    return limits().openFilesLimit();
  }
}
