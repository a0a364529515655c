import { MemoryHistory } from './memory-history';
import type { ConfigStore, History, StoreListener, Version, Write } from './store';
import { versionsOf } from './versions';

/** Reads another store and never writes to it. A change lasts until that store's own file changes. */
export class UnsavedStore implements ConfigStore {
  readonly folder = undefined;
  readonly groupLimit: ConfigStore['groupLimit'];
  readonly history: History;
  readonly #saved: ConfigStore;
  readonly #changes: MemoryHistory;
  readonly #savedRevisions = new Map<string, string>();
  #listener: StoreListener | undefined;

  constructor(saved: ConfigStore, keep: number) {
    this.#saved = saved;
    this.#changes = new MemoryHistory(keep);
    this.groupLimit = saved.groupLimit;
    this.history = {
      read: (name) => this.#mergedHistory(name),
      clear: async (name) => {
        await saved.history.clear(name);
        await this.#changes.clear(name);
      },
    };
  }

  locate(name: string): string {
    return this.#saved.locate(name);
  }

  open(listener: StoreListener): Promise<void> {
    this.#listener = listener;
    return this.#saved.open({
      trouble: (message) => listener.trouble(message),
      changed: (file) => {
        if (this.#savedRevisions.get(file.name) === file.revision) return;
        this.#savedRevisions.set(file.name, file.revision);
        // A file's permissions cannot stop a change that never reaches it.
        listener.changed({ ...file, readOnly: false });
      },
    });
  }

  refresh(names: readonly string[]): Promise<void> {
    return this.#saved.refresh(names);
  }

  async write(name: string, edit: () => Write | undefined): Promise<string[]> {
    await this.#saved.refresh([name]);
    const versions = versionsOf(edit()?.drafts ?? []);
    if (versions.length > 0) this.#changes.append(name, versions);
    for (const version of versions) this.#listener?.changed({ ...version, name, readOnly: false });
    return versions.map((version) => version.revision);
  }

  close(): Promise<void> {
    return this.#saved.close();
  }

  async *#mergedHistory(name: string): AsyncIterable<Version> {
    const changes = [...this.#changes.read(name)];
    for await (const saved of this.#saved.history.read(name)) {
      while (changes[0] && changes[0].time >= saved.time) yield changes.shift()!;
      yield saved;
    }
    yield* changes;
  }
}
