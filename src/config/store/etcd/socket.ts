import { readFileSync } from 'node:fs';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { messageOf } from '../../../base/thrown';
import type { Address } from './address';
import { EtcdError } from './etcd-error';

/** Connects to `host:port`. The PEM files are read each time, so that renewed ones take effect. */
export function socketTo(node: string, tls: Address['tls']): Socket {
  const colon = node.lastIndexOf(':');
  const [host, port] = [node.slice(0, colon).replace(/^\[|\]$/g, ''), Number(node.slice(colon + 1))];
  if (!tls) return connect({ host, port });
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((part) =>
    using(`store.tls.${part}`, () => (tls[part] === undefined ? undefined : readPem(tls[part]))),
  );
  // TLS allows no IP address as a server name. The certificate is then checked against `host`.
  const servername = isIP(host) ? undefined : host;
  return using('store.tls.cert and store.tls.key', () =>
    connectTls({ host, port, servername, ca, cert, key, ALPNProtocols: ['h2'] }),
  );
}

function readPem(path: string): Buffer {
  const pem = readFileSync(path);
  if (!pem.includes('-----BEGIN ')) throw new Error(`${path} is no PEM file`);
  return pem;
}

function using<T>(settings: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new EtcdError('refused', `cannot use ${settings}: ${messageOf(error)}`);
  }
}
