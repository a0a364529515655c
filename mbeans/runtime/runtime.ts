import { Attribute, MBean } from '../../src/authoring';
import { counter, gauge, gauges, WHOLE } from './metric';

/** It shows neither the environment nor the command line, since both carry secrets. */
@MBean('nodejs:type=Runtime', { className: 'Runtime', description: 'The Node.js process' })
export class Runtime {
  @Attribute({ ...gauge('The process id'), ...WHOLE })
  readonly pid: number = process.pid;

  @Attribute({ description: 'The version of Node.js, such as v20.19.0' })
  readonly nodeVersion: string = process.version;

  @Attribute({ description: 'The versions of Node.js and of its libraries', type: Object })
  get versions(): NodeJS.ProcessVersions {
    return process.versions;
  }

  @Attribute({ ...gauge('When the process started, counted from 1970', 'milliseconds'), ...WHOLE })
  readonly startTime: number = Math.round(performance.timeOrigin);

  @Attribute({ ...gauge('The time since the process started', 'milliseconds'), ...WHOLE })
  get uptime(): number {
    return Math.round(process.uptime() * 1000);
  }

  @Attribute(counter('The CPU time of all threads, in user and system mode', 'milliseconds'))
  get cpuTime(): number {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000;
  }

  @Attribute(counter('The CPU time in user mode', 'milliseconds'))
  get userCpuTime(): number {
    return process.cpuUsage().user / 1000;
  }

  @Attribute(counter('The CPU time in system mode', 'milliseconds'))
  get systemCpuTime(): number {
    return process.cpuUsage().system / 1000;
  }

  @Attribute(gauges('What keeps the process running, counted by kind'))
  get activeResources(): Record<string, number> {
    const counts: Record<string, number> = {};
    for (const kind of process.getActiveResourcesInfo()) counts[kind] = (counts[kind] ?? 0) + 1;
    return counts;
  }
}
