import type { Readable, Writable } from 'node:stream';

type StopSignal = 'SIGINT' | 'SIGTERM';

/** What the command uses of its process. Tests pass their own. */
export interface Host {
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: Writable & { isTTY?: boolean };
  readonly stderr: Writable & { isTTY?: boolean };
  readonly env: NodeJS.ProcessEnv;
  on(signal: StopSignal, listener: () => void): unknown;
}

/** Aborts on SIGINT or SIGTERM. A repeat is ignored, since npm forwards the Ctrl-C that the terminal also sent. */
export function stopSignalOf(host: Host): AbortSignal {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) host.on(signal, () => stop.abort());
  return stop.signal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}
