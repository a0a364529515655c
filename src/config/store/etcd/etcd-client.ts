import { setMaxListeners } from 'node:events';
import { connect } from 'node:http2';
import { Code, ConnectError, type Transport } from '@connectrpc/connect';
import { createGrpcTransport } from '@connectrpc/connect-node';
import type { Address } from './address';
import { EtcdError } from './etcd-error';
import {
  DESCRIPTORS,
  type EtcdMessage,
  type EtcdMethod,
  type ReplyOf,
  type EtcdRequest,
  type RequestOf,
} from './protocol';
import { socketTo } from './socket';

export const CALL_MS = 3000;
/** For what costs etcd real work: a page of values, or checking a password. */
const SLOW_CALL_MS = 10_000;
const PAGE_KEYS = 256n;
/** In megabytes. Past this, Node fails new calls, and its default of 10 is less than a few large writes. */
const SESSION_MEMORY = 1024;

export interface KeyRange {
  readonly key: Buffer;
  readonly rangeEnd: Buffer;
}

export interface KeyValue {
  readonly key: Buffer;
  readonly value: Buffer;
  readonly modRevision: number;
}

/** Keys as they all were at one revision. */
export interface Listing {
  readonly revision: number;
  readonly kvs: readonly KeyValue[];
}

export interface RangePage extends Listing {
  readonly more: boolean;
}

export interface KeyEvent extends KeyValue {
  readonly deleted: boolean;
}

export type TxnReply = ReplyOf<'Txn'>;

/**
 * One connection to one node of etcd. It never sends a call twice that etcd may have applied, and it ends with
 * the first call that gets no answer. It holds the process only during a call. Throws `EtcdError`s.
 */
export class EtcdClient {
  readonly host: string;
  /** Resolves with the reason. */
  readonly ended: Promise<EtcdError>;
  readonly #ending = new AbortController();
  readonly #transport: Transport;
  readonly #login: Address['login'];
  readonly #onFull: () => void;
  #token: Promise<string | undefined> | undefined;

