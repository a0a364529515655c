import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { isListening, networkName } from './network';
import { isProcessAlive } from './process-alive';
import { hasEnded, THIS_PROCESS } from './process-mark';
import { ensureStateFolder } from './state-folder';

const VERSION = 1;
const CHECK_MS = 2000;
/** When the file of an agent that cannot be seen from here is removed. If that agent lives, it writes it again. */
const FORGET_MS = 24 * 3600_000;
/** A file's name says where its process id and port mean something. The first release's names do not. */
const MARKED = /^\d+-\w*\.(?<machine>\w+)\.(?<life>\w*)\.(?<network>\w*)\.json$/;

/** How the command finds a running agent and logs in to it. */
export interface AgentFile {
  readonly version: number;
  readonly url: string;
  /** Null under `--no-auth`. */
  readonly token: string | null;
  readonly pid: number;
  /** Set if it is a process of the folder's group. */
  readonly group?: true;
}

/** `elsewhere`: its port is in another network. `doubtful`: a process has its id, which may be chance. */
type Presence = 'live' | 'doubtful' | 'elsewhere' | 'dead';

interface Found {
  readonly path: string;
  readonly agent: AgentFile;
  readonly presence: Presence;
  readonly ageMs: number;
}

/** Announces an agent, again if its file is removed, and returns the function that withdraws it. */
export function writeAgentFile(
  stateFolder: string,
  url: string,
  token: string | undefined,
  inGroup = false,
): () => void {
  const folder = join(stateFolder, 'agents');
  // An agent that was killed could not remove its file. One with our URL is gone whatever its process id says.
  for (const { path, agent, presence, ageMs } of agentsIn(folder)) {
    const gone = presence === 'elsewhere' ? ageMs > FORGET_MS : presence === 'dead' || agent.url === url;
    if (gone) rmSync(path, { force: true });
  }
  const name = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const path = join(folder, [name, THIS_PROCESS.machine, THIS_PROCESS.life, networkName(), 'json'].join('.'));
  const content: AgentFile = {
    version: VERSION,
    url,
    token: token ?? null,
    pid: process.pid,
    ...(inGroup && { group: true }),
  };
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

/** The running agents on a state folder that this process can reach. */
export function liveAgents(stateFolder: string): AgentFile[] {
  const found = agentsIn(join(stateFolder, 'agents'));
  const best = found.some(({ presence }) => presence === 'live') ? 'live' : 'doubtful';
  return found.filter(({ presence }) => presence === best).map(({ agent }) => agent);
}

function agentsIn(folder: string): Found[] {
  const names = attempt(() => readdirSync(folder)) ?? [];
  const read = (name: string): Found[] => {
    const path = join(folder, name);
    const agent = JSON.parse(readFileSync(path, 'utf8')) as AgentFile;
    if (agent.version !== VERSION || typeof agent.url !== 'string' || !(agent.pid > 0)) return [];
    const { uid, mtimeMs } = statSync(path);
    return [{ path, agent, presence: presenceOf(agent, name, uid, folder), ageMs: Date.now() - mtimeMs }];
  };
  return names
    .filter((name) => name.endsWith('.json'))
    .sort()
    .flatMap((name) => attempt(() => read(name)) ?? []);
}

function presenceOf({ pid, url }: AgentFile, name: string, owner: number, folder: string): Presence {
  const { machine, life = '', network } = MARKED.exec(name)?.groups ?? {};
  if (machine === THIS_PROCESS.machine) return hasEnded({ machine, pid, life }, folder) ? 'dead' : 'live';
  if (network && network !== networkName()) return 'elsewhere';
  // The process id may be another container's, so the port decides. Its user counts too, since the token goes there.
  const { port, protocol } = new URL(url);
  const listening = isListening(Number(port || (protocol === 'wss:' ? 443 : 80)), owner);
  if (listening) return 'live';
  if ((network && listening === false) || !isProcessAlive(pid)) return 'dead';
  return listening === undefined ? 'live' : 'doubtful';
}

/** Agents come and go while their files are read, so a file that fails is no agent. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
