import { setImmediate } from 'node:timers/promises';
import { andThen, type Eventually } from './eventually';

/** How long the agent works before it lets its host's event loop turn. */
export const SLICE_MS = 2;

/** Runs one caller's long loops in slices, and one after another, so that many cost a turn of the event loop no more than one. */
export class Slicer {
  #last: Promise<void> | undefined;

  /** Starts at once unless an earlier loop is still running. */
  each<T>(items: Iterable<T>, visit: (item: T) => void): Eventually<void> {
    const run = (): Eventually<void> => inSlices(items, visit);
    const loop = this.#last ? this.#last.then(nextTurn).then(run) : run();
    if (loop instanceof Promise) {
      const forget = (): void => {
        if (this.#last === last) this.#last = undefined;
      };
      const last: Promise<void> = loop.then(forget, forget);
      this.#last = last;
    }
    return loop;
  }
}

/** Shares one slice in each turn of the event loop among many callers, who take turns. */
export class Pacer {
  #spent = 0;
  #rest: Promise<void> | undefined;

  /** Runs `work` at once, unless the slice is used up. */
  run<T>(work: () => T): Eventually<T> {
    if (this.#spent >= SLICE_MS) {
      this.#rest ??= nextTurn().then(() => {
        this.#spent = 0;
        this.#rest = undefined;
      });
      return this.#rest.then(() => this.run(work));
    }
    const began = performance.now();
    try {
      return work();
    } finally {
      this.#spent += performance.now() - began;
    }
  }

  /** Runs each piece of work in order. */
  all(works: readonly (() => void)[], from = 0): Eventually<void> {
    for (let at = from; at < works.length; at++) {
      const waiting = this.run(works[at]!);
      if (waiting instanceof Promise) return waiting.then(() => this.all(works, at + 1));
    }
  }
}

/** Runs async work one at a time. Each owner has one place in the line, so that no flood keeps another owner out. */
export class Turns<Owner> {
  #last: Promise<unknown> = Promise.resolve();
  readonly #lastOf = new Map<Owner, Promise<unknown>>();

  take<T>(owner: Owner, work: () => Promise<T>): Promise<T> {
    const join = (): Promise<T> => {
      const result = this.#last.then(work);
      this.#last = Promise.allSettled([result]).then(nextTurn);
      return result;
    };
    const result = this.#lastOf.get(owner)?.then(join) ?? join();
    const forget = (): void => {
      if (this.#lastOf.get(owner) === ended) this.#lastOf.delete(owner);
    };
    const ended: Promise<void> = result.then(forget, forget);
    this.#lastOf.set(owner, ended);
    return result;
  }
}

/** Visits every item, and pauses whenever a slice of time is used up. */
export function inSlices<T>(items: Iterable<T>, visit: (item: T) => void): Eventually<void> {
  const iterator = items[Symbol.iterator]();
  const slice = (): Eventually<void> => {
    const end = performance.now() + SLICE_MS;
    for (let next = iterator.next(); !next.done; next = iterator.next()) {
      visit(next.value);
      if (performance.now() >= end) return andThen(nextTurn(), slice);
    }
  };
  return slice();
}

/** Gives each step a turn of the event loop to itself. Loading much code at once would stall the host. */
export async function inTurns(...steps: (() => unknown)[]): Promise<void> {
  for (const step of steps) {
    await nextTurn();
    step();
  }
  await nextTurn();
}

/** Not by the global `setImmediate`, which a test's fake timers may have stopped. */
export function nextTurn(): Promise<void> {
  return setImmediate();
}
