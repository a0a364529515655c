import { useRef, useState } from 'preact/hooks';
import { useAgent } from './live-agent';

export interface Action {
  readonly busy: boolean;
  readonly error: Error | undefined;
  /** Does nothing while an earlier call is under way. What `work` throws becomes `error`. */
  readonly run: (work: () => Promise<void>) => void;
  readonly clear: () => void;
}

/** A call that the user asks for. */
export function useAction(): Action {
  const { client } = useAgent();
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const running = useRef(false);
  const attempt = async (work: () => Promise<void>): Promise<void> => {
    running.current = true;
    setState({ busy: true });
    try {
      // The client would hold the call and send it later, when the user may no longer want it.
      if (client.state !== 'open')
        throw new Error('There is no connection to the agent, so nothing was sent.');
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: error as Error });
    }
    running.current = false;
  };
  return {
    busy: state.busy,
    error: state.error,
    run: (work) => void (running.current || attempt(work)),
    clear: () => setState({ busy: running.current }),
  };
}
