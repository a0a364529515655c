import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { defer } from './cleanup';
import { Inbox } from './inbox';

/** A TCP relay before an agent, which a test can cut, block or silence as a network would. */
export async function relayTo(t, target) {
  const sockets = new Set<any>();
  const relay = {
    url: '',
    target,
    /** Hangs up on new connections. */
    blocked: false,
    /** Swallows what the agent sends on the connections that are open now. */
    silence: () => sockets.forEach((socket) => socket.fromAgent && socket.unpipe().resume()),
    cut: () => sockets.forEach((socket) => socket.destroy()),
    /** The time of each connection attempt. */
    attempts: new Inbox<number>(),
  };
  const server = createServer((near) => {
    relay.attempts.push(Date.now());
    if (relay.blocked) return void near.destroy();
    const far = Object.assign(connect(Number(new URL(relay.target).port), '127.0.0.1'), { fromAgent: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => (sockets.delete(from), to.destroy()))
        .pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => {
    relay.cut();
    server.close();
  });
  relay.url = `ws://127.0.0.1:${(server.address() as any).port}/rpc`;
  return relay;
}
