import { put } from '../../jmx/json';
import { MASK } from '../../secrets/mask';
import type { CatalogEntry } from './entry';
import { FACTORY_PID, FILE_NAME, SERVICE_PID, SUPPLIED_KEYS } from '../supplied-keys';
import { factoryPidOf } from '../pid';
import type { Configuration, Properties, PropertyValue } from '../types';

/** Configurations as callers see them: frozen, masked unless the caller is trusted, and built once a version. */
export class Views {
  readonly #plain = new WeakMap<CatalogEntry, Configuration>();
  readonly #masked = new WeakMap<CatalogEntry, Configuration>();
  readonly #locate: (name: string) => string;
  readonly #locationOf: (pid: string) => string | null;

  constructor(locate: (name: string) => string, locationOf: (pid: string) => string | null) {
    this.#locate = locate;
    this.#locationOf = locationOf;
  }

  /** The entry must have content. */
  of(entry: CatalogEntry, trusted: boolean): Configuration {
    const masks = !trusted && entry.content!.resolved.secretKeys.size > 0;
    const cache = masks ? this.#masked : this.#plain;
    const location = this.#locationOf(entry.pid);
    let view = cache.get(entry);
    if (view?.location !== location) cache.set(entry, (view = this.#build(entry, location, masks)));
    return view;
  }

  #build(
    { pid, file, content, trial }: CatalogEntry,
    location: string | null,
    masks: boolean,
  ): Configuration {
    const { document, resolved } = content!;
    const factoryPid = factoryPidOf(pid);
    const supplied = {
      [SERVICE_PID]: pid,
      ...(factoryPid !== null && { [FACTORY_PID]: factoryPid }),
      [FILE_NAME]: this.#locate(file.name),
    };
    const collect = (valueOf: (key: string) => PropertyValue | undefined): Properties => {
      const properties: Properties = {};
      for (const key of resolved.values.keys()) {
        if (SUPPLIED_KEYS.has(key)) continue;
        const value = masks && resolved.secretKeys.has(key) ? MASK : valueOf(key)!;
        put(properties, key, Object.freeze(value) as PropertyValue);
      }
      return Object.freeze(Object.assign(properties, supplied));
    };
    return Object.freeze({
      pid,
      factoryPid,
      location,
      revision: file.revision,
      readOnly: file.readOnly,
      properties: collect((key) => resolved.values.get(key)),
      raw: collect((key) => document.raw(key)),
      ...(trial && { trial }),
    });
  }
}
