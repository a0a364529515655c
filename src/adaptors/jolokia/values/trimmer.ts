import type { Options } from '../request/options';

/** Cuts the values of one reply down to `maxDepth`, `maxCollectionSize` and `maxObjects`. */
export class Trimmer {
  readonly mostItems: number;
  readonly #mostDepth: number;
  readonly #idle: boolean;
  #objectsLeft: number;

  constructor({ maxDepth, maxCollectionSize, maxObjects }: Options) {
    this.mostItems = maxCollectionSize || Infinity;
    this.#mostDepth = maxDepth || Infinity;
    this.#objectsLeft = maxObjects ? maxObjects + 1 : Infinity;
    this.#idle = !(maxDepth || maxCollectionSize || maxObjects);
  }

  /** `depth` is the number of maps and lists around the value. */
  trim(value: unknown, depth = 0): unknown {
    if (this.#idle) return value;
    if (this.#objectsLeft-- <= 0) return '[Object limit exceeded]';
    if (typeof value !== 'object' || value === null) return value;
    if (depth >= this.#mostDepth) return `[Depth limit ${Array.isArray(value) ? 'List' : 'Map'}]`;
    if (Array.isArray(value)) return value.slice(0, this.mostItems).map((item) => this.trim(item, depth + 1));
    const entries = Object.entries(value).slice(0, this.mostItems);
    return Object.fromEntries(entries.map(([key, item]) => [key, this.trim(item, depth + 1)]));
  }
}
