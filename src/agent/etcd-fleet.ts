import type { StoreState } from '../../mbeans/fleet';
import type { OpenOptions } from '../config/service/open';
import { addressOf } from '../config/store/etcd/address';
import { EtcdStore } from '../config/store/etcd/etcd-store';
import type { Board } from '../config/trial/board';
import { EtcdBoard } from '../config/trial/etcd-board';
import type { FleetMembers, Self } from '../members/member';
import { Membership } from '../members/membership';
import type { AgentContext } from './context';

export interface Fleet {
  readonly createStore: OpenOptions['createStore'];
  /** Like `join`, for use once the store is open. */
  readonly state: StoreState;
  join(self: Self): Promise<FleetMembers>;
  trialBoard(): Board;
}

export function etcdFleet({ settings, folders, stateFolder, log, onClose }: AgentContext): Fleet {
  const address = addressOf(settings, folders.base);
  let store: EtcdStore;
  return {
    createStore: (admits) =>
      (store = new EtcdStore({ address, stateFolder, historyKeep: settings['history.keep'], log, admits })),

    state: {
      store: address.url,
      staleReason: () => store.replicator.trouble,
      node: () => store.replicator.client?.host ?? null,
      revision: () => store.replicator.mirror.lastChange,
      fullReads: () => store.replicator.listings,
    },

    trialBoard: () => new EtcdBoard(store.replicator),

    async join(self) {
      const membership = new Membership(store.replicator, self, log);
      onClose(() => membership.leave());
      await membership.join();
      return membership;
    },
  };
}
