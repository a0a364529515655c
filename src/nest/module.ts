import { quoted } from '../base/printable';
import { ModuleAgent } from './module-agent';
import type { FeatureOptions, MBeanModuleAsyncOptions, MBeanModuleOptions } from './options';
import { type DiscoveryService, type HttpAdapterHost, nestCore, nestLogger } from './peer';

/** The token that injects the `Agent`, in any module. */
export const MBEAN_AGENT = 'mbean-agent:agent';

/** The token that injects the `Binding` which `MBeanModule.forFeature` makes for this PID. */
export function bindingToken(pid: string): string {
  return `mbean-agent:binding:${pid}`;
}

/** Nest quotes a token that it cannot resolve, so this one says what is missing. */
const ROOT = 'MBeanModule.forRoot()';

/** What goes into a module's `imports`. */
export interface DynamicModule {
  /** The class that Nest knows it by. */
  module: new () => object;
}

/** By application. */
const agents = new WeakMap<object, Promise<ModuleAgent>>();

/** Gives a Nest application an agent, and registers each provider that has `@MBean`. */
export class MBeanModule {
  /** Nest makes an instance only if the class itself is imported, which starts nothing. */
  constructor() {
    nestLogger().warn('MBeanModule does nothing by itself: import MBeanModule.forRoot() in the root module');
  }

  /** Starts the agent, or adopts the preloaded one. Import it once, in the root module. */
  static forRoot(options: MBeanModuleOptions = {}): DynamicModule {
    return MBeanModule.forRootAsync({ useFactory: () => options });
  }

  /** Like `forRoot`, with options that come from other providers. */
  static forRootAsync({ imports = [], inject = [], useFactory }: MBeanModuleAsyncOptions): DynamicModule {
    if (typeof useFactory !== 'function')
      throw new TypeError('MBeanModule.forRootAsync needs useFactory, a function that returns the options');
    const nest = nestCore();
    const open = async (
      application: object,
      discovery: DiscoveryService,
      http: HttpAdapterHost,
      ...injected: unknown[]
    ): Promise<ModuleAgent> => {
      const first = agents.get(application);
      if (first) {
        await (await first).onApplicationShutdown();
        throw new Error(
          'MBeanModule.forRoot is imported twice: it is global, so import it in the root module alone',
        );
      }
      const opening = (async () => ModuleAgent.open(await useFactory(...injected), discovery, http))();
      agents.set(application, opening);
      return opening;
    };
    return dynamicModule({
      global: true,
      imports: [nest.DiscoveryModule, ...imports],
      providers: [
        {
          provide: ROOT,
          inject: [nest.ModulesContainer, nest.DiscoveryService, nest.HttpAdapterHost, ...inject],
          useFactory: open,
        },
        { provide: MBEAN_AGENT, inject: [ROOT], useFactory: ({ agent }: ModuleAgent) => agent },
      ],
      exports: [ROOT, MBEAN_AGENT],
    });
  }

  /** Binds a configuration to a class, for the importing module to inject by `bindingToken(pid)`. */
  static forFeature(pid: string, schema: new () => unknown, options: FeatureOptions = {}): DynamicModule {
    if (typeof schema !== 'function')
      throw new TypeError(`MBeanModule.forFeature needs a class to bind ${quoted(pid)} to`);
    const provide = bindingToken(pid);
    return dynamicModule({
      providers: [
        { provide, inject: [ROOT], useFactory: (root: ModuleAgent) => root.bind(pid, schema, options) },
      ],
      exports: [provide],
    });
  }
}

/** Each has a class of its own. Nest 10 compares modules by their text, and would keep one of two that look alike. */
function dynamicModule(metadata: object): DynamicModule {
  return { ...metadata, module: class MBeanModule {} };
}
