import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { repeat } from './repeat';
import { useAgent } from './live-agent';

export interface Loaded<T> {
  /** The last good result. It stays through an error, and while the next one is on its way. */
  readonly data?: T;
  readonly error?: Error;
  readonly reload: () => void;
}

/** Reads from the agent: at first, when an input changes, after a reconnection, and optionally `every` ms. */
export function useLoad<T>(load: () => Promise<T>, inputs: unknown[], every?: number): Loaded<T> {
  const { client, epoch } = useAgent();
  const [state, setState] = useState<{ data?: T; error?: Error }>({});
  const latest = useRef(load);
  latest.current = load;
  const loads = useMemo(
    () =>
      repeat(async () => {
        try {
          setState({ data: await latest.current() });
        } catch (error) {
          // The frame already shows a lost connection.
          if (client.state === 'open') setState(({ data }) => ({ data, error: error as Error }));
        }
      }, every),
    [client],
  );
  useEffect(() => () => loads.stop(), [loads]);
  useEffect(() => loads.now(), [loads, epoch, ...inputs]);
  return { ...state, reload: () => loads.now() };
}
