import type { Notification } from '../jmx/info';
import type { MethodName, Methods, Push } from '../protocol/methods';

/** How to log in, and how to keep the connection. */
export interface ConnectOptions {
  /** The admin token, or one that the application's `authenticate` accepts. */
  token?: string;
  /** The user to log in as, with `password`, in place of a token. */
  user?: string;
  /** The password of `user`. */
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
  /** The authority that signed the agent's certificate, in place of Node's own list. */
  ca?: string | Uint8Array;
  /** A client certificate, for an agent that asks for one. */
  cert?: string | Uint8Array;
  /** The private key of `cert`. */
  key?: string | Uint8Array;
  /** Decrypts `key`. */
  passphrase?: string;
  /** The name to expect in the agent's certificate, if it is not the URL's host. */
  servername?: string;
}

/** Limits on the wait for one call. */
export interface CallOptions {
  /** Milliseconds to wait, in place of the client's `timeout`. */
  timeout?: number;
  /** Stops the waiting. A call that was already sent may still take effect. */
  signal?: AbortSignal;
}

/** Which notifications `listen` delivers, and whom it tells of a gap. */
export interface ListenOptions extends CallOptions {
  /** Prefixes of the notification types to receive. */
  types?: string[];
  /** The listener has resumed, but some notifications are gone: read afresh what they would have told. */
  onLost?: () => void;
  /** The agent refused to resume the listener, which has ended. */
  onError?: (error: Error) => void;
}

/** `closed` is final. */
export type ConnectionState = 'open' | 'reconnecting' | 'closed';

/** One call of a batch. */
export type BatchCall = {
  [M in MethodName]: [] extends Parameters<Methods[M]>
    ? {
        /** The JSON-RPC method. */
        method: M;
        /** Its arguments, by position. */
        params?: Readonly<Parameters<Methods[M]>>;
      }
    : {
        /** The JSON-RPC method. */
        method: M;
        /** Its arguments, by position. */
        params: Readonly<Parameters<Methods[M]>>;
      };
}[MethodName];

/** The protocol's methods, made asynchronous. */
type Calls = {
  [M in MethodName]: (
    ...args: [...Parameters<Methods[M]>, options?: CallOptions]
  ) => Promise<ReturnType<Methods[M]>>;
};

/** Any function. */
type Method = (...args: never[]) => unknown;
/** The keys of `T` that are no methods. */
type Fields<T> = { [K in keyof T]-?: T[K] extends Method ? never : K }[keyof T] & string;
/** Whether two types are identical, `readonly` included. */
type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
/** Whether `T` declares `K` as `readonly`. */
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
  /** While it is `reconnecting`, calls wait for the connection. */
  readonly state: ConnectionState;
  /** `cause` says why the connection is not open; `close()` has none. Returns its own removal. */
  onStateChange(listener: (state: ConnectionState, cause?: Error) => void): () => void;
  /** Sends the calls in one message. Each succeeds or fails by itself. */
  batch<const T extends readonly BatchCall[]>(
    calls: T,
    options?: CallOptions,
  ): Promise<{ -readonly [I in keyof T]: PromiseSettledResult<ReturnType<Methods[T[I]['method']]>> }>;
  /** An object whose methods call the MBean of this name, typed after `T`. */
  proxy<T>(name: string, options?: CallOptions): MBeanProxy<T>;
  /** Delivers each notification once and in order, across reconnections. */
  listen(
    name: string,
    listener: (notification: Notification) => void,
    options?: ListenOptions,
  ): Promise<{
    /** Ends the listener. */
    close(): Promise<void>;
  }>;
  /** Every push as it arrives, for callers of `addNotificationListener`. Returns its own removal. */
  onPush(listener: (push: Push) => void): () => void;
  /** Ends the connection and its listeners for good. */
  close(): Promise<void>;
}
