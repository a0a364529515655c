// `mbean-agent/client` in Node.
import '../base/bundled-require';
import { WebSocket, type ClientOptions } from 'ws';
import { openClient } from './client';
import type { Client, ConnectOptions } from './types';
import { SOCKET_OPTIONS, socketUrlOf } from './wire';

export * from './exports';

/** Connects to an agent and logs in. A first attempt that fails is not repeated. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Client> {
  const socketOptions = { ...options.tls, ...SOCKET_OPTIONS } as ClientOptions;
  return openClient(socketUrlOf(url), options, (address) => new WebSocket(address, socketOptions));
}
