import type { AgentOptions } from '../agent/options';
import type { BindOptions } from '../config/service-api';

/** What `startAgent` takes, and `attach`. The default `logger` is Nest's. */
export interface MBeanModuleOptions extends AgentOptions {
  /** Serves on Nest's own HTTP server, below `path`, in place of a port of the agent's. */
  attach?: boolean;
}

/** What `MBeanModule.forRootAsync` takes. */
export interface MBeanModuleAsyncOptions {
  /** The modules that export what `inject` names. */
  imports?: unknown[];
  /** The tokens of the factory's arguments. */
  inject?: unknown[];
  /** Makes the options. */
  // oxlint-disable-next-line typescript/no-explicit-any -- The factory states the types of what it injects.
  useFactory: (...injected: any[]) => MBeanModuleOptions | Promise<MBeanModuleOptions>;
}

/** What `MBeanModule.forFeature` takes. */
export interface FeatureOptions extends BindOptions {
  /** The PID is a factory's, and the binding holds a map of its configurations, as with `bindFactory`. */
  factory?: boolean;
}
