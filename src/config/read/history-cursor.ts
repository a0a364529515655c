import { nextTurn, SLICE_MS } from '../../base/slices';
import type { History, Version } from '../store/store';
import type { Content, ContentReader } from './reader';

interface Visited {
  version: Version;
  /** Null if its bytes cannot be read. Undefined until they are parsed. */
  parsed?: { readonly content: Content | undefined } | null;
}

/** Walks back through one file's versions. It parses only those that are asked for, and holds two at a time. */
export class HistoryCursor {
  readonly name: string;
  readonly #versions: AsyncIterator<Version> | Iterator<Version>;
  readonly #reader: ContentReader;
  /** The present version, and the older ones that have been fetched. */
  readonly #ahead: Visited[] = [];
  #pauseAt = performance.now() + SLICE_MS;

  constructor(name: string, history: History, reader: ContentReader) {
    const versions = history.read(name);
    this.name = name;
    this.#versions =
      Symbol.asyncIterator in versions ? versions[Symbol.asyncIterator]() : versions[Symbol.iterator]();
    this.#reader = reader;
  }

  /** Undefined past the oldest. */
  async version(): Promise<Omit<Version, 'bytes'> | undefined> {
    return (await this.#fetch(0))?.version;
  }

  /** The content on each side of the present version. */
  async change(): Promise<[before: Content | undefined, after: Content | undefined]> {
    return [await this.#contentAt(1), await this.#contentAt(0)];
  }

  /** Whether the present version's bytes cannot be read. Known once `change` has resolved. */
  get unreadable(): boolean {
    return this.#ahead[0]?.parsed === null;
  }

  advance(): void {
    this.#ahead.shift();
  }

  async close(): Promise<void> {
    await this.#versions.return?.();
  }

  /** A version that cannot be read changed no property, so the last good one stands for it. */
  async #contentAt(depth: number): Promise<Content | undefined> {
    for (let visited; (visited = await this.#fetch(depth)); depth++) {
      if (visited.parsed === undefined) {
        const { bytes } = visited.version;
        const content = bytes ? this.#reader.tryRead(this.name, bytes) : undefined;
        visited.parsed = bytes && !content ? null : { content };
        visited.version = { ...visited.version, bytes: null };
      }
      if (visited.parsed) return visited.parsed.content;
    }
    return undefined;
  }

  async #fetch(depth: number): Promise<Visited | undefined> {
    if (performance.now() >= this.#pauseAt) {
      await nextTurn();
      this.#pauseAt = performance.now() + SLICE_MS;
    }
    while (this.#ahead.length <= depth) {
      const next = await this.#versions.next();
      if (next.done) break;
      this.#ahead.push({ version: next.value });
    }
    return this.#ahead[depth];
  }
}
