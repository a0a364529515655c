// All that is used of etcd3: its gRPC clients for one endpoint. Its higher layers are left out, because they
// send a failed transaction again unasked, resume a watch from the newest revision even where older events are
// still due, cannot demand a leader, and never close the connection of a login.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import { Etcd3, type IOptions } from 'etcd3';
import { messageOf } from '../../../text/thrown';
import type { Address } from './address';
import { EtcdError } from './etcd-error';

export type Service = 'KV' | 'Watch' | 'Lease' | 'Auth' | 'Maintenance';
export type Stream = Duplex & { cancel(): void };
/** A gRPC method. Without a request and a callback, it opens a stream. */
export type Method = (...args: unknown[]) => Stream;

const ONCE = { execute: (attempt: () => unknown) => attempt() } as never;

export class Channel extends Etcd3 {
  #watchClient: unknown;

  constructor(host: string, tls: Address['tls']) {
    super({
      hosts: host,
      credentials: tls && credentialsOf(tls),
      faultHandling: { global: ONCE, host: () => ONCE },
      grpcOptions: {
        'grpc.enable_retries': 0,
        'grpc.enable_channelz': 0,
        'grpc.enable_http_proxy': 0,
        'grpc.service_config_disable_resolution': 1,
        'grpc.max_receive_message_length': -1,
        // etcd hangs up on a client that pings more often than every 5 s.
        'grpc.keepalive_time_ms': 10_000,
        'grpc.keepalive_timeout_ms': 5000,
        // Clients with equal options share a connection: this one's services do, and no others.
        'mbean.channel': randomUUID(),
      },
    });
  }

  /** A method, and the metadata to call it with. A node without a leader refuses the call, and ends a stream. */
  prepare(service: Service, name: string, token: string | undefined): Promise<[Method, unknown]> {
    return this.pool.withConnection(service, ({ client, metadata }): [Method, unknown] => {
      metadata.set('hasleader', 'true');
      if (token) metadata.set('token', token);
      if (service === 'Watch') this.#watchClient = client;
      return [(client as unknown as Record<string, Method>)[name]!.bind(client), metadata];
    });
  }

  /**
   * Lets the process end although a watch is open. A call still holds it, by the timer of its deadline.
   * grpc-js has no option for this, so a test guards the way to its session.
   */
  unref(): void {
    type Subchannel = { getRealSubchannel?(): { transport?: { session?: { unref(): void } } } };
    type Client = { getChannel(): { internalChannel?: { wrappedSubchannels?: Iterable<Subchannel> } } };
    for (const each of (this.#watchClient as Client).getChannel().internalChannel?.wrappedSubchannels ?? []) {
      each.getRealSubchannel?.().transport?.session?.unref();
    }
  }
}

/** Read for each connection, so that renewed files take effect. */
function credentialsOf(tls: NonNullable<Address['tls']>): IOptions['credentials'] {
  const read = (part: keyof typeof tls): Buffer | undefined => {
    try {
      const pem = tls[part] === undefined ? undefined : readFileSync(tls[part]);
      if (pem?.includes('-----BEGIN ') === false) throw new Error(`${tls[part]} is no PEM file`);
      return pem;
    } catch (error) {
      throw new EtcdError('refused', `cannot use store.tls.${part}: ${messageOf(error)}`);
    }
  };
  return { rootCertificate: read('ca')!, certChain: read('cert'), privateKey: read('key') };
}
