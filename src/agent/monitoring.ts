import { AgentFigures } from '../../mbeans/runtime/agent-metrics';
import { Diagnostics } from '../../mbeans/runtime/diagnostics';
import { EventLoop } from '../../mbeans/runtime/event-loop';
import { observeCollections } from '../../mbeans/runtime/garbage-collector';
import { Logging } from '../../mbeans/runtime/logging';
import { Memory } from '../../mbeans/runtime/memory';
import { OperatingSystem } from '../../mbeans/runtime/operating-system';
import { Runtime } from '../../mbeans/runtime/runtime';
import { monitoringRoutes } from '../adaptors/routes';
import type { DiagnosticFiles } from '../diagnostics/files';
import { Watchdog } from '../diagnostics/watchdog/watchdog';
import type { Route } from '../server/http/exchange';
import type { AgentServices } from './context';

/** Registers the runtime MBeans, and returns the routes that monitoring tools use. */
export function startMonitoring(services: AgentServices, worker: () => string | null): Route[] {
  registerRuntime(services, startWatchdog(services, worker));
  return monitoringRoutes(services.framework.name, services.onClose);
}

/** `worker` gives this process's name in its group. */
function startWatchdog(
  { settings, onSettings, stateFolder, log, onClose }: AgentServices,
  worker: () => string | null,
): Watchdog {
  const watchdog = new Watchdog({ stateFolder, log, worker });
  onClose(() => watchdog.close());
  onSettings(() => watchdog.watch(settings.watchdog));
  watchdog.watch(settings.watchdog);
  return watchdog;
}

function registerRuntime(
  { registry, framework, counters, settings, log, stateFolder, keepAlive, onClose }: AgentServices,
  watchdog: Watchdog,
): void {
  const eventLoop = new EventLoop(watchdog);
  onClose(() => eventLoop.close());
  let files: DiagnosticFiles | undefined;
  const maxSize = (): number | undefined => settings['diagnostics.maxSize'];
  // Loaded at the first use.
  const diagnosticFiles = (): DiagnosticFiles =>
    (files ??= new (require('../diagnostics/files') as typeof import('../diagnostics/files')).DiagnosticFiles(
      { stateFolder, maxSize, log, keepAlive },
    ));
  onClose(() => files?.close());
  onClose(observeCollections((mbean, name) => registry.register(mbean, name)));
  const mbeans = [
    new Memory(),
    eventLoop,
    new Runtime(),
    new OperatingSystem(),
    new Diagnostics(diagnosticFiles),
    new Logging(log),
    new AgentFigures(framework.name, counters),
  ];
  for (const mbean of mbeans) registry.register(mbean);
}
