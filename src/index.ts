// The public API, and nothing else. What is exported here can never be taken back.
/// <reference types="node" preserve="true" />
import './base/bundled-require';
import type { Agent, AgentOptions } from './agent/options';

export * from './authoring';
export { getAgent } from './agent/process-agents';
export { ConfigError } from './config/errors';
export { JmxError } from './jmx/errors';
export { MBeanServer } from './jmx/runtime/mbean-server';
export { ObjectName } from './jmx/object-name';

export type { MetricsSource } from './adaptors/prometheus/metric';
export type { Binding, BindOptions, ConfigService } from './config/service-api';
export type { Change, ConfigEvent, Configuration, Diff } from './config/types';
export type { AttributeValues, MBeanInfo, Notification, Violation } from './jmx/info';
export type { Registration } from './jmx/runtime/registry';
export type { Logger } from './base/logger';
export type { Agent, AgentOptions };

/** Resolves once the configurations are loaded and the agent listens. If it rejects, nothing is left running. */
export async function startAgent(options: AgentOptions = {}): Promise<Agent> {
  // Loaded here, so that a library that only declares MBeans loads no server code.
  return (require('./agent/agent') as typeof import('./agent/agent')).startAgent(options);
}
