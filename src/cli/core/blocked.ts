import { describeOngoing, type Stall } from '../../diagnostics/watchdog/stall';
import { StallReader } from '../../diagnostics/watchdog/stall-reader';
import { resolveFolders } from '../../settings/folders';
import { stateFolderOf } from '../../state/state-folder';
import { type ConnectionOptions, localAgent, localGroup } from './target';

/** A sentence for each process of the local agent that its watchdog finds blocked now. Never rejects. */
export async function describeBlocked(options: ConnectionOptions, env: NodeJS.ProcessEnv): Promise<string[]> {
  try {
    const stalls = await new StallReader(stateFolderOf(resolveFolders(options, env).data)).list();
    const ongoing = stalls.filter((stall) => stall.ongoing);
    return ongoing.length === 0 ? [] : ongoing.filter(addressedBy(options, env)).map(describeOngoing);
  } catch {
    // This only adds to the report of another failure.
    return [];
  }
}

function addressedBy(options: ConnectionOptions, env: NodeJS.ProcessEnv): (stall: Stall) => boolean {
  const group = localGroup(options, env);
  const agent = group ? undefined : localAgent(options, env);
  if (!group && !agent?.group) return ({ pid }) => pid === agent?.pid;
  const wanted = options.worker ?? /\/workers\/([^/]+)/.exec(options.url ?? env.MBEAN_URL ?? '')?.[1];
  // Through the port, a blocked holder silences every worker.
  return ({ worker, pid }) => worker !== null && (worker === (wanted ?? worker) || pid === agent?.pid);
}
