// Where the members of a trial meet. A board knows numbers, versions and text; what the text means is the ledger's.

/** A member that has not reported for this long counts as gone, and goes back to the stored file by itself. */
export const SILENCE_MS = 5000;

export interface Posted {
  /** Above 0, and higher after each change. */
  readonly version: number;
  readonly text: string;
}

/** Null stands for a member that is known to have ended. One that has been silent for too long is missing. */
export type Reports = ReadonlyMap<string, string | null>;

/** Its async methods reject with `ConfigError`s. */
export interface Board {
  /** The trials as last seen, by their numbers. */
  readonly posted: ReadonlyMap<number, Posted>;
  /** Why the board cannot be reached, or null. */
  readonly trouble: string | null;
  /** Reads the board if it can, and from then on calls back whenever `posted` has changed. */
  open(onChange: () => void): Promise<void>;
  /** Resolves once `posted` is at least as new as the board was at the call. */
  refresh(): Promise<void>;
  /**
   * Compare and set, where version 0 means that the number is free. Either way `posted` is then up to date. False
   * can also follow a write that landed and was sent twice.
   */
  post(number: number, version: number, text: string): Promise<boolean>;
  remove(number: number): Promise<void>;
  /** Lasts for `SILENCE_MS`, unless it is made again. */
  report(trial: string, member: string, text: string): Promise<void>;
  /** By member. */
  reports(trial: string): Promise<Reports>;
  /** The trial has ended. */
  dropReports(trial: string): void;
  close(): Promise<void>;
}

/** For a lone agent that has no state folder. */
export class MemoryBoard implements Board {
  readonly posted = new Map<number, Posted>();
  readonly trouble = null;
  readonly #reports = new Map<string, Reports>();
  #onChange = (): void => {};

  async open(onChange: () => void): Promise<void> {
    this.#onChange = onChange;
  }

  async refresh(): Promise<void> {}

  async post(number: number, version: number, text: string): Promise<boolean> {
    if ((this.posted.get(number)?.version ?? 0) !== version) return false;
    this.posted.set(number, { version: version + 1, text });
    this.#onChange();
    return true;
  }

  async remove(number: number): Promise<void> {
    if (this.posted.delete(number)) this.#onChange();
  }

  async report(trial: string, member: string, text: string): Promise<void> {
    this.#reports.set(trial, new Map([[member, text]]));
  }

  async reports(trial: string): Promise<Reports> {
    return this.#reports.get(trial) ?? new Map();
  }

  dropReports(trial: string): void {
    this.#reports.delete(trial);
  }

  async close(): Promise<void> {}
}
