import type {
  Applied,
  Change,
  Configuration,
  HistoryEntry,
  HistoryPage,
  Problem,
  Properties,
} from '../config/types';
import type { Trial, TrialPlan } from '../config/trial-types';
import type { JsonSchema } from '../jmx/info';

/** For `client.proxy<ConfigMBean>('org.apache.karaf:type=config,name=*')`. */
export interface ConfigMBean {
  /** The attribute `Configs`: all PIDs, sorted. */
  getConfigs(): Promise<string[]>;
  /** The attribute `Problems`. */
  getProblems(): Promise<Problem[]>;
  /** The attribute `Trials`: those that run and the last 100 that ended, newest first. */
  getTrials(): Promise<Trial[]>;
  /** The attribute `TrialsRunning`. */
  getTrialsRunning(): Promise<number>;
  /** The attribute `TrialsCommitted`, counted since the agent's process started. */
  getTrialsCommitted(): Promise<number>;
  /** The attribute `TrialsReverted`, counted since the agent's process started. */
  getTrialsReverted(): Promise<number>;
  /** The attribute `TrialsAborted`, counted since the agent's process started. */
  getTrialsAborted(): Promise<number>;

  /** Whether there is a configuration with this PID. */
  exists(pid: string): Promise<boolean>;
  /** `key=value` strings, sorted by key. */
  listProperties(pid: string): Promise<string[]>;
  /** A key's value as text, or null if there is no such key. */
  getProperty(pid: string, property: string): Promise<string | null>;
  /** Values by key, with their placeholders resolved. */
  getProperties(pid: string): Promise<Properties>;
  /** The properties, with their raw values and the revision. */
  getConfiguration(pid: string): Promise<Configuration>;
  /** Every configuration, or those that match an LDAP filter. */
  listConfigurations(filter?: string): Promise<Configuration[]>;
  /** Newest first. */
  getHistory(pid: string): Promise<HistoryEntry[]>;
  /** One page, for a history that is too large for one reply. */
  getHistory(pid: string, page?: HistoryPage): Promise<HistoryEntry[]>;
  /** The schema of the class that is bound to the PID or its factory, or null. */
  getSchema(pid: string): Promise<JsonSchema | null>;
  /** The file's comments, by the key that each stands above. Only an admin may read them. */
  getComments(pid: string): Promise<Record<string, string>>;

  /** Creates an empty configuration, or leaves an existing one as it is. */
  create(pid: string): Promise<void>;
  /** Resolves to the new PID. */
  createFactoryConfiguration(factoryPid: string, properties?: Properties): Promise<string>;
  /** Makes the new PID from the factory's and the alias, and resolves to it. */
  createFactoryConfiguration(factoryPid: string, alias: string, properties?: Properties): Promise<string>;
  /** Sets one key. Creates a missing configuration. */
  setProperty(pid: string, property: string, value: string): Promise<void>;
  /** Adds text to the end of a key's raw value. */
  appendProperty(pid: string, property: string, value: string): Promise<void>;
  /** Removes one key, if it is there. */
  deleteProperty(pid: string, property: string): Promise<void>;
  /** Replaces all properties. */
  update(pid: string, properties: Properties): Promise<void>;
  /** Sets these properties and keeps the others. */
  append(pid: string, properties: Properties): Promise<void>;
  /** Removes the listed keys or, without a list, the configuration. */
  delete(pid: string, properties?: string[]): Promise<void>;
  /** Sets and removes keys, all or none. */
  apply(pid: string, change: Change): Promise<Applied>;
  /** Writes the bytes of an earlier revision as a new one. */
  rollback(pid: string, revision: string): Promise<void>;
  /** Erases every earlier version. By default, only an admin may. */
  clearHistory(pid: string): Promise<void>;

  /** Runs a change on some members, and stores it only if it passes. Resolves once the first of them run it. */
  startTrial(pid: string, change: Change, plan: TrialPlan): Promise<Trial>;
  /** Ends the running trial, and stores its change. */
  commitTrial(pid: string): Promise<Trial>;
  /** Ends the running trial, and takes its change back. */
  abortTrial(pid: string): Promise<Trial>;
}
