import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Etcd3 } from 'etcd3';
import { startAgent } from '../../src/index';
import { clientOf } from '../config/service';
import { defer } from '../support/cleanup';
import { tempFolder } from '../support/folder';
import { inboxLogger } from '../support/inbox';
import { root } from '../support/project';

export const FLEET = 'mbean.agent:type=Fleet';

const script = () => import(pathToFileURL(join(root, 'scripts/etcd.mjs')).href);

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

/** A fresh prefix that holds `files`, with what an operator does to it by etcdctl, and a way to start members. */
export async function fleetOn(t, cluster, files = {}) {
  const prefix = `test/${randomUUID()}`;
  const url = cluster.url(prefix);
  const key = (path) => `/${prefix}/${path}`;
  // A client for each use, since one that has seen etcd die stays away for seconds.
  const etcd = async (use) => {
    const client = new Etcd3({ hosts: cluster.hosts, grpcOptions: { 'grpc.enable_http_proxy': 0 } });
    try {
      return await use(client);
    } finally {
      client.close();
    }
  };
  const put = (path, value) => etcd((client) => client.put(key(path)).value(value).exec());
  const fleet = {
    prefix,
    url,
    key,
    etcd,
    put,
    save: (name, content) => put(`files/${name}`, content),
    remove: (name) =>
      etcd((client) =>
        client
          .delete()
          .key(key(`files/${name}`))
          .exec(),
      ),
    read: async (name) => (await etcd((client) => client.get(key(`files/${name}`)).string())) ?? undefined,
    /** Every key below `path`, with its value. */
    dump: (path = '') => etcd((client) => client.getAll().prefix(key(path)).strings()),
    compact: () =>
      etcd(async (client) => {
        const { header } = await client.put('/elsewhere').value('').exec();
        await client.kv.compact({ revision: header.revision, physical: true });
      }),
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
  };
  const server = createServer({ noDelay: true }, (near) => {
    if (relay.refusing) return void near.destroy();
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
