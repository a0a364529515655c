import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { FleetState, StoreState } from '../../mbeans/fleet';
import { LOCAL_ACCESS } from '../config/access';
import { alone, type Members, type Self } from '../members/member';
import type { Settings } from '../settings/settings';
import type { AgentServices } from './context';
import type { Fleet } from './etcd-fleet';
import type { GroupPart } from './group';

/**
 * Makes the agent a member of its fleet, or else of its group, and registers the Fleet MBean for either. Called
 * once the agent serves. `url` is undefined while nothing listens.
 */
export async function joinMembers(
  services: AgentServices,
  fleet: Fleet | undefined,
  group: GroupPart | undefined,
  url: () => string | undefined,
): Promise<Members> {
  const { folders, gate, registry } = services;
  const self = selfOf(services, group, url);
  const register = (members: Members, store: StoreState): Members => {
    const state: FleetState = {
      ...store,
      id: self.id,
      worker: () => self.place().worker ?? null,
      workers: () => group?.workers() ?? [],
      missingWorkers: () => group?.missingWorkers() ?? [],
      async members(caller) {
        const access = gate.configAccessOf(caller);
        return (await members.list()).map((member) => ({
          ...member,
          rejected: member.rejected.filter((pid) => access.mayRead(pid)),
        }));
      },
    };
    const { FleetMBean } = require('../../mbeans/fleet') as typeof import('../../mbeans/fleet');
    registry.register(new FleetMBean(state));
    return members;
  };
  if (fleet) {
    const members = await fleet.join(self);
    return register(group?.membersIn(members) ?? members, fleet.state);
  }
  if (!group) return alone(self);
  const folder = {
    store: folders.etc,
    staleReason: () => null,
    node: () => null,
    revision: () => 0,
    fullReads: () => 0,
  };
  return register(group.members(self), folder);
}

function selfOf(
  { configurations, framework, settings }: AgentServices,
  group: GroupPart | undefined,
  url: () => string | undefined,
): Self {
  return {
    id: randomUUID().slice(-12),
    name: framework.name,
    since: new Date().toISOString(),
    url: () => advertised(url(), settings),
    rejected() {
      const errors = configurations.problems(LOCAL_ACCESS).filter(({ severity }) => severity === 'error');
      return [...new Set(errors.flatMap(({ pid }) => pid ?? []))].sort();
    },
    place: () => ({}),
    ...group?.self((shared) => advertised(shared, settings)),
  };
}

/** An agent that listens on every address calls itself 127.0.0.1, which would mislead another machine. */
function advertised(url: string | undefined, settings: Settings): string | undefined {
  if (settings.advertise) return settings.advertise;
  return ['0.0.0.0', '::'].includes(settings.host) ? url?.replace('//127.0.0.1:', `//${hostname()}:`) : url;
}
