import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Credentials } from '../../protocol/methods';
import { isFailure } from '../agent/failures';
import { type LiveAgent, AgentContext } from '../agent/live-agent';
import { Drafts, DraftsContext } from '../config/drafts';
import { Frame } from './frame';
import { Login } from './login';
import { forgetToken, keptToken, signIn, takeLinkToken } from './sign-in';

type Stage = { agent: LiveAgent } | { agent?: undefined; starting?: true; message?: string };

/** Shows the login or the console. Unsaved edits outlive a lost login, if the same user comes back. */
export function App(): VNode | null {
  const [stage, setStage] = useState<Stage>({ starting: true });
  const drafts = useMemo(() => new Drafts(), []);
  const active = useRef<LiveAgent | undefined>(undefined);
  const login = useRef<Credentials | undefined>(undefined);

  /** `orElse` takes the place of the login page if the agent cannot be reached. */
  async function enter(credentials: Credentials | undefined, orElse?: () => Promise<void>): Promise<void> {
    try {
      const agent = await signIn(credentials);
      void active.current?.client.close();
      active.current = agent;
      login.current = credentials;
      drafts.belongTo(agent.caller.user);
      agent.client.onStateChange((state, cause) => {
        if (state !== 'closed' || !cause) return;
        forgetToken();
        setStage({
          message: 'The agent no longer accepts your login. If it has restarted, it may have a new token.',
        });
      });
      setStage({ agent });
    } catch (error) {
      const refused = isFailure(error, 'SecurityException');
      if (orElse && !refused) return orElse();
      if (refused) forgetToken();
      void active.current?.client.close();
      const { message } = error as Error;
      const hint = 'If a proxy is in between, it must pass WebSockets, and the agent must allow this origin.';
      setStage({ message: refused ? credentials && message : `${message}. ${hint}` });
    }
  }

  /** Turns to another process of the group with no new page, so that a password's login and the drafts last. */
  function pick(path: string): void {
    const moveTo = (to: string): void => {
      forgetToken();
      history.replaceState(null, '', `${to}${location.hash}`);
    };
    const from = location.pathname;
    moveTo(path);
    void enter(login.current, () => {
      moveTo(from);
      return enter(login.current);
    });
  }

  function leave(): void {
    login.current = undefined;
    forgetToken();
    drafts.belongTo(undefined);
    void active.current?.client.close();
    setStage({});
  }

  useEffect(() => {
    const token = takeLinkToken() ?? keptToken();
    void enter(token === undefined ? undefined : { token });
    // Pasting a new link into this tab changes only the fragment, and loads nothing.
    addEventListener('hashchange', () => {
      const pasted = takeLinkToken();
      if (pasted !== undefined) void enter({ token: pasted });
    });
    addEventListener('beforeunload', (event) => {
      if (drafts.pids.length > 0) event.preventDefault();
    });
  }, []);

  if (!stage.agent) return stage.starting ? null : <Login message={stage.message} onSubmit={enter} />;
  return (
    <AgentContext.Provider value={stage.agent} key={stage.agent}>
      <DraftsContext.Provider value={drafts}>
        <Frame onLeave={leave} onPick={pick} />
      </DraftsContext.Provider>
    </AgentContext.Provider>
  );
}
