import type { Agent, AgentOptions } from '../agent/options';
import { findAgent, type RunningAgent } from '../agent/process-agents';
import { AgentLog, type Logger } from '../base/logger';
import type { Binding } from '../config/service-api';
import { checkAdoption } from './adoption';
import type { FeatureOptions, MBeanModuleOptions } from './options';
import { type DiscoveryService, type HttpAdapterHost, nestLogger } from './peer';
import { registerProviders } from './providers';

/** The options of the agents that modules have started. Such an agent ends with its application, so no other adopts it. */
const owned = new WeakSet<AgentOptions>();

interface Parts {
  readonly running: RunningAgent;
  readonly options: MBeanModuleOptions;
  readonly log: Logger;
  readonly discovery: DiscoveryService;
  readonly http: HttpAdapterHost;
  /** Closes the agent, or gives an adopted one back. */
  readonly release: () => unknown;
}

/** An agent that follows the life of one Nest application. Nest calls the methods that start with `on`. */
export class ModuleAgent {
  readonly #parts: Parts;
  readonly #bindings: Binding<unknown>[] = [];
  readonly #unregisters: (() => void)[] = [];

  private constructor(parts: Parts) {
    this.#parts = parts;
  }

  static async open(
    options: MBeanModuleOptions = {},
    discovery: DiscoveryService,
    http: HttpAdapterHost,
  ): Promise<ModuleAgent> {
    const logger = options.logger ?? nestLogger();
    const log = new AgentLog(logger);
    const adopted = await findAgent((each) => !owned.has(each));
    if (adopted) {
      checkAdoption(options, adopted);
      const release = adopted.options.logger ? () => {} : adopted.redirectLog(logger);
      log.info(
        `Using the agent that this process already has${adopted.agent.url ? `, on ${adopted.agent.url}` : ''}`,
      );
      return new ModuleAgent({ running: adopted, options, log, discovery, http, release });
    }
    const running = await start(options, logger);
    if (running.agent.url) log.info(`mbean-agent is listening on ${running.agent.url}`);
    return new ModuleAgent({ running, options, log, discovery, http, release: () => running.agent.close() });
  }

  get agent(): Agent {
    return this.#parts.running.agent;
  }

  bind(
    pid: string,
    schema: new () => unknown,
    { factory, ...options }: FeatureOptions,
  ): Promise<Binding<unknown>> {
    return this.#orStop(() => {
      const binding = this.agent.config[factory ? 'bindFactory' : 'bind'](pid, schema, options);
      this.#bindings.push(binding);
      return binding;
    });
  }

  /** Nest has no server while it makes providers, which need the agent. So the agent is attached only now. */
  async onModuleInit(): Promise<void> {
    const { running, options, http, log } = this.#parts;
    if (!options.attach) return;
    await this.#orStop(async () => {
      const server = http.httpAdapter?.getHttpServer();
      if (!server)
        throw new Error(
          'The option attach needs an HTTP server, and this Nest application has none: give the agent a port',
        );
      await running.attach(server, options.path);
      server.once(
        'listening',
        () => this.agent.url && log.info(`mbean-agent is listening on ${this.agent.url}`),
      );
    });
  }

  /** By now each provider's `onModuleInit` has run, so no client meets one that is half ready. */
  onApplicationBootstrap(): Promise<void> {
    const { discovery, log } = this.#parts;
    return this.#orStop(() => {
      for (const registration of registerProviders(discovery, this.agent, log))
        this.#unregisters.push(() => registration.unregister());
    });
  }

  onModuleDestroy(): void {
    for (const unregister of this.#unregisters.splice(0)) unregister();
  }

  /** The last kind of hook, so that the application's last requests can still use the configurations. */
  async onApplicationShutdown(): Promise<void> {
    this.onModuleDestroy();
    for (const binding of this.#bindings.splice(0)) binding.close();
    await this.#parts.release();
  }

  /** Nest runs no shutdown hook after a start that fails. */
  async #orStop<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      await this.onApplicationShutdown();
      throw error;
    }
  }
}

async function start({ attach, ...given }: MBeanModuleOptions, logger: Logger): Promise<RunningAgent> {
  const clash = attach && (['server', 'port', 'host'] as const).find((key) => given[key] !== undefined);
  if (clash) throw new Error(`The option ${clash} cannot go with attach, which serves on Nest's own server`);
  const options: AgentOptions = { ...given, logger, ...(attach && { port: false, path: undefined }) };
  owned.add(options);
  const { startAgent } = require('../agent/agent') as typeof import('../agent/agent');
  const [, running] = await Promise.all([startAgent(options), findAgent((each) => each === options)]);
  return running!;
}
