import { readdirSync } from 'node:fs';
import type { StoreState } from '../../mbeans/fleet';
import type { Logger } from '../base/logger';
import type { OpenOptions } from '../config/service/open';
import { addressOf } from '../config/store/etcd/address';
import { EtcdStore } from '../config/store/etcd/etcd-store';
import { nameFault } from '../config/store/etcd/layout';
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
      const { trouble, mirror } = store.replicator;
      if (trouble === null && mirror.slots.size === 0) warnOfUnread(folders.etc, address.url, log);
      return membership;
    },
  };
}

/** Whoever forgets the import would else run on defaults, with no sign of it. */
function warnOfUnread(etc: string, store: string, log: Logger): void {
  try {
    if (readdirSync(etc).every((name) => nameFault(name))) return;
  } catch {
    // A member needs no such folder.
    return;
  }
  log.warn(
    `${store} has no configurations, and those in ${etc} are not read. 'mbean store import' copies them there`,
  );
}
