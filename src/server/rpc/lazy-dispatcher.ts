import type { Counters } from '../../base/counters';
import type { Eventually } from '../../base/eventually';
import { inTurns } from '../../base/slices';
import type { Settings } from '../../settings/settings';
import type { Dispatcher } from './dispatcher';
import type { Space } from './space';

/** jayson and ws are a large part of a start, and many hosts never get a call. So the first client loads them. */
export function lazyDispatcher(
  settings: Settings,
  counters: Counters,
  requests: Space,
  replies: Space,
): () => Eventually<Dispatcher> {
  let dispatcher: Eventually<Dispatcher> | undefined;
  const load = async (): Promise<Dispatcher> => {
    const code = (): typeof import('./dispatcher') => require('./dispatcher');
    try {
      // The parts first, so that no step has much left to load.
      await inTurns(
        () => require('node:https'),
        () => require('node:zlib'),
        () => require('ws'),
        () => require('jayson'),
        () => require('./handlers'),
        code,
      );
    } catch (error) {
      // The cause may pass, as when the host is out of file descriptors.
      dispatcher = undefined;
      throw error;
    }
    return (dispatcher = new (code().Dispatcher)(settings, counters, requests, replies));
  };
  return () => (dispatcher ??= load());
}
