import type { Logger } from '../../base/logger';

/** `level` is `felix.fileinstall.log.level`: 0 nothing, 1 errors, 2 warnings, 3 each change, 4 debug. */
export function upToLevel(log: Logger, level: number): Logger {
  const from = (least: number, method: keyof Logger) => (message: string) => {
    if (level >= least) log[method](message);
  };
  return { error: from(1, 'error'), warn: from(2, 'warn'), info: from(3, 'info'), debug: from(4, 'debug') };
}
