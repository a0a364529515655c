import type { OpenOptions } from '../config/open';
import type { Groundwork, Parts } from './parts';

export interface Fleet {
  readonly createStore: OpenOptions['createStore'];
  /** Called once the agent serves. `url` is undefined while nothing listens. */
  join(parts: Parts, url: () => string | undefined): Promise<void>;
}

/** The fleet that the `store` setting names, if it names one. */
export async function openFleet({ settings }: Groundwork): Promise<Fleet | undefined> {
  if (settings.store) throw new Error('The store setting is not supported');
  return undefined;
}
