import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isProcessAlive } from './process-alive';
import { ensureStateFolder } from './state-folder';

const VERSION = 1;
const CHECK_MS = 2000;

/** How the command finds a running agent and logs in to it. */
export interface AgentFile {
  readonly version: number;
  readonly url: string;
  /** Null under `--no-auth`. */
  readonly token: string | null;
  readonly pid: number;
}

/** Announces an agent, again if its file is removed, and returns the function that withdraws it. */
export function writeAgentFile(stateFolder: string, url: string, token: string | undefined): () => void {
  const folder = join(stateFolder, 'agents');
  // An agent that was killed could not remove its file. One with our URL is gone whatever its process id says.
  for (const [path, old] of filesIn(folder)) {
    if (old.url === url || !isProcessAlive(old.pid)) rmSync(path, { force: true });
  }
  const path = join(folder, `${process.pid}-${Math.random().toString(36).slice(2)}.json`);
  const content: AgentFile = { version: VERSION, url, token: token ?? null, pid: process.pid };
  const write = (): void => {
    ensureStateFolder(stateFolder);
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.tmp`, `${JSON.stringify(content)}\n`, { mode: 0o600 });
    renameSync(`${path}.tmp`, path);
  };
  write();
  const check = setInterval(() => {
    // An installation that is removed whole must not grow back.
    if (!existsSync(path) && existsSync(dirname(dirname(stateFolder)))) attempt(write);
  }, CHECK_MS).unref();
  return () => {
    clearInterval(check);
    rmSync(path, { force: true });
  };
}

/** The agents on a state folder whose processes still run. */
export function liveAgents(stateFolder: string): AgentFile[] {
  return filesIn(join(stateFolder, 'agents'))
    .map(([, agent]) => agent)
    .filter((agent) => isProcessAlive(agent.pid));
}

function filesIn(folder: string): [path: string, agent: AgentFile][] {
  const names = attempt(() => readdirSync(folder)) ?? [];
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const agent = name.endsWith('.json')
      ? attempt(() => JSON.parse(readFileSync(path, 'utf8')) as AgentFile)
      : undefined;
    return agent?.version === VERSION && typeof agent.url === 'string' && agent.pid > 0
      ? [[path, agent]]
      : [];
  });
}

/** Agents come and go while their files are read, so a file that fails is no agent. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
