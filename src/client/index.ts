// `mbean-agent/client` in Node.
import '../base/bundled-require';
import { constants } from 'node:buffer';
import { WebSocket, type ClientOptions } from 'ws';
import { openClient } from './client';
import type { Client, ConnectOptions } from './types';
import { socketUrlOf } from './wire';

export * from './exports';

/** Connects to an agent and logs in. A first attempt that fails is not repeated. */
export async function connect(url: string | URL, options: ConnectOptions = {}): Promise<Client> {
  // The agent limits its replies, and allows larger ones than ws does by default.
  const maxPayload = constants.MAX_STRING_LENGTH;
  const socketOptions = { ...options.tls, perMessageDeflate: false, maxPayload } as ClientOptions;
  return openClient(socketUrlOf(url), options, (address) => new WebSocket(address, socketOptions));
}
