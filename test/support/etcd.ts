import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { startAgent } from '../../src/index';
import { clientOf } from '../config/service';
import { defer } from './cleanup';
import { tempFolder } from './folder';
import { inboxLogger } from './inbox';
import { root } from './project';

export const FLEET = 'mbean.agent:type=Fleet';

const script = () => import(pathToFileURL(join(root, 'scripts/tools/etcd.mjs')).href);

/** Declares the tests where etcd can be had. They may share the node that `shared` gives. */
export function withEtcd(declare: (shared: () => Promise<any>) => unknown) {
  void script().then(async ({ findEtcd, startEtcd }) => {
    const { skip } = await findEtcd();
    if (skip) return test('the tests that need etcd', { skip }, () => {});
    let cluster;
    after(async () => (await cluster)?.close());
    declare(() => (cluster ??= startEtcd()));
  });
}

/** An etcd for one test alone, which may kill it. */
export async function ownEtcd(t, options = {}) {
  const cluster = await (await script()).startEtcd(options);
  defer(t, () => cluster.close());
  return cluster;
}

const decode = (base64 = '') => Buffer.from(base64, 'base64').toString();

/** The range of the keys that start with `prefix`. */
export const below = (prefix) => ({
  key: Buffer.from(prefix),
  range_end: Buffer.from(prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1)),
});

export async function dump(cluster, prefix, token?): Promise<Record<string, string>> {
  const { kvs = [] } = await cluster.call('kv/range', below(prefix), token);
  return Object.fromEntries(kvs.map(({ key, value }) => [decode(key), decode(value)]));
}

/** A fresh prefix that holds `files`, with what an operator does to it by etcdctl, and a way to start members. */
export async function fleetOn(t, cluster, files = {}) {
  const prefix = `test/${randomUUID()}`;
  const url = cluster.url(prefix);
  const key = (path) => `/${prefix}/${path}`;
  const at = (path) => ({ key: Buffer.from(key(path)) });
  const put = (path, value) => cluster.call('kv/put', { ...at(path), value: Buffer.from(value) });
  const get = async (path) => (await cluster.call('kv/range', at(path))).kvs?.[0];
  const fleet = {
    prefix,
    url,
    key,
    /** Calls etcd's JSON API. */
    etcd: cluster.call,
    put,
    /** A key as etcd's JSON API describes it. */
    get,
    delete: (path) => cluster.call('kv/deleterange', at(path)),
    save: (name, content) => put(`files/${name}`, content),
    remove: (name) => fleet.delete(`files/${name}`),
    read: (name) => get(`files/${name}`).then((kv) => kv && decode(kv.value)),
    /** Every key below `path`, with its value. */
    dump: (path = '') => dump(cluster, key(path)),
    compact: cluster.compact,
    start: (options = {}) => startMember(t, { store: url, ...options }),
  };
  for (const [name, content] of Object.entries(files)) await fleet.save(name, content);
  return fleet;
}

export async function startMember(t, { base = tempFolder(t), ...options }: any) {
  const logger = inboxLogger();
  const agent = await startAgent({ base, port: false, logger, ...options });
  defer(t, () => agent.close());
  return {
    ...(options.name ? {} : clientOf(agent.mbeans)),
    agent,
    base,
    config: agent.config,
    log: logger.lines,
    fleet: (attribute): Promise<any> => agent.mbeans.getAttribute(FLEET, attribute),
    close: () => agent.close(),
  } as any;
}

/** A relay in front of a node, which can lose what passes in either direction. */
export async function relayTo(t, host) {
  const sockets = new Set<any>();
  const relay = {
    host: '',
    refusing: false,
    dropRequests: false,
    dropReplies: false,
    /** Breaks every connection, and takes new ones only if `refusing` is false. */
    cut(refusing) {
      Object.assign(relay, { refusing, dropRequests: false, dropReplies: false });
      for (const socket of sockets) socket.destroy();
    },
    onDropped: () => {},
    onRefused: () => {},
  };
  const server = createServer({ noDelay: true }, (near) => {
    if (relay.refusing) {
      near.destroy();
      return relay.onRefused();
    }
    const far = connect({ host: '127.0.0.1', port: Number(host.split(':')[1]), noDelay: true });
    for (const [from, to, drop] of [
      [near, far, 'dropRequests'],
      [far, near, 'dropReplies'],
    ] as const) {
      sockets.add(from);
      from.on('data', (chunk) => (relay[drop] ? relay.onDropped() : to.write(chunk)));
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(t, () => {
    relay.cut(true);
    server.close();
  });
  relay.host = `127.0.0.1:${(server.address() as any).port}`;
  return relay;
}
