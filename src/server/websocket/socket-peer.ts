import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { ListenOptions } from '../../jmx/runtime/connection';
import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually } from '../../base/eventually';
import type { Caller, Subscription } from '../../jmx/info';
import type { Following } from '../../jmx/runtime/notifications';
import { CLOSE_CODES } from '../../protocol/close-codes';
import { type Credentials, PUSH_METHOD } from '../../protocol/methods';
import type { Session } from '../../security/session';
import { quoted } from '../../base/printable';
import { Channel } from './channel';
import type { ServerContext } from '../http/context';
import type { Dispatcher } from '../rpc/dispatcher';
import type { Peer } from '../rpc/handlers';

const LOGIN_SECONDS = 10;

/** A WebSocket's client: its login and its listeners. */
export class SocketPeer implements Peer {
  readonly channel: Channel;
  readonly #context: ServerContext;
  readonly #address: string;
  readonly #listeners = new Map<string, Following>();
  #listenersMade = 0;
  #session: Session | undefined;
  #loginTimer: NodeJS.Timeout | undefined;
  #closed = false;

  /** `session` comes from the Authorization header, if there was one. */
  constructor(
    ws: WebSocket,
    socket: Socket,
    session: Session | undefined,
    dispatcher: Dispatcher,
    context: ServerContext,
  ) {
    this.channel = new Channel(ws, socket, this, dispatcher, context);
    this.#context = context;
    this.#address = socket.remoteAddress ?? '';
    if (session) {
      this.#begin(session);
    } else {
      const timeOut = (): void =>
        this.channel.close(CLOSE_CODES.policy, `No login within ${LOGIN_SECONDS} s`);
      this.#loginTimer = setTimeout(timeOut, LOGIN_SECONDS * 1000).unref();
    }
    ws.on('close', () => {
      this.#closed = true;
      this.#end();
    });
  }

  get gone(): boolean {
    return this.#closed;
  }

  sessionFor(method: string): Session {
    if (this.#session) return this.#session;
    throw this.#context.gate.refuse(
      this.#address,
      method,
      'Not logged in: call login first, or send an Authorization header',
    );
  }

  login(credentials: Credentials): Eventually<Caller> {
    const caller = andThen(this.#context.gate.login(credentials, this.#address), (session) => {
      this.#end();
      if (!this.#closed) this.#begin(session);
      return session.caller;
    });
    // A client may send its first calls right behind its login.
    if (caller instanceof Promise) this.channel.holdUntil(caller);
    return caller;
  }

  addListener(
    session: Session,
    name: string,
    options: ListenOptions,
  ): { subscription: Subscription; start: () => void } {
    const most = this.#context.settings['limits.listeners'];
    if (this.#listeners.size >= most) {
      throw jmxError('LimitExceededException', `A connection may have ${most} listeners (limits.listeners)`);
    }
    const listener = String(++this.#listenersMade);
    const head = `{"jsonrpc":"2.0","method":"${PUSH_METHOD}","params":{"listener":"${listener}","cursor":"`;
    const following = session.mbeans.listen(name, options, {
      receive: ({ cursor, json }) => this.channel.push(`${head}${cursor}","notification":${json}}}`),
      overflow: () => this.channel.close(CLOSE_CODES.overloaded, 'A listener fell behind'),
    });
    this.#listeners.set(listener, following);
    return {
      subscription: { listener, cursor: following.cursor, lost: following.lost },
      start: () => following.start(),
    };
  }

  removeListener(listener: string): void {
    const following = this.#listeners.get(listener);
    if (!following)
      throw jmxError('ListenerNotFoundException', `This connection has no listener ${quoted(listener)}`);
    following.stop();
    this.#listeners.delete(listener);
  }

  #begin(session: Session): void {
    this.#session = session;
    this.channel.loggedIn = true;
    this.#context.gate.watch(session, () => {
      this.#end();
      this.channel.close(CLOSE_CODES.policy, 'The login is no longer valid');
    });
  }

  /** Listeners belong to the login that made them. */
  #end(): void {
    clearTimeout(this.#loginTimer);
    for (const following of this.#listeners.values()) following.stop();
    this.#listeners.clear();
    if (this.#session) this.#context.gate.unwatch(this.#session);
    this.#session = undefined;
  }
}
