import type { Fleet } from './etcd-fleet';
import type { Groundwork } from './context';

export type { Fleet };

/** The fleet that the `store` setting names, if it names one. Only then is etcd's client loaded. */
export async function openFleet(groundwork: Groundwork): Promise<Fleet | undefined> {
  if (!groundwork.settings.store) return undefined;
  return (require('./etcd-fleet') as typeof import('./etcd-fleet')).etcdFleet(groundwork);
}
