import type {
  Applied,
  Change,
  Configuration,
  HistoryEntry,
  HistoryPage,
  Problem,
  Properties,
} from '../config/types';
import type { JsonSchema } from '../jmx/info';

/** For `client.proxy<ConfigMBean>('org.apache.karaf:type=config,name=*')`. */
export interface ConfigMBean {
  /** The attribute `Configs`: all PIDs, sorted. */
  getConfigs(): Promise<string[]>;
  /** The attribute `Problems`. */
  getProblems(): Promise<Problem[]>;

  exists(pid: string): Promise<boolean>;
  /** `key=value` strings, sorted by key. */
  listProperties(pid: string): Promise<string[]>;
  getProperty(pid: string, property: string): Promise<string | null>;
  getProperties(pid: string): Promise<Properties>;
  getConfiguration(pid: string): Promise<Configuration>;
  listConfigurations(filter?: string): Promise<Configuration[]>;
  /** Newest first. */
  getHistory(pid: string): Promise<HistoryEntry[]>;
  /** One page, for a history that is too large for one reply. */
  getHistory(pid: string, page?: HistoryPage): Promise<HistoryEntry[]>;
  getSchema(pid: string): Promise<JsonSchema | null>;

  create(pid: string): Promise<void>;
  /** Resolves to the new PID. */
  createFactoryConfiguration(factoryPid: string, properties?: Properties): Promise<string>;
  createFactoryConfiguration(factoryPid: string, alias: string, properties?: Properties): Promise<string>;
  setProperty(pid: string, property: string, value: string): Promise<void>;
  appendProperty(pid: string, property: string, value: string): Promise<void>;
  deleteProperty(pid: string, property: string): Promise<void>;
  /** Replaces all properties. */
  update(pid: string, properties: Properties): Promise<void>;
  /** Sets these properties and keeps the others. */
  append(pid: string, properties: Properties): Promise<void>;
  /** Removes the listed keys or, without a list, the configuration. */
  delete(pid: string, properties?: string[]): Promise<void>;
  apply(pid: string, change: Change): Promise<Applied>;
  rollback(pid: string, revision: string): Promise<void>;
  clearHistory(pid: string): Promise<void>;
}
