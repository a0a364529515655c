import type { Agent } from '../agent/options';
import type { Logger } from '../base/logger';
import { messageOf } from '../base/thrown';
import { declarationsOf } from '../jmx/model/declarations';
import { modelOf } from '../jmx/model/model';
import { isRegisteredAnywhere } from '../jmx/runtime/emit';
import type { Registration } from '../jmx/runtime/registry';
import type { DiscoveryService } from './peer';

/** Registers each provider and controller that is an MBean. Throws, naming its class, if one cannot be registered. */
export function* registerProviders(
  discovery: DiscoveryService,
  agent: Agent,
  log: Logger,
): Generator<Registration> {
  // An alias has the same instance as its target.
  const seen = new Set<object>();
  for (const wrapper of [...discovery.getProviders(), ...discovery.getControllers()]) {
    const { instance } = wrapper;
    if (typeof instance !== 'object' || !instance || seen.has(instance)) continue;
    seen.add(instance);
    if (declarationsOf(instance).length === 0) continue;

    const subject = `The provider ${instance.constructor?.name ?? 'Object'}`;
    if (wrapper.isTransient || !wrapper.isDependencyTreeStatic()) {
      log.warn(
        `${subject} is not registered as an MBean: it is transient or request-scoped, so it has no one instance`,
      );
      continue;
    }
    try {
      const { name } = modelOf(instance);
      // One whose name is only known at run time registers itself.
      if (isRegisteredAnywhere(instance) && (name === undefined || agent.mbeans.isRegistered(name))) continue;
      if (name === undefined)
        log.warn(`${subject} is not registered as an MBean: give it a name with @MBean`);
      else yield agent.register(instance);
    } catch (error) {
      throw new Error(`${subject} cannot be registered as an MBean: ${messageOf(error)}`, { cause: error });
    }
  }
}
