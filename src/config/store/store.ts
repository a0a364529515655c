// Where configurations are kept. A store knows names, bytes and revisions; what the bytes mean is the service's.
import type { Origin } from '../types';

/** The next state of a file, as the service proposes it. */
export interface Draft {
  /** Null deletes the file. */
  readonly bytes: Uint8Array | null;
  readonly user: string | null;
  /** Keys that count as changed even if the bytes say otherwise, so that nobody can test a guess at a secret. */
  readonly touched?: readonly string[];
  /** What the service has worked out about the bytes. A store hands it back to its listener, and never stores it. */
  readonly prepared?: unknown;
}

/** One state of a file. */
export interface Version extends Draft {
  /** Never used twice for one file, the same after a restart, and not derived from the bytes. */
  readonly revision: string;
  /** ISO 8601. */
  readonly time: string;
  readonly origin: Origin;
  /** Set on the version that `History.clear` leaves: it is the base of the next diff, and is not listed. */
  readonly baseline?: true;
}

export interface StoredFile extends Version {
  /** The file's name, such as `app.cfg`. */
  readonly name: string;
  readonly readOnly: boolean;
  /** Why the file, which exists, could not be fetched. Its `bytes` are then null. */
  readonly unreadable?: string;
}

export interface StoreListener {
  /** Each file at start, then each later version in order. The revision repeats if only `readOnly` changed. */
  changed(file: StoredFile): void;
  /** Why the store cannot be reached, or null once it is back. */
  trouble(message: string | null): void;
}

export interface Write {
  /** Successive states, committed together. The file gets the last, and history gets all. */
  readonly drafts: readonly Draft[];
  /** Fail unless the present bytes are safe in history. */
  readonly preserve: boolean;
}

/** The past versions of each file, which the store records as it commits or notices them. */
export interface History {
  /**
   * Newest first, and fetched as they are asked for. Holds one version more than must be listed, where there is
   * one, and may hold further ones.
   */
  read(name: string): AsyncIterable<Version> | Iterable<Version>;
  /** Forgets every version but the present one, which becomes a baseline. */
  clear(name: string): Promise<void>;
}

export interface ConfigStore {
  /** The folder that writes land in, if they land in one. */
  readonly folder: string | undefined;
  readonly history: History;
  /** The most that one `Write` should carry. A single draft may be larger. */
  readonly groupLimit: { readonly drafts: number; readonly bytes: number };
  /** The file's URL. */
  locate(name: string): string;
  /** Resolves once the listener has been given every file. */
  open(listener: StoreListener): Promise<void>;
  /** Resolves once the listener knows the latest version of these files, as far as the store can tell. */
  refresh(names: readonly string[]): Promise<void>;
  /**
   * Compare and set. Brings the listener up to date on the file, calls `edit`, and commits the result only if
   * the file is still the same; otherwise it starts again. So `edit` may run many times, and the last run counts.
   * Each draft is then given to the listener before the promise resolves with their revisions. Failures are
   * `ConfigError`s: `OUTCOME_UNKNOWN` if the store cannot tell whether it committed, and then it must not try
   * again. Calls for one name never overlap.
   */
  write(name: string, edit: () => Write | undefined): Promise<string[]>;
  /** Called when no write is under way. */
  close(): Promise<void>;
}
