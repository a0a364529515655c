// Starts each server in a process of its own, as `{ label, child, url }`.
import { baseFolder } from './base-folder.mjs';
import { startJava } from './java.mjs';
import { program } from './lab.mjs';

/** The agent's process, before any agent runs in it. */
export const agentProcess = (lab, profile) => lab.node(program('agent'), { flags: ['--expose-gc'], profile });

/** `pools` is the number of MBeans with ten attributes, beside the one cache. */
export async function agent(lab, { pools = 0, ...contents } = {}) {
  const base = baseFolder(lab, contents);
  const child = agentProcess(lab, 'agent');
  const { url, token } = await child.ask('start', base);
  await child.ask('addPools', pools);
  const at = (route) => url.replace(/^ws(.*)rpc$/, `http$1${route}`);
  return {
    label: 'mbean-agent',
    child,
    url,
    token,
    base,
    jolokiaUrl: at('jolokia'),
    metricsUrl: at('metrics'),
  };
}

async function nodePeer(lab, label, name, argument) {
  const child = lab.node(program(name));
  return { label, child, url: await child.ask('start', argument) };
}

export const floor = (lab) => nodePeer(lab, 'bare ws', 'floor');
export const jayson = (lab, pids) => nodePeer(lab, 'stock jayson', 'stock-jayson', pids);
export const broadcaster = (lab) => nodePeer(lab, 'bare ws', 'broadcaster', lab.folder());

/** It serves the series of `scrape`. */
export async function promClient(lab, scrape) {
  const { url, ...peer } = await nodePeer(lab, 'prom-client', 'prom-client', scrape);
  return { ...peer, metricsUrl: url };
}

export async function jolokia(lab, { pools = 0 } = {}) {
  const child = await startJava(lab, 'JolokiaServer');
  return { label: 'Jolokia', child, jolokiaUrl: await child.ask('start', pools), jvm: true };
}

export async function rmi(lab) {
  const child = await startJava(lab, 'RmiServer');
  return { label: 'JMX RMI', child, url: await child.ask('start', 0), jvm: true };
}
