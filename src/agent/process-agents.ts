// The agents of the process, whichever copy of the package started them.
import { processState } from '../jmx/process-state';
import type { Agent } from './options';

/** Other copies of the package read this, so fields may only be added. */
export interface ProcessAgent {
  /** Undefined if the start fails. Never rejects. */
  readonly started: Promise<Agent | undefined>;
}

/** In the order of their starts. One leaves as soon as it begins to close. */
const agents = (processState.agents ??= new Set()) as Set<ProcessAgent>;

/**
 * The process's first agent that is still open, the preloaded one included. It waits for one that is starting, and
 * gives undefined if there is none. So `(await getAgent()) ?? (await startAgent())` works with and without the flag.
 */
export async function getAgent(): Promise<Agent | undefined> {
  for (const entry of agents) {
    const agent = await entry.started;
    if (agent && agents.has(entry)) return agent;
  }
  return undefined;
}

/** Makes `getAgent` wait for an agent. Call `leave` when it begins to close, or if its start fails. */
export function enrolAgent(): { started(agent: Agent): void; leave(): void } {
  let settle!: (agent: Agent | undefined) => void;
  const entry: ProcessAgent = { started: new Promise((resolve) => (settle = resolve)) };
  agents.add(entry);
  return {
    started: settle,
    leave() {
      agents.delete(entry);
      settle(undefined);
    },
  };
}
