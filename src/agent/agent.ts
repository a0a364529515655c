// The one place that puts the agent's parts together.
import { randomBytes } from 'node:crypto';
import { ConfigMBean } from '../../mbeans/config';
import { managedBy } from '../config/service/managed';
import { openConfigurations } from '../config/service/open';
import { MBeanServer } from '../jmx/runtime/mbean-server';
import { hostProcessMBeans } from '../jmx/runtime/process-mbeans';
import { Registry } from '../jmx/runtime/registry';
import { nextTurn } from '../base/slices';
import { Figures } from '../base/counters';
import { AgentLog } from '../base/logger';
import { followAccessFiles } from '../security/access-files';
import { Recogniser } from '../secrets/recogniser';
import { Gate } from '../security/gate';
import { consoleRoutes } from '../server/http/console-route';
import type { Route } from '../server/http/exchange';
import { attach, type Endpoint, listen } from '../server/endpoint';
import { resolveFolders } from '../settings/folders';
import { loadFramework } from '../settings/framework';
import { messageOf } from '../base/thrown';
import { announce, stateFolderOrWarn } from './announce';
import type { Fleet } from './etcd-fleet';
import { type LiveSettings, liveSettings } from './live-settings';
import { startMonitoring } from './monitoring';
import type { Agent, AgentOptions } from './options';
import { optionSlips } from './option-slips';
import { ownFileKinds } from './own-file-kinds';
import { enrolAgent } from './process-agents';
import type { AgentContext, AgentServices } from './context';

export type { Agent, AgentOptions };

/** Resolves once the configurations are loaded and the agent listens. If it rejects, nothing is left running. */
export function startAgent(options: AgentOptions = {}): Promise<Agent> {
  return launch(options, true);
}

/** `AgentContext` describes the two flags. */
export async function launch(
  options: AgentOptions,
  keepAlive: boolean,
  waitsForPort = false,
): Promise<Agent> {
  const log = new AgentLog(options.logger);
  const steps: (() => unknown)[] = [];
  const enrolment = enrolAgent(options);
  const undoAll = async (): Promise<void> => {
    enrolment.leave();
    for (const step of steps.toReversed()) {
      try {
        await step();
      } catch (error) {
        log.error(`While stopping: ${messageOf(error)}`);
      }
    }
  };
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= undoAll());

  try {
    const context = openContext(options, {
      log,
      keepAlive,
      waitsForPort,
      onClose: (step) => steps.push(step),
    });
    const fleet = openFleet(context);
    const token =
      options.auth === false ? undefined : (context.settings.token ?? randomBytes(24).toString('hex'));
    const services = await openServices(options, context, token, fleet);
    const routes = [...startMonitoring(services), ...consoleRoutes()];
    let endpoint = await openEndpoint(options, services, routes, token);
    await fleet?.join(services, () => endpoint?.url);
    // After the built-in MBeans, so that none of theirs can find its name taken.
    steps.push(hostProcessMBeans(services.registry));
    const mbeans = new MBeanServer(services.registry);
    const agent: Agent = {
      get url() {
        return endpoint?.url;
      },
      token,
      mbeans,
      config: services.configurations.publicApi,
      register: (mbean, name) => mbeans.register(mbean, name),
      close,
    };
    const { folders, framework, settings } = context;
    enrolment.started({
      agent,
      options,
      folders,
      framework,
      settings,
      redirectLog: (logger) => log.redirect(logger),
      async attach(server, path) {
        if (!closing) endpoint = await openEndpoint({ server, path }, services, routes, token);
      },
    });
    return agent;
  } catch (error) {
    await close();
    throw error;
  }
}

function openContext(
  options: AgentOptions,
  basics: Pick<AgentContext, 'log' | 'keepAlive' | 'waitsForPort' | 'onClose'>,
): AgentContext & { live: LiveSettings } {
  const { log, onClose } = basics;
  const folders = resolveFolders(options, process.env);
  for (const slip of optionSlips(options, folders, process.env)) log.warn(slip);
  const framework = loadFramework(folders, options.properties ?? {}, options.name, process.env);
  for (const warning of framework.warnings) log.warn(warning);

  const live = liveSettings(options, folders, framework, process.env, log);
  const { settings } = live;
  const registry = new Registry(() => settings['limits.callTimeout'], log);
  onClose(() => registry.close());
  const stateFolder = stateFolderOrWarn(folders.data, log);
  return { ...basics, folders, framework, settings, stateFolder, live, registry, figures: new Figures() };
}

/** Only with a `store` is etcd's client loaded. */
function openFleet(context: AgentContext): Fleet | undefined {
  if (!context.settings.store) return undefined;
  return (require('./etcd-fleet') as typeof import('./etcd-fleet')).etcdFleet(context);
}

async function openServices(
  options: AgentOptions,
  { live, ...context }: AgentContext & { live: LiveSettings },
  token: string | undefined,
  fleet: Fleet | undefined,
): Promise<AgentServices> {
  const { settings, registry, framework, onClose } = context;
  const secrets = new Recogniser(settings.secretPattern);
  const configurations = await openConfigurations({
    ...context,
    env: process.env,
    secrets,
    envOverrides: settings.envOverrides,
    historyKeep: settings['history.keep'],
    filterDepth: settings['limits.depth'],
    callTimeout: () => settings['limits.callTimeout'],
    ownKinds: ownFileKinds(live.kind),
    createStore: fleet?.createStore,
  });
  onClose(() => configurations.close());
  const { ownFiles } = configurations;
  live.follow(ownFiles);

  const gate = new Gate({
    ...context,
    token,
    authenticate: options.authenticate,
    secrets,
    isSecretProperty: (pid, key, value) => configurations.isSecret(pid, key, value),
  });
  onClose(() => gate.close());
  followAccessFiles(ownFiles, gate);

  const configMBean = new ConfigMBean({
    as: (caller) => managedBy(gate.configAccessOf(caller), configurations),
    onChange: (listener) => configurations.publicApi.onChange(listener),
  });
  registry.register(configMBean, `org.apache.karaf:type=config,name=${framework.name}`);
  return { ...context, configurations, ownFiles, gate };
}

async function openEndpoint(
  options: AgentOptions,
  services: AgentServices,
  routes: Route[],
  token: string | undefined,
): Promise<Endpoint | undefined> {
  const { settings, gate, figures, log, stateFolder, onClose } = services;
  const served = { settings, gate, figures, log, routes };
  if (!options.server && options.port === false) return undefined;

  const endpoint = options.server
    ? attach(options.server, options.path ?? '/mbean', served)
    : await listen(services.folders.base, services, served);
  onClose(async () => {
    // The writes under way finish first, so that their replies still go out.
    await services.configurations.close();
    await nextTurn();
    await endpoint.close();
  });
  if (stateFolder) onClose(announce(endpoint, token, stateFolder, services));
  return endpoint;
}
