import type { Logger } from '../base/logger';
import type { Endpoint } from '../server/endpoint';
import { writeAgentFile } from '../state/agent-files';
import { openStateFolder, stateFolderOf } from '../state/state-folder';
import { messageOf } from '../base/thrown';
import type { AgentContext } from './context';

/** The state folder, or undefined with a warning if it cannot be written. */
export function stateFolderOrWarn(data: string, log: Logger): string | undefined {
  try {
    return openStateFolder(data);
  } catch (error) {
    log.warn(
      `Cannot write ${stateFolderOf(data)} (${messageOf(error)}). History is kept in memory, audit entries go to this log, ` +
        'and the mbean command cannot find this agent: set MBEAN_AGENT_TOKEN, and pass --url and --token to the command',
    );
    return undefined;
  }
}

/** Lets the command find the agent whenever its server listens. Returns the function that ends this. */
export function announce(
  endpoint: Endpoint,
  token: string | undefined,
  stateFolder: string,
  { log, keepAlive, settings }: Pick<AgentContext, 'log' | 'keepAlive' | 'settings'>,
): () => void {
  let withdraw: (() => void) | undefined;
  const update = (url: string | undefined): void => {
    try {
      withdraw?.();
      withdraw = url === undefined ? undefined : writeAgentFile(stateFolder, url, token, settings.group);
    } catch (error) {
      log.warn(
        `The mbean command may not find this agent (${messageOf(error)}): set MBEAN_AGENT_TOKEN, and pass --url and --token`,
      );
    }
  };
  const follow = (): void => update(endpoint.url);
  endpoint.server.on('listening', follow).on('close', follow);
  follow();
  // An agent that lets its process end is never closed.
  const onExit = (): void => update(undefined);
  if (!keepAlive) process.once('exit', onExit);
  return () => {
    process.off('exit', onExit);
    endpoint.server.off('listening', follow).off('close', follow);
    update(undefined);
  };
}
