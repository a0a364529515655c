import { Monitor } from '../../mbeans/monitor';
import type { Guards } from '../config/trial/member';
import type { Monitors } from '../monitor/monitors';
import { VIEWER } from '../security/rules/roles';
import type { AgentServices } from './context';
import { MONITOR_FILES } from './own-file-kinds';

/** Keeps a monitor for each monitor file. They are also what guards a trial. */
export function followMonitors({ ownFiles, registry, gate, log, onClose }: AgentServices): Guards {
  const listeners = new Set<() => void>();
  let monitors: Monitors | undefined;
  let closed = false;
  // Loaded with the first monitor file.
  const loaded = (): Monitors =>
    (monitors ??= new (require('../monitor/monitors') as typeof import('../monitor/monitors')).Monitors({
      register: (state, name) => registry.register(new Monitor(state), name),
      mbeans: gate.connectionFor({ user: 'monitor', roles: [VIEWER] }),
      log,
      onSample: () => listeners.forEach((listener) => listener()),
    }));
  ownFiles.follow(MONITOR_FILES, (files) => {
    if (!closed && (monitors || files.size > 0)) loaded().update(files);
  });
  // The files are followed for a while after this, and must start nothing.
  onClose(() => {
    closed = true;
    monitors?.close();
  });
  return {
    all: () => monitors?.all() ?? new Map(),
    onSample(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}
