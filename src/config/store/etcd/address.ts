import { resolve } from 'node:path';
import type { Settings } from '../../../settings/settings';

const FORM = /^etcd:\/\/([^/]+)((?:\/[\w.~-]+)+)\/?$/;
const HOST = /^([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i;
const ETCD_PORT = 2379;

/** Where a store is, and how to get in. */
export interface Address {
  /** Holds no credential, and so may be shown. */
  readonly url: string;
  /** Each as `host:port`. */
  readonly hosts: readonly string[];
  /** Such as `/acme/prod`. */
  readonly prefix: string;
  readonly login?: { readonly name: string; readonly password: string };
  /** Paths of PEM files. Without `ca`, the system's authorities are trusted. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

/** Relative paths start at `base`. An error never repeats the URL, which may hold a password. */
export function addressOf(settings: Settings, base: string): Address {
  const { 'store.user': name, 'store.password': password } = settings;
  if (!name !== !password) throw new Error('A login to etcd needs both store.user and store.password');
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((part) => {
    const path = settings[`store.tls.${part}`];
    return path && resolve(base, path);
  });
  if (!cert !== !key) throw new Error('A certificate for etcd needs both store.tls.cert and store.tls.key');
  return {
    ...parseUrl(settings.store ?? ''),
    login: name && password ? { name, password } : undefined,
    tls: settings['store.tls'] || ca || cert ? { ca, cert, key } : undefined,
  };
}

function parseUrl(text: string): Pick<Address, 'url' | 'hosts' | 'prefix'> {
  if (text.includes('@')) {
    throw new Error('The store URL must hold no login: use the settings store.user and store.password');
  }
  const [, list = '', prefix = ''] = FORM.exec(text) ?? [];
  const hosts = list.split(',').map((each) => {
    const [, host, port = ETCD_PORT] = HOST.exec(each.trim()) ?? [];
    if (host && Number(port) > 0 && Number(port) < 65_536) return `${host}:${port}`;
    throw new Error(
      'The store must be etcd://host:port[,host:port]/prefix, with a prefix of letters, digits and . _ ~ - /',
    );
  });
  return { url: `etcd://${hosts.join(',')}${prefix}`, hosts, prefix };
}
