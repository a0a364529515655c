// The MBeans that belong to the process, and so to each of its agents.
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import { modelOf } from '../model/model';
import { type MBeanHost, type ProcessMBean, processState } from '../process-state';
import { objectNameOf, type Registration, type Registry } from './registry';

const mbeans = (processState.mbeans ??= new Map());
const hosts = (processState.mbeanHosts ??= new Set());

/**
 * Registers an MBean in every agent of the process, running now or started later. It starts none, and loads no
 * server code. `name` overrides the declared one. Throws if the name is in use, here or in a running agent.
 */
export function registerMBean(mbean: object, name?: string): Registration {
  const objectName = objectNameOf(modelOf(mbean), name);
  const key = objectName.canonicalName;
  const entry: ProcessMBean = { mbean, name: objectName.toString() };
  if (mbeans.has(key) || [...hosts].some((host) => host.has(entry.name)))
    throw new Error(`An MBean is already registered as ${quoted(entry.name)}`);

  mbeans.set(key, entry);
  for (const host of hosts) host.add(entry);
  return {
    name: entry.name,
    unregister() {
      if (mbeans.get(key) !== entry) return;
      for (const host of hosts) host.remove(entry);
      // Only now, or a listener of one agent could take the name while another still holds it.
      if (mbeans.get(key) === entry) mbeans.delete(key);
    },
  };
}

/** Keeps the process's MBeans in a registry, until the returned function is called. Never throws. */
export function hostProcessMBeans(registry: Registry): () => void {
  const registrations = new Map<ProcessMBean, Registration>();
  const host: MBeanHost = {
    has: (name) => registry.query(name).length > 0,
    add(entry) {
      try {
        registrations.set(entry, registry.register(entry.mbean, entry.name, { builtIn: false }));
      } catch (error) {
        registry.log.warn(`${entry.name}, from registerMBean, is left out: ${messageOf(error)}`);
      }
    },
    remove(entry) {
      registrations.get(entry)?.unregister();
      registrations.delete(entry);
    },
  };
  for (const entry of mbeans.values()) host.add(entry);
  hosts.add(host);
  return () => {
    hosts.delete(host);
    for (const entry of registrations.keys()) host.remove(entry);
  };
}
