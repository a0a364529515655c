import { hostname } from 'node:os';
import { FleetMBean } from '../../mbeans/fleet';
import { LOCAL_ACCESS } from '../config/service/configurations';
import type { OpenOptions } from '../config/service/open';
import { addressOf } from '../config/store/etcd/address';
import { EtcdStore } from '../config/store/etcd/etcd-store';
import { Membership } from '../members/membership';
import type { Settings } from '../settings/settings';
import type { Groundwork, Parts } from './context';

export interface Fleet {
  readonly createStore: OpenOptions['createStore'];
  /** Called once the agent serves. `url` is undefined while nothing listens. */
  join(parts: Parts, url: () => string | undefined): Promise<void>;
}

export function etcdFleet({ settings, folders, framework, stateFolder, log }: Groundwork): Fleet {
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
      registry.register(
        new FleetMBean(address.url, store.replicator, membership, (caller) => gate.configAccessOf(caller)),
      );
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
