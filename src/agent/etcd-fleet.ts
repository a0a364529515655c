import { hostname } from 'node:os';
import { FleetMBean, type FleetState } from '../../mbeans/fleet';
import { LOCAL_ACCESS } from '../config/service/configurations';
import type { OpenOptions } from '../config/service/open';
import { addressOf } from '../config/store/etcd/address';
import { EtcdStore } from '../config/store/etcd/etcd-store';
import { Membership } from '../members/membership';
import type { Settings } from '../settings/settings';
import type { AgentContext, AgentServices } from './context';

export interface Fleet {
  readonly createStore: OpenOptions['createStore'];
  /** Called once the agent serves. `url` is undefined while nothing listens. */
  join(services: AgentServices, url: () => string | undefined): Promise<void>;
}

export function etcdFleet({ settings, folders, framework, stateFolder, log }: AgentContext): Fleet {
  const address = addressOf(settings, folders.base);
  let store: EtcdStore;
  return {
    createStore: (admits) =>
      (store = new EtcdStore({ address, stateFolder, historyKeep: settings['history.keep'], log, admits })),

    async join({ configurations, gate, registry, onClose }, url) {
      const rejected = (): string[] => {
        const errors = configurations.problems(LOCAL_ACCESS).filter(({ severity }) => severity === 'error');
        return [...new Set(errors.flatMap(({ pid }) => pid ?? []))].sort();
      };
      const self = { name: framework.name, url: () => advertised(url(), settings), rejected };
      const membership = new Membership(store.replicator, self, log);
      const { replicator } = store;
      const state: FleetState = {
        store: address.url,
        id: membership.id,
        staleReason: () => replicator.trouble,
        node: () => replicator.client?.host ?? null,
        revision: () => replicator.mirror.lastChange,
        fullReads: () => replicator.listings,
        async members(caller) {
          const access = gate.configAccessOf(caller);
          return (await membership.members()).map((member) => ({
            ...member,
            rejected: member.rejected.filter((pid) => access.mayRead(pid)),
          }));
        },
      };
      registry.register(new FleetMBean(state));
      onClose(() => membership.leave());
      await membership.join();
    },
  };
}

/** An agent that listens on every address calls itself 127.0.0.1, which would mislead another machine. */
function advertised(url: string | undefined, settings: Settings): string | undefined {
  if (settings.advertise) return settings.advertise;
  return ['0.0.0.0', '::'].includes(settings.host) ? url?.replace('//127.0.0.1:', `//${hostname()}:`) : url;
}
