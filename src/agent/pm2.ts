// In PM2's cluster mode a preloaded module runs too early. The process still has the daemon's variables, working
// directory and user, and the application's are packed in one variable, which PM2's own script unpacks and deletes.
import { basename, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AgentOptions } from './options';

const PATIENCE_MS = 10_000;

/** Whether this is a worker of PM2's cluster mode that PM2 has yet to set up. */
export function awaitsPm2(): boolean {
  return process.env.pm2_env !== undefined && basename(process.argv[1] ?? '') === 'ProcessContainer.js';
}

/** The worker's folders and port, once PM2 has set it up. */
export async function pm2Options(): Promise<AgentOptions> {
  const { env } = process;
  const deadline = performance.now() + PATIENCE_MS;
  while (env.pm2_env !== undefined) {
    if (performance.now() > deadline) throw new Error("PM2 has not set the application's variables");
    await sleep(1);
  }
  // PM2 changes the working directory later still.
  const folder = (path: string | undefined): string | undefined => path && resolve(env.pm_cwd ?? '.', path);
  // Not the worker's id, which counts every start of every application of the daemon.
  const instance = Number(env[env.PM2_PROCESS_INSTANCE_VAR || env.instance_var || 'NODE_APP_INSTANCE']) || 0;
  const first = Number(env.MBEAN_AGENT_PORT);
  return {
    base: folder(env.KARAF_BASE || '.'),
    etc: folder(env.KARAF_ETC),
    data: folder(env.KARAF_DATA),
    port: first > 0 ? first + (env.increment_var === 'MBEAN_AGENT_PORT' ? 0 : instance) : 0,
  };
}
