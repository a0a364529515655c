import type { Readable, Writable } from 'node:stream';

type StopSignal = 'SIGINT' | 'SIGTERM';

/** What the command uses of its process. Tests pass their own. */
export interface Host {
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: Writable & { isTTY?: boolean };
  readonly stderr: Writable & { isTTY?: boolean };
  readonly env: NodeJS.ProcessEnv;
  on(signal: StopSignal, listener: () => void): unknown;
  off(signal: StopSignal, listener: () => void): unknown;
}

/** npm forwards the Ctrl-C that the terminal has also sent, so one that follows so soon is no second wish. */
const ECHO_TIME = 1000;

/**
 * Aborts on SIGINT or SIGTERM. A second Ctrl-C ends the process at once, in case stopping hangs. After `until`, a
 * first signal has its usual effect again.
 */
export function stopSignalOf(host: Host, until?: AbortSignal): AbortSignal {
  const stop = new AbortController();
  const onSignal = (): void => {
    stop.abort();
    setTimeout(() => host.off('SIGINT', onSignal), ECHO_TIME).unref();
  };
  host.on('SIGINT', onSignal);
  host.on('SIGTERM', onSignal);
  until?.addEventListener('abort', () => {
    if (!stop.signal.aborted) host.off('SIGINT', onSignal);
    host.off('SIGTERM', onSignal);
  });
  return stop.signal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
