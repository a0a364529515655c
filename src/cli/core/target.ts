import { existsSync, readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { ConnectOptions, TlsOptions } from '../../client/types';
import { socketUrlOf } from '../../client/wire';
import { groupFolderOf, readRoster, type Roster } from '../../members/group/roster';
import { resolveFolders } from '../../settings/folders';
import { liveAgents, type AgentFile } from '../../state/agent-files';
import { isProcessAlive } from '../../state/process-alive';
import { stateFolderOf } from '../../state/state-folder';
import { messageOf } from '../../base/thrown';
import { isLoopback } from '../../protocol/loopback';
import { EXIT, Failure, usageError } from './failure';

const WORKER_PART = /(\/workers\/[^/]+)?(\/rpc)?\/?$/;

export type ConnectionOptions = Partial<
  Record<
    'url' | 'token' | 'user' | 'worker' | 'base' | 'data' | 'timeout' | 'tls-ca' | 'tls-cert' | 'tls-key',
    string
  >
>;

/** The agent on the data folder: the one at `--url`, which may be none of them, or else the only one. */
export function localAgent(options: ConnectionOptions, env: NodeJS.ProcessEnv): AgentFile | undefined {
  const { data } = resolveFolders(options, env);
  // The workers of a group that share a server each announce it.
  const agents = [
    ...new Map(liveAgents(stateFolderOf(data)).map((each) => [`${each.url} ${each.token}`, each])).values(),
  ];
  const given = givenUrl(options, env);
  if (given !== undefined) {
    const wanted = parseUrl(given);
    const at = (url: URL): AgentFile | undefined =>
      agents.find((agent) => URL.canParse(agent.url) && sameAgent(url, new URL(agent.url)));
    return (
      at(wanted) ?? (wanted.pathname.includes('/workers/') ? at(urlOfWorker(wanted, undefined)) : undefined)
    );
  }
  if (agents.length === 0) {
    const advice = "start one with 'mbean serve', or give --base, --data or --url";
    throw new Failure(EXIT.noConnection, `No agent is running on ${data}; ${advice}`);
  }
  if (agents.length > 1) {
    const choices = agents.map(({ url, pid }) => `${url} (process ${pid})`);
    throw usageError(`${agents.length} agents are running on ${data}; choose one with --url`, choices);
  }
  return agents[0];
}

export interface LocalGroup {
  readonly folder: string;
  readonly roster: Roster;
}

/** The group that runs on the data folder, unless `--url` is given or another agent runs there too. */
export function localGroup(options: ConnectionOptions, env: NodeJS.ProcessEnv): LocalGroup | undefined {
  if (givenUrl(options, env) !== undefined) return undefined;
  const stateFolder = stateFolderOf(resolveFolders(options, env).data);
  const folder = groupFolderOf(stateFolder);
  const roster = existsSync(folder) ? readRoster(folder).roster : undefined;
  if (!roster) return undefined;
  const agents = liveAgents(stateFolder);
  // A group has no agent file while it listens on nothing. A roster outlives processes that were killed.
  const isAlone =
    agents.length > 0
      ? agents.every(({ group }) => group)
      : roster.processes.some(({ pid }) => isProcessAlive(pid));
  return isAlone ? { folder, roster } : undefined;
}

/** The URL of one process of the group at `url`, or without a `worker`, of the group. */
export function urlOfWorker(url: URL, worker: string | undefined): URL {
  const part = worker === undefined ? '' : `/workers/${worker}`;
  return new URL(`${url.origin}${url.pathname.replace(WORKER_PART, `${part}/rpc`)}`);
}

/** The token that the user gave, if the user gave any login. */
export function givenLogin(
  options: ConnectionOptions,
  env: NodeJS.ProcessEnv,
): { token?: string } | undefined {
  if (options.token !== undefined && options.user !== undefined)
    throw usageError('Give --token or --user, not both');
  if (options.user !== undefined) return {};
  const token = options.token ?? (env.MBEAN_TOKEN || undefined);
  return token === undefined ? undefined : { token };
}

/** Where to connect, and with which token. A token that was found goes only to the address found with it. */
export function targetOf(
  options: ConnectionOptions,
  env: NodeJS.ProcessEnv,
): { url: URL; isLocal: boolean } & Pick<ConnectOptions, 'token' | 'tls'> {
  const login = givenLogin(options, env);
  const given = givenUrl(options, env);
  const local = login && given !== undefined ? undefined : localAgent(options, env);
  const url = parseUrl(local?.url ?? given!);
  if (given !== undefined) url.pathname = parseUrl(given).pathname;
  const tls = tlsOf(options, url);
  // The certificate must fit the name that the user gave, even where the agent's own address is dialled.
  if (tls && given !== undefined && parseUrl(given).hostname === 'localhost') tls.servername = 'localhost';
  return { url, tls, isLocal: local !== undefined, token: (login ?? local)?.token ?? undefined };
}

/** The same for an address that came from etcd, not from the user: credentials go there only by a safe way. */
export function memberTargetOf(
  address: string,
  insecure: boolean,
  options: ConnectionOptions,
  env: NodeJS.ProcessEnv,
): ReturnType<typeof targetOf> {
  const { protocol, hostname } = parseUrl(address);
  const plain =
    protocol === 'ws:' ? { 'tls-ca': undefined, 'tls-cert': undefined, 'tls-key': undefined } : {};
  const target = targetOf({ ...options, ...plain, url: address }, env);
  const hasLogin = target.token !== undefined || options.user !== undefined;
  if (hasLogin && !target.tls && !isLoopback(hostname) && !insecure) {
    throw new Error('Not asked, because your credentials would travel without TLS; --insecure allows that');
  }
  // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot switch the check off.
  const tls = target.tls && { ...target.tls, rejectUnauthorized: !insecure };
  return { ...target, tls };
}

function givenUrl(options: ConnectionOptions, env: NodeJS.ProcessEnv): string | undefined {
  return options.url ?? (env.MBEAN_URL || undefined);
}

function parseUrl(text: string): URL {
  try {
    return socketUrlOf(text);
  } catch (error) {
    throw usageError(messageOf(error));
  }
}

function sameAgent(wanted: URL, own: URL): boolean {
  const alias = wanted.hostname === 'localhost' && ['127.0.0.1', '[::1]'].includes(own.hostname);
  const sameHost = alias || wanted.hostname === own.hostname;
  return sameHost && (['protocol', 'port', 'pathname'] as const).every((part) => wanted[part] === own[part]);
}

function tlsOf(options: ConnectionOptions, url: URL): TlsOptions | undefined {
  const [ca, cert, key] = (['tls-ca', 'tls-cert', 'tls-key'] as const).map((name) => {
    const file = options[name];
    if (file === undefined) return undefined;
    if (url.protocol !== 'wss:') throw usageError(`--${name} needs a wss: URL, and ${url.origin} has no TLS`);
    return readPem(name, file);
  });
  if (key && !cert) throw usageError('--tls-key needs --tls-cert');
  if (cert && !(key ?? cert).includes('PRIVATE KEY-----'))
    throw usageError('--tls-cert needs its private key in --tls-key');
  if (url.protocol !== 'wss:') return undefined;
  const tls = { ca, cert, key: key ?? cert };
  try {
    if (cert) createSecureContext(tls);
  } catch (error) {
    throw usageError(`Cannot use --tls-cert with its key: ${messageOf(error)}`);
  }
  return tls;
}

function readPem(option: string, file: string): string {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    throw usageError(`Cannot read --${option}: ${messageOf(error)}`);
  }
  if (!text.includes('-----BEGIN ')) throw usageError(`--${option}: ${file} is no PEM file`);
  return text;
}
