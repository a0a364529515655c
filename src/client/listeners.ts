import { JmxError } from '../jmx/errors';
import type { Notification, Subscription } from '../jmx/info';
import type { Connection } from './connection';
import { notify } from './observers';
import type { CallOptions, ListenOptions } from './types';
import { resultOf } from './wire';

/** An application that has restarted may register its MBeans a moment after its agent listens. */
const RETRY_DELAY = 500;

interface Listener {
  readonly name: string;
  readonly deliver: (notification: Notification) => void;
  readonly options: ListenOptions;
  /** The agent's id for it on the present link. */
  id?: string;
  cursor?: string;
  ended?: true;
  retry?: ReturnType<typeof setTimeout>;
}

/** The listeners of one client, each resumed from its cursor on every new link. */
export class Subscriptions {
  readonly #connection: Connection;
  readonly #all = new Set<Listener>();
  readonly #byId = new Map<string, Listener>();

  constructor(connection: Connection) {
    this.#connection = connection;
    connection.pushes.add(({ listener: id, cursor, notification }) => {
      const listener = this.#byId.get(id);
      if (!listener) return;
      listener.cursor = cursor;
      notify(listener.deliver, notification);
    });
    connection.states.add(() => this.renew());
  }

  /** For when the agent has forgotten them: with their link, or at a new login. */
  renew(): void {
    this.#byId.clear();
    for (const listener of this.#all) {
      clearTimeout(listener.retry);
      listener.id = undefined;
      if (this.#connection.state === 'open') this.#resume(listener);
    }
  }

  async add(
    name: string,
    deliver: Listener['deliver'],
    options: ListenOptions,
  ): Promise<{ close(): Promise<void> }> {
    const listener: Listener = { name, deliver, options };
    try {
      await this.#subscribe(listener, options);
    } catch (error) {
      void this.#end(listener);
      throw error;
    }
    return { close: () => this.#end(listener) };
  }

  #subscribe(listener: Listener, options: CallOptions): Promise<void> {
    const params = [listener.name, listener.options.types, listener.cursor];
    return this.#connection.exchange({ method: 'addNotificationListener', params }, options, (reply) => {
      const { listener: id, cursor, lost } = resultOf(reply) as Subscription;
      if (listener.ended || listener.id !== undefined) return void this.#remove(id);
      listener.id = id;
      // What is being replayed lies before the reply's cursor, and would be skipped if the link dropped now.
      if (lost || listener.cursor === undefined) listener.cursor = cursor;
      this.#all.add(listener);
      this.#byId.set(id, listener);
      if (lost) notify(listener.options.onLost);
    });
  }

  #resume(listener: Listener): void {
    this.#subscribe(listener, { timeout: Infinity }).catch((error: unknown) => {
      if (!(error instanceof JmxError) || listener.ended) return;
      if (error.type !== 'InstanceNotFoundException') {
        void this.#end(listener);
        notify(listener.options.onError, error);
      } else if (this.#connection.state === 'open') {
        listener.retry = setTimeout(() => this.#resume(listener), RETRY_DELAY);
      }
    });
  }

  async #end(listener: Listener): Promise<void> {
    const { id } = listener;
    listener.ended = true;
    listener.id = undefined;
    clearTimeout(listener.retry);
    this.#all.delete(listener);
    if (id === undefined) return;
    this.#byId.delete(id);
    await this.#remove(id);
  }

  /** Cannot fail in a way that matters: a listener also ends with its link. */
  #remove(id: string): Promise<void> {
    return this.#connection
      .exchange({ method: 'removeNotificationListener', params: [id] }, {}, () => {})
      .catch(() => {});
  }
}
