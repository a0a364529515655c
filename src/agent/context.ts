import type { Configurations } from '../config/service/configurations';
import type { OwnFiles } from '../config/read/own-files';
import type { LazyTrials } from '../config/trial/managed';
import type { Registry } from '../jmx/runtime/registry';
import type { Counters } from '../base/counters';
import type { AgentLog } from '../base/logger';
import type { Gate } from '../security/gate';
import type { Folders } from '../settings/folders';
import type { Framework } from '../settings/framework';
import type { Settings } from '../settings/settings';

/** What exists before the configurations are opened. */
export interface AgentContext {
  readonly folders: Folders;
  readonly framework: Framework;
  readonly settings: Settings;
  /** Calls `listener` after each reload of `settings`. */
  onSettings(this: void, listener: () => void): void;
  /** Undefined if it cannot be written. */
  readonly stateFolder: string | undefined;
  readonly registry: Registry;
  readonly counters: Counters;
  readonly log: AgentLog;
  /** False if the agent must never keep its process running. */
  readonly keepAlive: boolean;
  /** Whether the agent starts though its port is in use, and listens once it is free. */
  readonly waitsForPort: boolean;
  /** Adds a step to the agent's `close`, which also runs if the start fails. The last step added runs first. */
  onClose(this: void, step: () => unknown): void;
}

export interface AgentServices extends AgentContext {
  readonly configurations: Configurations;
  readonly ownFiles: OwnFiles;
  readonly gate: Gate;
  readonly trials: LazyTrials;
}
