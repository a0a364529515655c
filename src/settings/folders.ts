import { resolve } from 'node:path';

/** Absolute paths. */
export interface Folders {
  readonly base: string;
  readonly home: string;
  readonly etc: string;
  readonly data: string;
}

/** An option beats Karaf's variable, which beats the default. An empty variable counts as unset. */
export function resolveFolders(
  options: { base?: string; etc?: string; data?: string },
  env: NodeJS.ProcessEnv,
): Folders {
  const base = resolve(options.base || env.KARAF_BASE || '.');
  return {
    base,
    home: resolve(env.KARAF_HOME || base),
    etc: resolve(options.etc || env.KARAF_ETC || resolve(base, 'etc')),
    data: resolve(options.data || env.KARAF_DATA || resolve(base, 'data')),
  };
}
