// The agents of the process, whichever copy of the package started them.
import type { Logger } from '../base/logger';
import { processState } from '../jmx/process-state';
import type { AgentContext } from './context';
import type { Agent, AgentOptions } from './options';

/** An agent, with what a framework needs to take it in. Other copies of the package read this, so only add fields. */
export interface RunningAgent extends Pick<AgentContext, 'folders' | 'framework' | 'settings'> {
  readonly agent: Agent;
  readonly options: AgentOptions;
  /** Sends its log elsewhere, until the returned function is called. */
  redirectLog(logger: Logger): () => void;
  /** Serves an agent that was started with `port: false` on a server that did not exist then. */
  attach(server: NonNullable<AgentOptions['server']>, path: string | undefined): Promise<void>;
}

interface Enrolled {
  readonly options: AgentOptions;
  /** Undefined if the start fails. Never rejects. */
  readonly started: Promise<RunningAgent | undefined>;
}

/** In the order of their starts. One leaves as soon as it begins to close. */
const agents = (processState.agents ??= new Set()) as Set<Enrolled>;

/**
 * The process's first agent that is still open, the preloaded one included. It waits for one that is starting, and
 * gives undefined if there is none. So `(await getAgent()) ?? (await startAgent())` works with and without the flag.
 */
export async function getAgent(): Promise<Agent | undefined> {
  return (await findAgent(() => true))?.agent;
}

/** Like `getAgent`, among the agents whose options are `wanted`. */
export async function findAgent(
  wanted: (options: AgentOptions) => boolean,
): Promise<RunningAgent | undefined> {
  for (const entry of agents) {
    const running = wanted(entry.options) && (await entry.started);
    if (running && agents.has(entry)) return running;
  }
  return undefined;
}

/** Makes `getAgent` wait for an agent. Call `leave` when it begins to close, or if its start fails. */
export function enrolAgent(options: AgentOptions = {}): {
  started(running: RunningAgent): void;
  leave(): void;
} {
  let settle!: (running: RunningAgent | undefined) => void;
  const entry: Enrolled = { options, started: new Promise((resolve) => (settle = resolve)) };
  agents.add(entry);
  return {
    started: settle,
    leave() {
      agents.delete(entry);
      settle(undefined);
    },
  };
}
