// The little of Nest that we use. It is typed here, so that nobody needs Nest to build or to check this package.
import type { Logger } from '../base/logger';
import type { AgentOptions } from '../agent/options';

/** A provider or a controller. */
export interface InstanceWrapper {
  readonly instance: unknown;
  readonly isTransient: boolean;
  /** False if it, or something that it injects, is made for each request. */
  isDependencyTreeStatic(): boolean;
}

export interface DiscoveryService {
  getProviders(): InstanceWrapper[];
  getControllers(): InstanceWrapper[];
}

export interface HttpAdapterHost {
  /** Missing in a standalone application and in a microservice. */
  readonly httpAdapter?: { getHttpServer(): AgentOptions['server'] } | null;
}

type NestLogger = Record<'error' | 'warn' | 'log' | 'debug', (message: string) => void>;

/** Loaded on first use: Nest 12 is an ES module, which cannot be required while the application still imports it. */
export function nestCore(): Record<
  'DiscoveryModule' | 'DiscoveryService' | 'HttpAdapterHost' | 'ModulesContainer',
  unknown
> {
  return require('@nestjs/core');
}

/** Follows `app.useLogger`, as each of Nest's `Logger`s does. */
export function nestLogger(): Logger {
  const { Logger }: { Logger: new (context: string) => NestLogger } = require('@nestjs/common');
  const logger = new Logger('MBeanModule');
  return {
    error: (message) => logger.error(message),
    warn: (message) => logger.warn(message),
    info: (message) => logger.log(message),
    debug: (message) => logger.debug(message),
  };
}
