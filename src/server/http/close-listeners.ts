import type { EventEmitter } from 'node:events';

/** Listeners for the end of connections that may outlive the agent, as those of an application's server do. */
export class CloseListeners {
  readonly #listeners = new Map<EventEmitter, () => void>();

  /** At most one for each connection. */
  add(connection: EventEmitter, closed: () => void): void {
    const listener = (): void => {
      this.#listeners.delete(connection);
      closed();
    };
    this.#listeners.set(connection.once('close', listener), listener);
  }

  /** Takes each listener off, and calls it as if its connection had closed. */
  release(): void {
    for (const [connection, listener] of this.#listeners) {
      connection.off('close', listener);
      listener();
    }
  }
}
