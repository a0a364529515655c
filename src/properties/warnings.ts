/** A likely slip in a file that still loads. The message never contains a value. */
export interface Warning {
  readonly line: number;
  readonly message: string;
}

const MOST_WARNINGS = 100;
const NONE: readonly Warning[] = Object.freeze([]);

/** Collects one file's warnings up to a limit, so that a broken file cannot flood a log. */
export class Warnings {
  readonly #list: Warning[] = [];

  get full(): boolean {
    return this.#list.length > MOST_WARNINGS;
  }

  add(line: number, message: string): void {
    if (this.full) return;
    const last = this.#list.length === MOST_WARNINGS;
    this.#list.push({ line, message: last ? 'there are more warnings, which are not listed' : message });
  }

  list(): readonly Warning[] {
    return this.#list.length === 0 ? NONE : this.#list;
  }
}
