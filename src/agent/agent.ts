// The one place that puts the agent's parts together.
import { randomBytes } from 'node:crypto';
import { ConfigMBean } from '../../mbeans/config';
import { MetricsRoute } from '../adaptors/prometheus/route';
import { managedBy } from '../config/service/managed';
import { openConfigurations } from '../config/service/open';
import { LazyTrials } from '../config/trial/managed';
import { MBeanServer } from '../jmx/runtime/mbean-server';
import { hostProcessMBeans } from '../jmx/runtime/process-mbeans';
import { Registry } from '../jmx/runtime/registry';
import { Counters } from '../base/counters';
import { AgentLog } from '../base/logger';
import { followAccessFiles } from '../security/access-files';
import { Recogniser } from '../secrets/recogniser';
import { Gate } from '../security/gate';
import { consoleRoutes } from '../server/http/console-route';
import { resolveFolders } from '../settings/folders';
import { loadFramework } from '../settings/framework';
import { stateFolderOf } from '../state/state-folder';
import { messageOf } from '../base/thrown';
import { stateFolderOrWarn } from './announce';
import { Entrance } from './entrance';
import type { Fleet } from './etcd-fleet';
import type { GroupPart } from './group';
import { type LiveSettings, liveSettings } from './live-settings';
import { joinMembers } from './members';
import { startMonitoring } from './monitoring';
import { followMonitors } from './monitors';
import { offerTrials } from './trials';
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
    const ownToken =
      options.auth === false ? undefined : (context.settings.token ?? randomBytes(24).toString('hex'));
    const group = context.settings.group ? await joinGroup(options, context, ownToken) : undefined;
    const token = group ? group.token : ownToken;
    const services = await openServices(options, context, token, fleet, group);
    const metrics = new MetricsRoute();
    steps.push(() => metrics.close());
    const routes = [metrics, ...startMonitoring(services, () => group?.worker ?? null), ...consoleRoutes()];
    const guards = followMonitors(services);
    const entrance = new Entrance(services, routes, token, group);
    await entrance.open(options);
    const members = await joinMembers(services, fleet, group, () => entrance.url);
    await offerTrials(services, {
      members,
      guards,
      board: fleet?.trialBoard(),
      inGroup: group !== undefined,
    });
    // After the built-in MBeans, so that none of theirs can find its name taken.
    steps.push(hostProcessMBeans(services.registry));
    group?.open();
    const mbeans = new MBeanServer(services.registry);
    const agent: Agent = {
      get url() {
        return entrance.url;
      },
      token,
      mbeans,
      config: services.configurations.publicApi,
      register: (mbean, name) => mbeans.register(mbean, name),
      addMetrics: (source) => metrics.add(source),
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
        if (!closing) await entrance.open({ server, path });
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

  let live = liveSettings(options, folders, framework, process.env, log);
  // The preload flag has chosen a port for this worker alone, and a group has one for all.
  if (live.settings.group && !basics.keepAlive)
    live = liveSettings({ ...options, port: undefined }, folders, framework, process.env, log);
  const { settings, onReload: onSettings } = live;
  const registry = new Registry(() => settings['limits.callTimeout'], log);
  onClose(() => registry.close());
  // A group cannot do without the folder, and says why when it is joined.
  const stateFolder = settings.group ? stateFolderOf(folders.data) : stateFolderOrWarn(folders.data, log);
  return {
    ...basics,
    folders,
    framework,
    settings,
    onSettings,
    stateFolder,
    live,
    registry,
    counters: new Counters(),
  };
}

/** Only with a `store` is etcd's client loaded. */
function openFleet(context: AgentContext): Fleet | undefined {
  if (!context.settings.store) return undefined;
  return (require('./etcd-fleet') as typeof import('./etcd-fleet')).etcdFleet(context);
}

/** Only with `group` is that code loaded. */
function joinGroup(
  options: AgentOptions,
  context: AgentContext,
  token: string | undefined,
): Promise<GroupPart> {
  return (require('./group') as typeof import('./group')).GroupPart.join(options, context, token);
}

async function openServices(
  options: AgentOptions,
  { live, ...context }: AgentContext & { live: LiveSettings },
  token: string | undefined,
  fleet: Fleet | undefined,
  group: GroupPart | undefined,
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
    throttle: group?.throttle,
    worker: () => group?.worker,
    secrets,
    isSecretProperty: (pid, key, value) => configurations.isSecret(pid, key, value),
  });
  onClose(() => gate.close());
  followAccessFiles(ownFiles, gate);

  const trials = new LazyTrials();
  const configMBean = new ConfigMBean({
    as: (caller) => managedBy(gate.configAccessOf(caller), configurations),
    onChange: (listener) => configurations.publicApi.onChange(listener),
    trialsAs: (caller) => trials.as(gate.configAccessOf(caller)),
    onTrial: (listener) => (trials.onEvent = listener),
  });
  registry.register(configMBean, `org.apache.karaf:type=config,name=${framework.name}`);
  return { ...context, configurations, ownFiles, gate, trials };
}
