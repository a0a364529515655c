import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Counters } from '../../base/counters';
import type { Eventually } from '../../base/eventually';
import type { Logger } from '../../base/logger';
import type { Gate } from '../../security/gate';
import type { Session } from '../../security/session';
import type { Settings } from '../../settings/settings';
import type { Budget } from './budget';
import type { Dispatcher } from '../rpc/dispatcher';
import type { Space } from '../rpc/space';

/** What every connection of one agent shares. */
export interface ServerContext {
  /** Read at each use, since limits change while the agent runs. */
  readonly settings: Settings;
  readonly gate: Gate;
  /** A promise until its code is loaded. */
  readonly dispatcher: () => Eventually<Dispatcher>;
  readonly budget: Budget;
  readonly requests: Space;
  readonly replies: Space;
  readonly counters: Counters;
  readonly log: Logger;
  /** In a group: the logins that another process has checked, by the socket on which it passes their request. */
  readonly vouched?: WeakMap<Socket, Session>;
  readonly tunnels?: Tunnels;
}

/** The WebSockets that another process of the group answers. */
export interface Tunnels {
  /** `url` is the request's, without the agent's prefix. */
  serves(url: string): boolean;
  /** Rejects with an `HttpError`. */
  open(request: IncomingMessage, socket: Socket, head: Buffer, url: string): Promise<void>;
}
