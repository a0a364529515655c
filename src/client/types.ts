import type { Notification } from '../jmx/info';
import type { MethodName, Methods, Push } from '../protocol/methods';

export interface ConnectOptions {
  token?: string;
  user?: string;
  password?: string;
  /** For `wss:` in Node. A browser uses its own certificates. */
  tls?: TlsOptions;
  /** Milliseconds to connect, and for each call. The default is 35,000, just past the agent's own limit. */
  timeout?: number;
  /** Whether a dropped connection is opened again. The default is true. */
  reconnect?: boolean;
  /** Gives up connecting. It has no effect once `connect` has resolved. */
  signal?: AbortSignal;
}

/** PEM text, not file names. */
export interface TlsOptions {
  ca?: string | Uint8Array;
  cert?: string | Uint8Array;
  key?: string | Uint8Array;
  passphrase?: string;
  /** The name to expect in the agent's certificate, if it is not the URL's host. */
  servername?: string;
}

export interface CallOptions {
  timeout?: number;
  /** Stops the waiting. A call that was already sent may still take effect. */
  signal?: AbortSignal;
}

export interface ListenOptions extends CallOptions {
  /** Prefixes of the notification types to receive. */
  types?: string[];
  /** The listener has resumed, but some notifications are gone: read afresh what they would have told. */
  onLost?: () => void;
  /** The agent refused to resume the listener, which has ended. */
  onError?: (error: Error) => void;
}

export type ConnectionState = 'open' | 'reconnecting' | 'closed';

export type BatchCall = {
  [M in MethodName]: [] extends Parameters<Methods[M]>
    ? { method: M; params?: Readonly<Parameters<Methods[M]>> }
    : { method: M; params: Readonly<Parameters<Methods[M]>> };
}[MethodName];

type Calls = {
  [M in MethodName]: (
    ...args: [...Parameters<Methods[M]>, options?: CallOptions]
  ) => Promise<ReturnType<Methods[M]>>;
};

type Method = (...args: never[]) => unknown;
type Fields<T> = { [K in keyof T]-?: T[K] extends Method ? never : K }[keyof T] & string;
type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
type IsReadonly<T, K extends keyof T> = Same<Pick<T, K>, Readonly<Pick<T, K>>>;

/** `T` at a distance: methods return promises, and a field `size` is `getSize()` and `setSize(value)`. */
export type MBeanProxy<T> = {
  // A method that is already asynchronous is left alone, because mapping it would lose its overloads.
  [K in keyof T as T[K] extends Method ? K : never]: T[K] extends (...args: never[]) => Promise<unknown>
    ? T[K]
    : T[K] extends (...args: infer A) => infer R
      ? (...args: A) => Promise<Awaited<R>>
      : never;
} & {
  [K in Fields<T> as `get${Capitalize<K>}`]: () => Promise<T[K]>;
} & {
  [K in Fields<T> as IsReadonly<T, K> extends true ? never : `set${Capitalize<K>}`]: (
    value: T[K],
  ) => Promise<void>;
};

/** The protocol's methods, each with `CallOptions` after its last parameter, and what builds on them. */
export interface Client extends Calls {
  readonly state: ConnectionState;
  /** `cause` says why the connection is not open; `close()` has none. Returns its own removal. */
  onStateChange(listener: (state: ConnectionState, cause?: Error) => void): () => void;
  /** Sends the calls in one message. Each succeeds or fails by itself. */
  batch<const T extends readonly BatchCall[]>(
    calls: T,
    options?: CallOptions,
  ): Promise<{ -readonly [I in keyof T]: PromiseSettledResult<ReturnType<Methods[T[I]['method']]>> }>;
  proxy<T>(name: string, options?: CallOptions): MBeanProxy<T>;
  /** Delivers each notification once and in order, across reconnections. */
  listen(
    name: string,
    listener: (notification: Notification) => void,
    options?: ListenOptions,
  ): Promise<{ close(): Promise<void> }>;
  /** Every push as it arrives, for callers of `addNotificationListener`. Returns its own removal. */
  onPush(listener: (push: Push) => void): () => void;
  close(): Promise<void>;
}
