import type * as rpc from 'etcd3';
import type { Address } from './address';
import { Channel, type Service, type Stream } from './channel';
import { EtcdError } from './etcd-error';

export const CALL_MS = 3000;
/** For what costs etcd real work: a page of values, or checking a password. */
const SLOW_CALL_MS = 10_000;
const PAGE_KEYS = 256;

export interface Range {
  readonly key: Buffer;
  readonly range_end: Buffer;
}

/** Keys as they all were at one revision. */
export interface Listing {
  readonly revision: number;
  readonly kvs: readonly rpc.IKeyValue[];
}

/** One connection to one node of etcd. It ends with the first call that gets no answer. Throws `EtcdError`s. */
export class Link {
  readonly host: string;
  /** Resolves with the reason. */
  readonly ended: Promise<EtcdError>;
  readonly #channel: Channel;
  readonly #login: Address['login'];
  readonly #onFull: () => void;
  readonly #calls = new Set<Stream>();
  #token: Promise<string | undefined> | undefined;
  #reason: EtcdError | undefined;
  #announceEnd!: (reason: EtcdError) => void;

  /** `onFull` is called whenever etcd refuses a call for lack of space. */
  constructor(host: string, { tls, login }: Address, onFull = (): void => {}) {
    this.#onFull = onFull;
    this.host = host;
    this.#channel = new Channel(host, tls);
    this.#login = login;
    this.ended = new Promise((resolve) => (this.#announceEnd = resolve));
  }

  get open(): boolean {
    return !this.#reason;
  }

  range(request: rpc.IRangeRequest, limit = CALL_MS): Promise<rpc.IRangeResponse> {
    return this.#call('KV', 'range', request, limit);
  }

  txn(request: rpc.ITxnRequest): Promise<rpc.ITxnResponse> {
    return this.#call('KV', 'txn', request, CALL_MS);
  }

  /** The node answers by itself, so this costs the cluster no proposal. */
  async hasSpaceAlarm(): Promise<boolean> {
    const { errors } = await this.#call<rpc.IStatusResponse>('Maintenance', 'status', {}, CALL_MS);
    return errors.some((error) => error.includes('NOSPACE'));
  }

  async grantLease(seconds: number): Promise<string> {
    return (await this.#call<rpc.ILeaseGrantResponse>('Lease', 'leaseGrant', { TTL: seconds }, CALL_MS)).ID;
  }

  async revokeLease(ID: string, limit: number): Promise<void> {
    await this.#call('Lease', 'leaseRevoke', { ID }, limit);
  }

  /** False if the lease has run out. */
  async renewLease(ID: string): Promise<boolean> {
    const { TTL } = await this.#call<rpc.ILeaseKeepAliveResponse>('Lease', 'leaseKeepAlive', { ID }, CALL_MS);
    return Number(TTL) > 0;
  }

  /** Reads page by page, all at the revision of the first. */
  async list(range: Range, keysOnly = false): Promise<Listing> {
    const kvs: rpc.IKeyValue[] = [];
    const limit = keysOnly ? PAGE_KEYS * 4 : PAGE_KEYS;
    for (let key = range.key, revision = 0; ;) {
      const request = { ...range, key, revision, limit, keys_only: keysOnly };
      const page = await this.range(request, keysOnly ? CALL_MS : SLOW_CALL_MS);
      revision ||= Number(page.header.revision);
      kvs.push(...page.kvs);
      if (!page.more) return { revision, kvs };
      key = Buffer.concat([page.kvs.at(-1)!.key, Buffer.of(0)]);
    }
  }

  /** Passes on every event after `revision`, until the link ends. Resolves once etcd has set the watch up. */
  async watch(range: Range, revision: number, take: (events: rpc.IEvent[]) => void): Promise<void> {
    const [open, metadata] = await this.#prepare('Watch', 'watch', await this.#token);
    const stream = open(metadata);
    this.#calls.add(stream);
    const timer = setTimeout(() => this.end(new EtcdError('unreachable', 'no answer in time')), CALL_MS);
    await new Promise<void>((resolve, reject) => {
      void this.ended.then(reject);
      stream.on('error', (error) => this.end(error));
      stream.on('end', () => this.end(new Error('etcd ended the watch')));
      stream.on('data', (response: rpc.IWatchResponse) => {
        try {
          if (response.canceled) throw cancellationOf(response);
          if (response.created) resolve();
          if (this.open && response.events.length > 0) take(response.events);
        } catch (error) {
          this.end(error);
        }
      });
      stream.write({ create_request: { ...range, start_revision: revision + 1 } });
    }).finally(() => clearTimeout(timer));
    if (this.open) this.#channel.unref();
  }

  end(reason: unknown = new Error('the connection was closed')): void {
    if (this.#reason) return;
    this.#reason = EtcdError.from(reason);
    for (const call of this.#calls) call.cancel();
    this.#channel.close();
    this.#announceEnd(this.#reason);
  }

  async #call<T>(service: Service, name: string, request: object, limit: number): Promise<T> {
    for (let renewed = false; ; renewed = true) {
      const token = (this.#token ??= this.#logIn());
      try {
        return await this.#send<T>(service, name, request, limit, await token);
      } catch (thrown) {
        const error = this.#reason ?? EtcdError.from(thrown);
        if (error.unanswered) this.end(error);
        if (error.kind === 'full') this.#onFull();
        if (error.kind !== 'login' || renewed) throw error;
        if (this.#token === token) this.#token = undefined;
      }
    }
  }

  async #logIn(): Promise<string | undefined> {
    if (!this.#login) return undefined;
    try {
      type Reply = rpc.IAuthenticateResponse;
      return (await this.#send<Reply>('Auth', 'authenticate', this.#login, SLOW_CALL_MS, undefined)).token;
    } catch (error) {
      // So members can be given their login before etcd starts to ask for it.
      if (EtcdError.from(error).message.includes('authentication is not enabled')) return undefined;
      this.end(error);
      throw error;
    }
  }

  async #send<T>(service: Service, name: string, request: object, limit: number, token?: string): Promise<T> {
    const [method, metadata] = await this.#prepare(service, name, token);
    const options = { deadline: Date.now() + limit };
    let call: Stream;
    return new Promise<T>((resolve, reject) => {
      if (name === 'leaseKeepAlive') {
        call = method(metadata, options).on('data', resolve).on('error', reject);
        call.on('end', () => reject(new Error('etcd gave no answer'))).end(request);
      } else {
        call = method(request, metadata, options, (error: Error | null, reply: T) =>
          error ? reject(error) : resolve(reply),
        );
      }
      this.#calls.add(call);
    }).finally(() => this.#calls.delete(call));
  }

  async #prepare(service: Service, name: string, token?: string): ReturnType<Channel['prepare']> {
    const prepared = await this.#channel.prepare(service, name, token).catch((error: unknown) => {
      throw this.#reason ?? error;
    });
    if (this.#reason) throw this.#reason;
    return prepared;
  }
}

function cancellationOf({ compact_revision, cancel_reason }: rpc.IWatchResponse): EtcdError {
  return Number(compact_revision) > 0
    ? new EtcdError('compacted', 'etcd has compacted the changes that were due')
    : new EtcdError('refused', `etcd cancelled the watch: ${cancel_reason}`);
}
