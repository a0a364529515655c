// A throwaway etcd on free loopback ports, for tests and drills.
// `node scripts/tools/etcd.mjs [NODES]` runs one until Ctrl-C, and prints the URL to give to `--store`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findTool, TOOLS } from './system.mjs';

const READY_MS = 60_000;
const MOST_STARTS = 3;

export const findEtcd = () => findTool(TOOLS.etcd);

/**
 * Resolves once every node serves.
 *
 * @param {object} [options]
 * @param {number} [options.size] the number of nodes
 * @param {string[]} [options.flags] further flags for each node
 * @param {boolean} [options.tls] serve clients by HTTPS; `flags` must then name the certificates
 */
export async function startEtcd({ size = 1, flags = [], tls = false } = {}) {
  const tool = await findEtcd();
  if (tool.skip) throw new Error(tool.skip);
  for (let starts = 1; ; starts++) {
    const cluster = await createCluster(tool, size, flags, tls);
    try {
      await cluster.start();
      return cluster;
    } catch (error) {
      await cluster.close();
      // Another process may take a port between its choice and its use.
      if (starts === MOST_STARTS || !error.message.includes('address already in use')) throw error;
    }
  }
}

async function createCluster(tool, size, flags, tls) {
  const folder = mkdtempSync(join(tmpdir(), 'mbean-etcd-'));
  const ports = await freePorts(2 * size);
  const peerUrl = (index) => `http://127.0.0.1:${ports[size + index]}`;
  const peers = Array.from({ length: size }, (_, index) => `n${index}=${peerUrl(index)}`);
  const nodes = peers.map((_, index) => {
    const host = `127.0.0.1:${ports[index]}`;
    const clientUrl = `${tls ? 'https' : 'http'}://${host}`;
    return new EtcdNode(tool, host, join(folder, `n${index}`), [
      `--name=n${index}`,
      `--listen-client-urls=${clientUrl}`,
      `--advertise-client-urls=${clientUrl}`,
      `--listen-peer-urls=${peerUrl(index)}`,
      `--initial-advertise-peer-urls=${peerUrl(index)}`,
      `--initial-cluster=${peers.join(',')}`,
      // A lone node has nobody to wait for.
      ...(size === 1 ? ['--heartbeat-interval=10', '--election-timeout=100'] : []),
      ...flags,
    ]);
  });
  const hosts = nodes.map(({ host }) => host);
  const kill = () => Promise.all(nodes.map((node) => node.kill()));
  const call = (...request) => nodes.find((node) => node.running).call(...request);
  const abandon = () => nodes.forEach((node) => node.signal('SIGKILL'));
  process.on('exit', abandon);
  return {
    nodes,
    hosts,
    url: (prefix) => `etcd://${hosts.join(',')}/${prefix}`,
    start: () => Promise.all(nodes.map((node) => node.start())),
    kill,
    call,
    /** Drops every past revision. */
    async compact() {
      const { header } = await call('kv/range', { key: Buffer.from('/') });
      await call('kv/compaction', { revision: header.revision, physical: true });
    },
    async leader() {
      for (const node of nodes) if (node.running && (await node.metrics()).etcd_server_is_leader) return node;
      return undefined;
    },
    async close() {
      await kill();
      process.off('exit', abandon);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

class EtcdNode {
  #tool;
  #flags;
  #child;

  constructor(tool, host, dataFolder, flags) {
    this.host = host;
    this.dataFolder = dataFolder;
    this.#tool = tool;
    this.#flags = [`--data-dir=${dataFolder}`, ...flags];
  }

  get running() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }

  /** Resolves once it serves, for which it needs a quorum. It keeps the data of an earlier run. */
  start() {
    if (this.running) return Promise.resolve();
    // etcd reads every flag from a variable too, and older versions start on ARM only if told to.
    const env = Object.fromEntries(
      Object.entries(this.#tool.env).filter(([name]) => !name.startsWith('ETCD_')),
    );
    if (process.arch === 'arm64') env.ETCD_UNSUPPORTED_ARCH = 'arm64';
    const child = (this.#child = spawn(this.#tool.path, this.#flags, {
      env,
      stdio: ['ignore', 'ignore', 'pipe'],
    }));
    let log = '';
    let timer;
    return new Promise((resolve, reject) => {
      const fail = (what) => reject(new Error(`etcd ${what}:\n${log}`));
      timer = setTimeout(fail, READY_MS, 'never became ready');
      child.on('error', reject).on('close', () => fail('has exited'));
      child.stderr.on('data', (chunk) => {
        log = (log + chunk).slice(-100_000);
        if (log.includes('ready to serve client requests')) resolve();
      });
    }).finally(() => clearTimeout(timer));
  }

  signal(name) {
    this.#child?.kill(name);
  }

  async kill() {
    if (!this.running) return;
    this.signal('SIGKILL');
    await once(this.#child, 'exit');
  }

  /** Calls etcd's JSON API, as in `call('kv/put', { key, value })`. Buffers are sent, and come back, as base64. */
  async call(path, request = {}, token) {
    const response = await fetch(`http://${this.host}/v3/${path}`, {
      method: 'POST',
      headers: { connection: 'close', ...(token && { authorization: token }) },
      body: JSON.stringify(request, (_, value) =>
        value?.type === 'Buffer' ? Buffer.from(value.data).toString('base64') : value,
      ),
    });
    if (!response.ok) throw new Error(`etcd refused ${path}: ${await response.text()}`);
    return response.json();
  }

  /** Its Prometheus figures, each summed over its labels. */
  async metrics() {
    const text = await (await fetch(`http://${this.host}/metrics`)).text();
    const sums = {};
    for (const [, name, value] of text.matchAll(/^(\w+)(?:\{.*\})? (\S+)$/gm)) {
      sums[name] = (sums[name] ?? 0) + Number(value);
    }
    return sums;
  }
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const size = Number(process.argv[2] ?? 1);
  if (!Number.isInteger(size) || size < 1 || size > 9) {
    console.error('Usage: node scripts/tools/etcd.mjs [NODES], with 1 to 9 nodes');
    process.exit(2);
  }
  const cluster = await startEtcd({ size });
  console.log(cluster.url('demo'));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void cluster.close());
}
