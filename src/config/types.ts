// The plain data of the configuration service. Types only, so that clients in browsers can share it.

import type { Properties } from '../properties/property-value';

export type { Properties, PropertyValue, Scalar } from '../properties/property-value';

/** One configuration at one revision. */
export interface Configuration {
  /** Its name, which is that of its file without the ending. */
  readonly pid: string;
  /** The factory that it belongs to, or null. */
  readonly factoryPid: string | null;
  /** The `location` that an application bound it with; null while nothing is bound. */
  readonly location: string | null;
  /** An opaque string that changes whenever the file does. Pass it as `ifRevision`. */
  readonly revision: string;
  /** Whether its file is read-only, so that a change gets `CONFIG_READ_ONLY`. */
  readonly readOnly: boolean;
  /** Values by key, with their placeholders resolved. */
  readonly properties: Readonly<Properties>;
  /** The same keys, with their placeholders unresolved. */
  readonly raw: Readonly<Properties>;
  /** A trial's id, while this member runs its candidate. `revision` is then still that of the stored file. */
  readonly trial?: string;
}

/** A change that happens whole or not at all. */
export interface Change {
  /** Values by key. Other keys are kept. */
  set?: Properties;
  /** Keys to remove. None of them may be in `set`. */
  delete?: string[];
  /** Refuse with `CONFIG_CONFLICT` unless the configuration is at this revision. */
  ifRevision?: string;
  /** Store placeholders in `set` as text. */
  literal?: boolean;
  /** Give the diff and change nothing. */
  dryRun?: boolean;
  /** The format of the file, if this change creates it: `json` is `<pid>.cfg.json`. A file that exists keeps its own. */
  format?: 'cfg' | 'json';
}

/** Raw values by key; null where the key is absent. */
export type Diff = {
  /** The key that changed. */
  key: string;
  /** Its raw value before, or null if it was added. */
  before: unknown;
  /** Its raw value after, or null if it was removed. */
  after: unknown;
}[];

/** The result of `apply`. */
export interface Applied {
  /** The revision after the change or, for a dry run, the present one. */
  revision: string;
  /** The keys that changed, sorted. */
  diff: Diff;
}

/** `file` is a hand edit. */
export type Origin = 'file' | 'api';

/** One version of a configuration. */
export interface HistoryEntry {
  /** Names the state after this change, as `rollback` takes it. */
  revision: string;
  /** ISO 8601. */
  time: string;
  /** Null for a hand edit. */
  user: string | null;
  /** `api` for a call, and `file` for a hand edit. */
  origin: Origin;
  /** How it differs from the version before. */
  diff: Diff;
  /** Set if the file could not be read at this version. Its diff is then empty. */
  unreadable?: true;
}

/** Which part of a history to give. A page with fewer than `limit` entries is the last. */
export interface HistoryPage {
  /** At most this many entries. */
  limit?: number;
  /** Only the entries that are older than this revision, such as the last of the previous page. */
  before?: string;
}

/** A change of a configuration. It never holds a value. */
export interface ConfigEvent {
  /** What happened. After `config.invalid`, the last good values stay in force. */
  type: 'config.created' | 'config.updated' | 'config.deleted' | 'config.invalid';
  /** The configuration that changed. */
  pid: string;
  /** Its revision after the change. */
  revision: string;
  /** The names of the keys that changed. */
  keys: string[];
  /** Who made the change. Null for a hand edit. */
  user: string | null;
  /** `api` for a call, and `file` for a hand edit. */
  origin: Origin;
  /** A trial's id, if its candidate has come into force on this member or has left it. The file has not changed. */
  trial?: string;
}

/** Something wrong with a file or a binding. */
export interface Problem {
  /** The configuration that it concerns, or null. */
  pid: string | null;
  /** The file or folder that it concerns. */
  file: string;
  /** Counted from 1, or null if no one line is at fault. */
  line: number | null;
  /** A file with only warnings is in force all the same. */
  severity: 'error' | 'warning';
  /** What is wrong, for people. */
  message: string;
}

/** Why a configuration call failed. After `OUTCOME_UNKNOWN`, the change was applied once or not at all. */
export type ConfigErrorCode =
  | 'CONFIG_NOT_FOUND'
  | 'CONFIG_CONFLICT'
  | 'CONFIG_INVALID'
  | 'CONFIG_READ_ONLY'
  | 'INVALID_PID'
  | 'INVALID_FILTER'
  | 'STORAGE_FAILED'
  | 'OUTCOME_UNKNOWN';
