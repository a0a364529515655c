import { type Agent, launch } from './agent';
import { awaitsPm2, pm2Options } from './pm2';
import { enrolAgent } from './process-agents';
import { AgentLog } from '../base/logger';
import { messageOf } from '../base/thrown';

/** Starts an agent that never keeps its process running. Never rejects: the application runs on without one. */
export async function startGuest(): Promise<void> {
  const log = new AgentLog();
  try {
    const { url } = await (awaitsPm2() ? launchUnderPm2() : launch({ port: workerPort() }, false));
    if (url) log.info(`mbean-agent is listening on ${url} (process ${process.pid})`);
  } catch (error) {
    log.warn(`Process ${process.pid} runs without mbean-agent: ${messageOf(error)}`);
  }
}

async function launchUnderPm2(): Promise<Agent> {
  // Holds the agent's place, so that `getAgent` in the application's first line waits for it.
  const place = enrolAgent();
  try {
    // A reload starts this worker before it stops the one that has the port.
    return launch(await pm2Options(), false, true);
  } finally {
    place.leave();
  }
}

/** A cluster's workers cannot have the primary's port. Undefined in any other process. */
function workerPort(): number | undefined {
  // Only a process with a channel to its parent can be a worker, and the others need not load the module.
  const id = process.send && (require('node:cluster') as import('node:cluster').Cluster).worker?.id;
  if (id === undefined) return undefined;
  const primary = Number(process.env.MBEAN_AGENT_PORT);
  return primary > 0 ? primary + id : 0;
}
