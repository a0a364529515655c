// Makes an agent one process of a group. Loaded only if the setting `group` asks for that.
import cluster from 'node:cluster';
import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { groupMetricsRoute } from '../adaptors/prometheus/group-scrape';
import { Group } from '../members/group/group';
import { groupMembers, withoutTheDead } from '../members/group/group-members';
import { byWorker, type GroupProcess, type Terms } from '../members/group/roster';
import type { FleetMembers, Members, Self } from '../members/member';
import type { LoginThrottle } from '../security/login/throttle';
import type { Endpoint, EndpointOptions } from '../server/endpoint';
import { receivePassed } from '../server/group/passage';
import { type Listener, SharedPort } from '../server/group/shared-port';
import { sharedThrottle } from '../server/group/shared-throttle';
import { workerRoutes, workerTunnels } from '../server/group/worker-routes';
import type { GuardedRoute } from '../server/http/exchange';
import { rpcRoute } from '../server/http/rpc-route';
import { stateFolderOf } from '../state/state-folder';
import type { AgentContext } from './context';
import type { AgentOptions } from './options';

export class GroupPart {
  readonly throttle: LoginThrottle;
  readonly #group: Group;
  readonly #context: AgentContext;

  private constructor(group: Group, context: AgentContext) {
    this.#group = group;
    this.#context = context;
    this.throttle = sharedThrottle(group);
  }

  /** `token` is the one that this process would have alone. Rejects if it differs from the others. */
  static async join(
    options: AgentOptions,
    context: AgentContext,
    token: string | undefined,
  ): Promise<GroupPart> {
    const { folders, framework, settings, log } = context;
    const group = new Group({
      stateFolder: stateFolderOf(folders.data),
      name: framework.name,
      terms: termsOf(options, context),
      listens: listeningOf(options, context),
      slot: pm2Slot(),
      token: token ?? null,
      insists: token === settings.token,
      log,
    });
    context.onClose(() => group.leave());
    await group.join();
    return new GroupPart(group, context);
  }

  get worker(): string {
    return this.#group.self.worker;
  }

  get token(): string | undefined {
    return this.#group.roster.token ?? undefined;
  }

  /** What this process says of itself as a member. `advertised` turns the group's URL into what others dial. */
  self(
    advertised: (url: string | undefined) => string | undefined,
  ): Pick<Self, 'id' | 'since' | 'url' | 'place'> {
    const group = this.#group;
    const url = (): string | undefined => {
      const { processes, self } = group;
      const holder = processes.find(({ holds }) => holds);
      const found =
        self.attached ?? holder?.holds?.url ?? processes.find(({ attached }) => attached)?.attached;
      return advertised(found)?.replace(/\/?(rpc)?$/, `/workers/${self.worker}/rpc`);
    };
    const place: Self['place'] = () => ({ group: group.roster.id, worker: group.self.worker });
    return { id: group.self.id, since: group.self.since, url, place };
  }

  workers(): string[] {
    return this.#group.processes.map(({ worker }) => worker);
  }

  missingWorkers(): string[] {
    return this.#group.missing.toSorted((a, b) => byWorker({ worker: a }, { worker: b }));
  }

  members(self: Self): Members {
    return groupMembers(this.#group, self, () => this.#context.settings['limits.callTimeout']);
  }

  membersIn(fleet: FleetMembers): Members {
    return withoutTheDead(this.#group, fleet);
  }

  /** Serves what is passed to this process. */
  receive(own: EndpointOptions): Endpoint {
    return receivePassed(this.#group, own);
  }

  /** Adds the routes that answer for the whole group. */
  forAll(own: EndpointOptions): EndpointOptions {
    const group = this.#group;
    const metrics = own.routes.find((route) => route.serves('/metrics')) as GuardedRoute;
    const routes = [
      groupMetricsRoute(group, metrics),
      ...own.routes,
      ...workerRoutes(group, [rpcRoute, ...own.routes]),
    ];
    return { ...own, routes, tunnels: workerTunnels(group) };
  }

  async sharePort(listen: (port: number) => Promise<Listener>): Promise<SharedPort> {
    const { settings, keepAlive, log } = this.#context;
    const port = new SharedPort(this.#group, settings, listen, log);
    await port.open();
    if (keepAlive) this.#group.keepAlive();
    return port;
  }

  /** Tells the others where this process is on the application's server. */
  follow(endpoint: Endpoint): void {
    const publish = (): void => this.#group.publish({ attached: endpoint.url });
    endpoint.server.on('listening', publish);
    this.#context.onClose(() => endpoint.server.off('listening', publish));
    publish();
  }

  /** Lets the other processes' calls in. */
  open(): void {
    this.#group.open();
  }
}

function termsOf({ auth, authenticate }: AgentOptions, { folders, settings }: AgentContext): Terms {
  const token = settings.token === undefined ? 'a generated token' : 'a token that is set';
  const ca = settings['tls.ca'];
  return {
    'etc folder': realPathOf(folders.etc),
    store: settings.store?.replace(/\/$/, '') ?? 'the etc folder',
    'way of logging in':
      auth === false ? 'none (no auth)' : `${token}${authenticate ? ' and authenticate' : ''}`,
    'authority for client certificates (tls.ca)': ca ? resolve(folders.base, ca) : 'none',
    // A caller may choose the worker, so the group would mask as little as any of them.
    secretPattern: settings.secretPattern?.toString() ?? 'not set',
  };
}

/** Clients must find the port as it was after its holder has changed. */
function listeningOf({ server, port }: AgentOptions, { settings }: AgentContext): GroupProcess['listens'] {
  if (server || port === false) return undefined;
  const protocol = (settings['tls.cert'] ?? settings['tls.key']) ? 'TLS' : 'plain HTTP';
  return { port: settings.port, terms: { host: settings.host, 'protocol (tls.cert)': protocol } };
}

/** A worker's children inherit PM2's variables, but are no workers of its cluster. */
function pm2Slot(): string | undefined {
  const { exec_mode: mode, pm_id: id } = process.env;
  return cluster.isWorker && mode === 'cluster_mode' && id ? `pm2 ${process.ppid} ${id}` : undefined;
}

/** Also for a folder that the first write will make. */
function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}