  /** `onFull` is called whenever etcd refuses a call for lack of space. */
  constructor(host: string, { tls, login }: Pick<Address, 'tls' | 'login'>, onFull = (): void => {}) {
    this.host = host;
    this.#login = login;
    this.#onFull = onFull;
    const { origin } = new URL(`${tls ? 'https' : 'http'}://${host}`);
    const socket = socketTo(host, tls).on('error', (error) => this.end(error));
    const session = connect(origin, { createConnection: () => socket, maxSessionMemory: SESSION_MEMORY });
    session.on('error', (error) => this.end(error)).on('close', () => this.end());
    session.unref();
    // The library's own manager would connect again unasked, and let an open watch hold the process.
    this.#transport = createGrpcTransport({
      baseUrl: origin,
      acceptCompression: [],
      sessionManager: {
        authority: origin,
        request: async (method, path, headers) =>
          session.request({ ...headers, ':method': method, ':path': path }),
        notifyResponseByteRead: () => {},
      },
    });
    const { signal } = this.#ending;
    setMaxListeners(0, signal);
    this.ended = new Promise((resolve) => signal.addEventListener('abort', () => resolve(signal.reason)));
    void this.ended.then(() => socket.destroy());
  }

  get open(): boolean {
    return !this.#ending.signal.aborted;
  }

  /** One key, or one page of a range. A page that follows another is read at that one's revision, unless that is 0. */
  async range(request: EtcdRequest<'Range'>, after?: RangePage): Promise<RangePage> {
    const next = after && {
      key: Buffer.concat([after.kvs.at(-1)!.key, Buffer.of(0)]),
      revision: BigInt(after.revision),
    };
    const timeout = request.rangeEnd && !request.keysOnly ? SLOW_CALL_MS : CALL_MS;
    const { header, kvs, more } = await this.#call('Range', { ...request, ...next }, timeout);
    return { revision: after?.revision || Number(header.revision), kvs: kvs.map(keyValueOf), more };
  }

  /** Reads a whole range, page by page. */
  async list(range: KeyRange, keysOnly = false): Promise<Listing> {
    const request = { ...range, keysOnly, limit: keysOnly ? PAGE_KEYS * 4n : PAGE_KEYS };
    const kvs: KeyValue[] = [];
    for (let page: RangePage | undefined; ;) {
      page = await this.range(request, page);
      kvs.push(...page.kvs);
      if (!page.more) return { revision: page.revision, kvs };
    }
  }

  txn(request: EtcdRequest<'Txn'>): Promise<TxnReply> {
    return this.#call('Txn', request);
  }

  /** Passes on every event after `revision`, until the client ends. Resolves once etcd has set the watch up. */
  watch(range: KeyRange, revision: number, take: (events: KeyEvent[]) => void): Promise<void> {
    const timer = setTimeout(() => this.end(new Error('no answer in time')), CALL_MS);
    return new Promise<void>((resolve, reject) => {
      const read = async (): Promise<never> => {
        for await (const reply of await this.#openWatch({ ...range, startRevision: BigInt(revision + 1) })) {
          if (reply.canceled) throw cancellationOf(reply);
          if (reply.created) resolve();
          if (this.open && reply.events.length > 0)
            take(reply.events.map(({ deleted, kv }) => ({ deleted, ...keyValueOf(kv) })));
        }
        throw new Error('etcd ended the watch');
      };
      read().catch((error: unknown) => this.end(error));
      void this.ended.then(reject);
    }).finally(() => clearTimeout(timer));
  }

  async grantLease(seconds: number): Promise<bigint> {
    return (await this.#call('LeaseGrant', { ttl: BigInt(seconds) })).id;
  }

  /** False if the lease has run out. */
  async renewLease(id: bigint): Promise<boolean> {
    return (await this.#call('LeaseKeepAlive', { id })).ttl > 0;
  }

  async revokeLease(id: bigint, timeout = CALL_MS): Promise<void> {
    await this.#call('LeaseRevoke', { id }, timeout);
  }

  /** The node answers from its own status, so this costs the cluster no proposal. */
  async hasSpaceAlarm(): Promise<boolean> {
    return (await this.#call('Status', {})).errors.some((error) => error.includes('NOSPACE'));
  }

  end(reason: unknown = new Error('the connection was closed')): void {
    this.#ending.abort(errorOf(reason));
  }

  async #call<Name extends Exclude<EtcdMethod, 'Watch'>>(
    method: Name,
    request: RequestOf<Name>,
    timeout = CALL_MS,
  ): Promise<ReplyOf<Name>> {
    for (let renewed = false; ; renewed = true) {
      const token = (this.#token ??= this.#logIn());
      try {
        return await this.#send(method, request, timeout, await token);
      } catch (error) {
        if (EtcdError.from(error).kind !== 'login' || renewed) throw error;
        if (this.#token === token) this.#token = undefined;
      }
    }
  }

  async #logIn(): Promise<string | undefined> {
    try {
      return this.#login && (await this.#send('Authenticate', this.#login, SLOW_CALL_MS)).token;
    } catch (error) {
      // So members can be given their login before etcd starts to ask for it.
      if (EtcdError.from(error).message.includes('authentication is not enabled')) return undefined;
      this.end(error);
      throw error;
    }
  }

  async #send<Name extends Exclude<EtcdMethod, 'Watch'>>(
    method: Name,
    request: RequestOf<Name>,
    timeout: number,
    token?: string,
  ): Promise<ReplyOf<Name>> {
    const { signal } = this.#ending;
    try {
      const reply = await this.#transport.unary(
        DESCRIPTORS[method],
        signal,
        timeout,
        headersOf(token),
        request,
      );
      return reply.message as ReplyOf<Name>;
    } catch (thrown) {
      const error: EtcdError = signal.reason ?? errorOf(thrown);
      if (error.unanswered) this.end(error);
      if (error.kind === 'full') this.#onFull();
      throw error;
    }
  }

  async #openWatch(create: EtcdRequest<'WatchCreate'>): Promise<AsyncIterable<ReplyOf<'Watch'>>> {
    const { ended } = this;
    async function* requests(): AsyncIterable<RequestOf<'Watch'>> {
      yield { create };
      // etcd's gRPC proxy ends a watch whose requests have ended.
      await ended;
    }
    const headers = headersOf(await (this.#token ??= this.#logIn()));
    const stream = await this.#transport.stream(
      DESCRIPTORS.Watch,
      this.#ending.signal,
      undefined,
      headers,
      requests(),
    );
    return stream.message as AsyncIterable<unknown> as AsyncIterable<ReplyOf<'Watch'>>;
  }
}

/** With `hasleader`, a node without a leader refuses a call, and ends a watch. */
function headersOf(token: string | undefined): Record<string, string> {
  return { hasleader: 'true', ...(token && { token }) };
}

/** Its buffers are views of the whole reply. */
function keyValueOf({ key, value, modRevision }: EtcdMessage<'KeyValue'>): KeyValue {
  const view = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return { key: view(key), value: view(value), modRevision: Number(modRevision) };
}

function errorOf(thrown: unknown): EtcdError {
  if (!(thrown instanceof ConnectError)) return EtcdError.from(thrown);
  if (thrown.code === Code.DeadlineExceeded) return new EtcdError('unreachable', 'no answer in time');
  // The library gives its own failures a gRPC code too, such as INVALID_ARGUMENT for a reply that was cut short.
  if (thrown.metadata.has('grpc-status')) return EtcdError.fromStatus(thrown.code, thrown.rawMessage);
  return new EtcdError('unreachable', 'the connection was closed');
}

function cancellationOf({ compactRevision, cancelReason }: ReplyOf<'Watch'>): EtcdError {
  return compactRevision > 0
    ? new EtcdError('compacted', 'etcd has compacted the changes that were due')
    : new EtcdError('refused', `etcd cancelled the watch: ${cancelReason}`);
}
