import { identityOf } from '../pid';
import { sameBytes } from '../store/versions';
import type { ConfigEvent } from '../types';
import type { Catalog } from './catalog';
import { changedKeys } from './changes';
import type { CatalogEntry } from './entry';
import type { ContentReader } from './reader';

interface OnTrial {
  /** Its file has the candidate's bytes, and the revision of the stored one. */
  entry: CatalogEntry;
  readonly touched: readonly string[];
}

/** The configurations that reads and bindings give: those of the catalog, or the candidate of a trial in place of one. */
export class InForce {
  readonly #catalog: Catalog;
  readonly #reader: ContentReader;
  readonly #onEvent: (event: ConfigEvent) => void;
  /** By identity. */
  readonly #onTrial = new Map<string, OnTrial>();

  constructor(catalog: Catalog, reader: ContentReader, onEvent: (event: ConfigEvent) => void) {
    this.#catalog = catalog;
    this.#reader = reader;
    this.#onEvent = onEvent;
    catalog.onEvent = (event) => this.#storeChanged(event);
  }

  find(pid: string): CatalogEntry | undefined {
    return (this.#onTrial.size > 0 && this.#onTrial.get(identityOf(pid))?.entry) || this.#catalog.find(pid);
  }

  stored(pid: string): CatalogEntry | undefined {
    return this.#catalog.find(pid);
  }

  /** Sorted by PID. */
  all(): readonly CatalogEntry[] {
    const stored = this.#catalog.all();
    if (this.#onTrial.size === 0) return stored;
    return stored
      .filter(({ identity }) => !this.#onTrial.has(identity))
      .concat([...this.#onTrial.values()].map(({ entry }) => entry))
      .sort((a, b) => (a.pid < b.pid ? -1 : 1));
  }

  /** As the catalog's. */
  reresolve(affected: (entry: CatalogEntry) => boolean): void {
    for (const onTrial of this.#onTrial.values()) if (affected(onTrial.entry)) this.#resolveAgain(onTrial);
    this.#catalog.reresolve(affected);
  }

  run(entry: CatalogEntry, touched: readonly string[]): void {
    const stored = this.#catalog.find(entry.pid);
    const onTrial = { entry, touched };
    this.#onTrial.set(entry.identity, onTrial);
    this.#announce(onTrial, stored ? 'config.updated' : 'config.created');
  }

  /** Does nothing unless that trial's candidate is in force. */
  stop(pid: string, trial: string): void {
    const onTrial = this.#onTrial.get(identityOf(pid));
    if (onTrial?.entry.trial !== trial) return;
    this.#onTrial.delete(onTrial.entry.identity);
    this.#announce(onTrial, this.#catalog.find(pid)?.content ? 'config.updated' : 'config.deleted');
  }

  /** Any new version of the file takes the candidate's place, and its own commit does so with no change of values. */
  #storeChanged(event: ConfigEvent): void {
    const onTrial = this.#onTrial.get(identityOf(event.pid));
    if (onTrial) {
      const { file, identity, trial } = onTrial.entry;
      const stored = this.#catalog.find(event.pid)?.file;
      if ((stored?.revision ?? '') === file.revision) this.#resolveAgain(onTrial);
      else if (sameBytes(stored?.bytes ?? null, file.bytes)) this.#onTrial.delete(identity);
      else this.stop(event.pid, trial!);
    }
    this.#onEvent(event);
  }

  #resolveAgain(onTrial: OnTrial): void {
    const { entry } = onTrial;
    onTrial.entry = {
      ...entry,
      content: this.#reader.tryRead(entry.file.name, entry.file.bytes!) ?? entry.content,
    };
  }

  #announce({ entry: { pid, file, content, trial }, touched }: OnTrial, type: ConfigEvent['type']): void {
    const stored = this.#catalog.find(pid);
    const keys = changedKeys(stored?.content, content, touched);
    const revision = stored?.file.revision ?? '';
    this.#onEvent({ type, pid, revision, keys, user: file.user, origin: 'api', trial });
  }
}
