/** A result that is there at once if it can be. Most reads are, and a promise for each would halve the agent's rate. */
export type Eventually<T> = T | Promise<T>;

export function andThen<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Passes the outcome of `work` to `done` or `failed`, whether it comes now or later. */
export function settle<T, U>(
  work: () => Eventually<T>,
  done: (value: T) => U,
  failed: (error: unknown) => U,
): Eventually<U> {
  let value: Eventually<T>;
  try {
    value = work();
  } catch (error) {
    return failed(error);
  }
  return value instanceof Promise ? value.then(done, failed) : done(value);
}
