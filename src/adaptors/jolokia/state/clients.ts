// The clients that have registered for notifications.
import { randomUUID } from 'node:crypto';
import { quoted } from '../../../base/printable';
import { jmxError } from '../../../jmx/errors';
import type { Session } from '../../../security/session';
import type { Exchange } from '../../../server/http/exchange';
import type { Settings } from '../../../settings/settings';
import { badRequest } from '../request/faults';
import type { Interest } from '../request/request';
import { EventStream } from './event-stream';
import { Listener } from './listener';
import { Quota } from './quota';

const MOST_CLIENTS = 100;
const MOST_CHARACTERS = 4 * 2 ** 20;
/** In units of `limits.idleTimeout`. */
const LIFETIME = 10;

/** What the clients of one agent share. */
interface Shared {
  readonly settings: Settings;
  readonly listeners: Quota;
  readonly characters: Quota;
}

export class NotificationClients {
  readonly #shared: Shared;
  readonly #clients = new Map<string, NotificationClient>();
  readonly #places = new Quota(() => MOST_CLIENTS);

  constructor(settings: Settings) {
    this.#shared = {
      settings,
      listeners: new Quota(() => settings['limits.listeners']),
      characters: new Quota(() => MOST_CHARACTERS),
    };
  }

  /** Gives the new client's id. */
  register(session: Session): string {
    session.checkBrowsing('addNotificationListener');
    const { user } = session.caller;
    if (!this.#places.take(user)) {
      throw jmxError(
        'LimitExceededException',
        `There are too many notification clients: a user may have ${MOST_CLIENTS}. Unregister one, or let it expire`,
      );
    }
    const id = randomUUID();
    const gone = (): void => {
      if (this.#clients.delete(id)) this.#places.giveBack(user);
    };
    this.#clients.set(id, new NotificationClient(session, this.#shared, gone));
    return id;
  }

  /** Puts off the client's expiry. Another user's client is answered like one that does not exist. */
  use(id: string, session: Session): NotificationClient {
    session.checkBrowsing('addNotificationListener');
    const client = this.#clients.get(id);
    if (client?.owner.caller.user === session.caller.user) {
      if (client.owner.stillValid()) return client.touch();
      client.close();
    }
    throw badRequest(`You have no notification client ${quoted(id)}. It may have expired: register again`);
  }

  close(): void {
    for (const client of this.#clients.values()) client.close();
  }
}

class NotificationClient {
  readonly #shared: Shared;
  readonly #gone: () => void;
  readonly #listeners = new Map<string, Listener>();
  #handles = 0;
  #stream: EventStream | undefined;
  #expiry: NodeJS.Timeout | undefined;

  constructor(
    readonly owner: Session,
    shared: Shared,
    gone: () => void,
  ) {
    this.#shared = shared;
    this.#gone = gone;
    this.touch();
  }

  get listeners(): Listener[] {
    return [...this.#listeners.values()];
  }

  /** A client with an open stream does not expire. */
  touch(): this {
    clearTimeout(this.#expiry);
    const lifetime = Math.min(LIFETIME * this.#shared.settings['limits.idleTimeout'], 2 ** 31 - 1);
    if (!this.#stream) this.#expiry = setTimeout(() => this.close(), lifetime).unref();
    return this;
  }

  /** Gives the new listener's handle. */
  add(interest: Interest, session: Session): string {
    const { listeners, characters, settings } = this.#shared;
    const handle = String(++this.#handles);
    const listener = new Listener(handle, interest, session, characters, this.#push);
    if (!listeners.take(this.owner.caller.user)) {
      listener.close();
      throw jmxError(
        'LimitExceededException',
        `There are too many listeners: a user may have ${settings['limits.listeners']} (limits.listeners)`,
      );
    }
    this.#listeners.set(handle, listener);
    return handle;
  }

  listener(handle: string): Listener {
    const listener = this.#listeners.get(handle);
    if (listener) return listener;
    throw jmxError('ListenerNotFoundException', `This client has no listener ${quoted(handle)}`);
  }

  remove(handle: string): void {
    this.listener(handle).close();
    this.#listeners.delete(handle);
    this.#shared.listeners.giveBack(this.owner.caller.user);
  }

  /** Takes the place of an earlier stream, and begins with what has waited. */
  open(exchange: Exchange, session: Session): void {
    this.#stream?.close();
    this.#stream = new EventStream(exchange, session, () => {
      this.#stream = undefined;
      this.touch();
    });
    this.touch();
    for (const listener of this.#listeners.values()) this.#push(listener);
  }

  close(): void {
    this.#stream?.close();
    clearTimeout(this.#expiry);
    for (const handle of this.#listeners.keys()) this.remove(handle);
    this.#gone();
  }

  readonly #push = (listener: Listener): void => {
    if (!this.#stream || listener.interest.mode !== 'sse') return;
    const delivery = listener.take(this.#stream.session);
    const { notifications, dropped } = delivery;
    if (notifications.length + dropped > 0) this.#stream.send(notifications.at(-1)?.sequenceNumber, delivery);
  };
}
