// `mbean-agent/client` in browsers.
import { openClient } from './client';
import type { Socket } from './link';
import type { Client, ConnectOptions } from './types';
import { socketUrlOf } from './wire';

export * from './exports';

declare const WebSocket: new (url: string) => Socket;
declare const location: { href: string } | undefined;

/** Connects to an agent and logs in. The URL may be relative to the page. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Client> {
  const page = typeof location === 'undefined' ? undefined : location.href;
  return openClient(socketUrlOf(url, page), options, (address) => new WebSocket(address.href));
}
