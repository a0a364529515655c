/** The longest delay that a timer holds. A longer one would fire at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export interface Limits {
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  readonly timedOut: () => Error;
}

/** A promise that also ends by timeout or signal. What `start` returns is called then, to give up the work. */
export function limited<T>(
  { timeout, signal, timedOut }: Limits,
  start: (resolve: (value: T) => void, reject: (error: unknown) => void) => () => void,
): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    signal?.throwIfAborted();
    const settling =
      <V>(settle: (value: V) => void) =>
      (value: V): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', onAbort);
        settle(value);
      };
    const fail = settling(reject);
    const giveUp = (error: unknown): void => {
      fail(error);
      cancel?.();
    };
    const onAbort = (): void => giveUp(signal?.reason);
    const timer = setTimeout(() => giveUp(timedOut()), Math.min(timeout, LONGEST_TIMER));
    signal?.addEventListener('abort', onAbort);
    let cancel: (() => void) | undefined;
    try {
      cancel = start(settling(resolve), fail);
    } catch (error) {
      fail(error);
    }
  });
}
