import type { Caller } from '../jmx/info';
import { METHODS, type Credentials, type MethodName } from '../protocol/methods';
import { Connection } from './connection';
import type { Destination } from './handshake';
import { Subscriptions } from './listeners';
import { createProxy } from './proxy';
import type { CallOptions, Client, ConnectOptions } from './types';
import { outcomesOf, resultOf, type Request } from './wire';

export const DEFAULT_TIMEOUT = 35_000;

/** Connects and logs in. `dial` is the one thing in which Node and browsers differ. */
export async function openClient(
  url: URL,
  options: ConnectOptions,
  dial: Destination['dial'],
): Promise<Client> {
  const { timeout = DEFAULT_TIMEOUT, reconnect = true, signal } = options;
  if (!(timeout > 0)) throw new TypeError('timeout must be a positive number of milliseconds');
  const endpoint: Destination = { url, dial, timeout, credentials: credentialsOf(options) };
  const connection = new Connection(endpoint, reconnect);
  const listeners = new Subscriptions(connection);
  await connection.open(signal);

  const calls = Object.entries(METHODS).map(([method, { params }]) => [
    method,
    (...args: unknown[]) =>
      connection.exchange(
        { method: method as MethodName, params: args.slice(0, params.length) },
        (args[params.length] as CallOptions | undefined) ?? {},
        resultOf,
      ),
  ]);

  const client: Client = {
    ...(Object.fromEntries(calls) as Pick<Client, MethodName>),
    async login(token, user, password, callOptions = {}) {
      const credentials = credentialsOf({ token, user, password });
      return connection.exchange({ method: 'login', params: credentials }, callOptions, (reply) => {
        const caller = resultOf(reply) as Caller;
        endpoint.credentials = credentials;
        listeners.renew();
        return caller;
      });
    },
    get state() {
      return connection.state;
    },
    onStateChange: (listener) => connection.states.add(listener),
    onPush: (listener) => connection.pushes.add(listener),
    batch: (async (batch: Request[], callOptions: CallOptions = {}) =>
      batch.length === 0
        ? []
        : connection.exchange(batch, callOptions, (reply) =>
            outcomesOf(reply, batch.length),
          )) as Client['batch'],
    proxy: (name, callOptions) => createProxy(client, name, callOptions),
    listen: (name, listener, listenOptions = {}) => listeners.add(name, listener, listenOptions),
    close: () => connection.close(),
  };
  return client;
}

function credentialsOf({ token, user, password }: ConnectOptions): Credentials | undefined {
  if (token !== undefined && user !== undefined) throw new TypeError('Give a token or a user, not both');
  if ((user === undefined) !== (password === undefined))
    throw new TypeError('Give both a user and a password');
  if (token !== undefined) return { token };
  return user === undefined || password === undefined ? undefined : { user, password };
}
