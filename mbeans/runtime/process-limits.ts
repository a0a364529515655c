// What Linux allows this process. Each limit is null where there is none, or the system does not tell.
import { existsSync, readFileSync } from 'node:fs';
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

export function openFilesLimit(): number | null {
  return Number(/^Max open files +(\d+)/m.exec(textOf('/proc/self/limits'))?.[1]) || null;
}
