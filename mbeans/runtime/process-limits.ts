// What Linux allows this process. Each limit is null where there is none, or the system does not tell.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { posix } from 'node:path';

function textOf(path: string): string {
  try {
    // Most of these files are missing, and an error costs more than this question.
    return existsSync(path) ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

/** In cores: the tightest quota of the process's control group and those above it. `top` stands for `/`. */
export function cpuLimit(top = ''): number | null {
  const mount = `${top}/sys/fs/cgroup`;
  const quotas = [`${textOf(`${mount}/cpu/cpu.cfs_quota_us`)} ${textOf(`${mount}/cpu/cpu.cfs_period_us`)}`];
  const own = /^0::(\/.*)$/m.exec(textOf(`${top}/proc/self/cgroup`))?.[1] ?? '/';
  for (let group = posix.normalize(own); ; group = posix.dirname(group)) {
    quotas.push(textOf(`${mount}${group}/cpu.max`));
    if (group === '/') break;
  }
  const cores = quotas
    .map((text) => text.trim().split(/\s+/).map(Number))
    .map(([quota = 0, period = 0]) => quota / period)
    .filter((share) => share > 0 && Number.isFinite(share));
  return cores.length > 0 ? Math.min(...cores) : null;
}

export function memoryLimit(): number | null {
  const limit = process.constrainedMemory();
  // Without a limit, versions of Node give 0, undefined or a number near 2^63.
  return limit > 0 && Number.isSafeInteger(limit) ? limit : null;
}

/** What all processes of the control group hold, less the files in the cache, which the system drops in need. */
export function groupMemoryInUse(top = ''): number {
  const groups = textOf(`${top}/proc/self/cgroup`);
  const old = /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(\/.*)$/m.exec(groups)?.[1];
  const [mount, own, usageFile, prefix] =
    old === undefined
      ? [`${top}/sys/fs/cgroup`, /^0::(\/.*)$/m.exec(groups)?.[1] ?? '/', 'memory.current', '']
      : [`${top}/sys/fs/cgroup/memory`, old, 'memory.usage_in_bytes', 'total_'];
  // A container may have its own group mounted at the top.
  const folder = existsSync(`${mount}${own}/${usageFile}`) ? mount + own : mount;
  const stat = textOf(`${folder}/memory.stat`);
  const cached = (list: string): number =>
    Number(new RegExp(`^${prefix}${list}_file (\\d+)`, 'm').exec(stat)?.[1] ?? 0);
  return Math.max(0, Number(textOf(`${folder}/${usageFile}`)) - cached('active') - cached('inactive'));
}

/** The bytes that can still be taken before the limit. */
export function memoryLeft(): number | null {
  const limit = memoryLimit();
  return limit && Math.max(0, limit - Math.max(groupMemoryInUse(), process.memoryUsage.rss()));
}

export function openFilesLimit(): number | null {
  return Number(/^Max open files +(\d+)/m.exec(textOf('/proc/self/limits'))?.[1]) || null;
}

/** How many files and sockets are open. Linux tells this without a listing only from 6.2 on. */
export function openFiles(): number | null {
  try {
    return statSync('/proc/self/fd').size || null;
  } catch {
    return null;
  }
}
