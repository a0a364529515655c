// A server with an `upgrade` listener takes every request with an Upgrade header for an upgrade, and one without
// takes none. So the agent keeps no listener there, and decides for its own requests alone.
import type { IncomingMessage } from 'node:http';
import type { Server } from 'node:net';
import { intercept } from './intercept';

type Parsed = IncomingMessage & { upgrade: boolean };

/**
 * `verdictOn` says whether a request that asks for an upgrade gets the server's `upgrade` event, or is a plain
 * request. Undefined leaves that to the server. Returns the function that undoes this.
 */
export function decideUpgrades(
  server: Server,
  verdictOn: (request: IncomingMessage) => boolean | undefined,
): () => void {
  const decide = (request: IncomingMessage): boolean | undefined => {
    const verdict = verdictOn(request);
    if (verdict) listenBriefly(server);
    return verdict;
  };
  if ('shouldUpgradeCallback' in server) {
    return intercept(
      server,
      'shouldUpgradeCallback',
      (proceed, [request]) => decide(request as IncomingMessage) ?? proceed(),
    );
  }

  // Before 22.21 and 24.9 Node has no such callback. The same moment is reached through a connection's parser,
  // which is no public API, but those versions no longer change.
  let active = true;
  const onIncoming = (proceed: () => unknown, [incoming]: unknown[]): unknown => {
    const request = incoming as Parsed;
    if (active && request.upgrade && request.method !== 'CONNECT') request.upgrade = decide(request) ?? true;
    return proceed();
  };
  const undo = intercept(server, 'emit', (proceed, [event, socket]) => {
    const result = proceed();
    if (event === 'connection' || event === 'secureConnection') {
      const { parser } = socket as { parser?: { onIncoming?: unknown } };
      if (parser?.onIncoming) intercept(parser, 'onIncoming', onIncoming);
    }
    return result;
  });
  return () => {
    active = false;
    undo();
  };
}

/** Node looks for a listener before it emits `upgrade`, within the same tick. */
function listenBriefly(server: Server): void {
  const listener = (): void => {};
  server.on('upgrade', listener);
  process.nextTick(() => server.off('upgrade', listener));
}
