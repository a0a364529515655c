// The plain data of the configuration service. Types only, so that clients in browsers can share it.

import type { Properties } from '../properties/property-value';

export type { Properties, PropertyValue, Scalar } from '../properties/property-value';

export interface Configuration {
  readonly pid: string;
  readonly factoryPid: string | null;
  /** The `location` that an application bound it with; null while nothing is bound. */
  readonly location: string | null;
  readonly revision: string;
  readonly readOnly: boolean;
  readonly properties: Readonly<Properties>;
  /** The same keys, with their placeholders unresolved. */
  readonly raw: Readonly<Properties>;
}

/** A change that happens whole or not at all. */
export interface Change {
  set?: Properties;
  delete?: string[];
  /** Refuse with `CONFIG_CONFLICT` unless the configuration is at this revision. */
  ifRevision?: string;
  /** Store placeholders in `set` as text. */
  literal?: boolean;
  /** Give the diff and change nothing. */
  dryRun?: boolean;
}

/** Raw values by key; null where the key is absent. */
export type Diff = { key: string; before: unknown; after: unknown }[];

export interface Applied {
  revision: string;
  diff: Diff;
}

/** `file` is a hand edit. */
export type Origin = 'file' | 'api';

export interface HistoryEntry {
  revision: string;
  /** ISO 8601. */
  time: string;
  /** Null for a hand edit. */
  user: string | null;
  origin: Origin;
  diff: Diff;
}

/** Which part of a history to give. A page with fewer than `limit` entries is the last. */
export interface HistoryPage {
  /** At most this many entries. */
  limit?: number;
  /** Only the entries that are older than this revision, such as the last of the previous page. */
  before?: string;
}

export interface ConfigEvent {
  type: 'config.created' | 'config.updated' | 'config.deleted' | 'config.invalid';
  pid: string;
  revision: string;
  /** The names of the keys that changed. */
  keys: string[];
  user: string | null;
  origin: Origin;
}

export interface Problem {
  pid: string | null;
  file: string;
  line: number | null;
  severity: 'error' | 'warning';
  message: string;
}

export type ConfigErrorCode =
  | 'CONFIG_NOT_FOUND'
  | 'CONFIG_CONFLICT'
  | 'CONFIG_INVALID'
  | 'CONFIG_READ_ONLY'
  | 'INVALID_PID'
  | 'INVALID_FILTER'
  | 'STORAGE_FAILED'
  | 'OUTCOME_UNKNOWN';
