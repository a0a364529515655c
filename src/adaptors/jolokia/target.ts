import type { MBeanConnection } from '../../jmx/runtime/connection';
import type { ObjectName } from '../../jmx/object-name';
import type { Registered } from '../../jmx/runtime/registered';

/** The one MBean that a name or a pattern stands for. */
export function targetOf(mbeans: MBeanConnection, name: ObjectName): Registered {
  const found = mbeans.query('getMBeanInfo', name.toString());
  // With none or several this throws, in the words that every route uses.
  if (found.length !== 1) mbeans.getMBeanInfo(name.toString());
  return found[0]!;
}
