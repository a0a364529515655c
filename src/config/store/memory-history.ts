import type { History, Version } from './store';

/** History that lasts as long as the agent. */
export class MemoryHistory<V extends Version = Version> implements History {
  readonly #versions = new Map<string, V[]>();
  readonly #keep: number;

  constructor(keep: number) {
    this.#keep = keep;
  }

  read(name: string): V[] {
    return this.#versions.get(name) ?? [];
  }

  append(name: string, versions: readonly V[]): void {
    const stored = versions.map((version) => ({ ...version, prepared: undefined }));
    this.#versions.set(name, [...stored.toReversed(), ...this.read(name)].slice(0, this.#keep + 1));
  }

  clear(name: string): Promise<void> {
    const last = this.read(name)[0];
    if (last?.bytes) this.#versions.set(name, [{ ...last, baseline: true }]);
    else this.#versions.delete(name);
    return Promise.resolve();
  }
}
