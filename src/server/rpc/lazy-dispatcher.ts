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
      // Each of these needs those before it.
      await inTurns(
        () => require('node:https'),
        () => require('ws'),
        () => require('jayson'),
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
