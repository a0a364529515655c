// `agent.config`: the configuration service as an application sees it.
import type { Value } from '../jmx/model/options';
import type { Applied, Change, ConfigEvent, Configuration } from './types';

/** The configurations, as the application sees them in `agent.config`. */
export interface ConfigService {
  /** Undefined if there is none, or if its file has never been readable. */
  get(pid: string): Configuration | undefined;
  /** Every configuration, or those that match an LDAP filter, sorted by PID. */
  list(filter?: string): Configuration[];
  /** Resolves once the change is stored and visible. Creates a missing configuration. */
  apply(pid: string, change: Change): Promise<Applied>;
  /** Removes the configuration and its file. Rejects with `CONFIG_NOT_FOUND` if there is none. */
  delete(pid: string): Promise<void>;
  /** Returns its own removal. */
  onChange(listener: (event: ConfigEvent) => void): () => void;
  /** A live, validated instance of `schema`. Throws `CONFIG_INVALID` if the configuration does not fit it. */
  bind<T>(pid: string, schema: new () => T, options?: BindOptions): Binding<T>;
  /** The same for every configuration of a factory, by PID. */
  bindFactory<T>(
    factoryPid: string,
    schema: new () => T,
    options?: BindOptions,
  ): Binding<ReadonlyMap<string, T>>;
}

/** What `bind` and `bindFactory` take. */
export interface BindOptions {
  /** Shown as the configuration's `location`. The default is the name of the class. */
  location?: string;
  /**
   * Lets a key such as `MAX_SIZE` or `max-size` feed `maxSize`, where the file lacks the exact key and only one
   * fits. The default is false: such a key is then ignored, with a warning.
   */
  relaxed?: boolean;
  /** By field. `key` names the key that feeds the field, where the two differ. */
  fields?: Record<
    string,
    Value & {
      /** The key that feeds the field. The default is the field's name. */
      key?: string;
    }
  >;
}

/** An instance of a class that follows a configuration. */
export interface Binding<T> {
  /** The last good value. */
  readonly current: Readonly<T>;
  /** Called in order, whenever `current` has changed. Returns its own removal. */
  onChange(listener: (next: T, previous: T) => void): () => void;
  /** Stops following the configuration, and checking writes against the class. */
  close(): void;
}
