/** Why the agent closes a WebSocket. */
export const CLOSE_CODES = {
  /** The agent is stopping. */
  goingAway: 1001,
  /** No login in time, or the login is no longer valid. */
  policy: 1008,
  /** A message passed the size limit. */
  tooBig: 1009,
  /** The runtime lacks what the agent needs for a WebSocket. */
  unsupported: 1011,
  /** The client did not keep up. It can reconnect and resume its listeners. */
  overloaded: 1013,
} as const;

/** How long a client gets to take a close frame before its socket is dropped. */
export const GOODBYE_MS = 500;
