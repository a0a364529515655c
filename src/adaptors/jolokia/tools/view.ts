import type { Action, MBeanModel } from '../../../jmx/model/model';
import type { ObjectName } from '../../../jmx/object-name';
import { MBeanConnection } from '../../../jmx/runtime/connection';
import { type Guard, UNGUARDED } from '../../../jmx/runtime/guard';
import type { Registered } from '../../../jmx/runtime/registered';
import type { Registry } from '../../../jmx/runtime/registry';
import type { Session } from '../../../security/session';

const TOOL_DOMAINS = new Set(['hawtio', 'jolokia']);

/** The MBeans that one login sees on this route: the application's, and those for tools where their names are free. */
export class View {
  readonly session: Session;
  readonly #served: Registry;
  readonly #toolRegistry: Registry;
  #toolConnection: MBeanConnection | undefined;

  constructor(session: Session, served: Registry, tools: Registry) {
    this.#served = served;
    this.session = session;
    this.#toolRegistry = tools;
  }

  /** The connection to those for tools. */
  get tools(): MBeanConnection {
    return (this.#toolConnection ??= new MBeanConnection(this.#toolRegistry, guardOfTools(this.session)));
  }

  /** The connection for a call to one MBean. A pattern means one for tools only if it matches no other. */
  connectionTo(name: ObjectName): MBeanConnection {
    const { mbeans } = this.session;
    const isTool =
      TOOL_DOMAINS.has(name.domain) &&
      this.toolsMatching(name).length > 0 &&
      (!this.session.mayBrowse || mbeans.query('search', name.toString()).length === 0);
    return isTool ? this.tools : mbeans;
  }

  /** The one MBean that a name or a pattern stands for, and the connection to it. */
  target(name: ObjectName): { mbeans: MBeanConnection; mbean: Registered } {
    const mbeans = this.connectionTo(name);
    const found = mbeans.query('getMBeanInfo', name.toString());
    // With none or several this throws, in the words that every route uses.
    if (found.length !== 1) mbeans.getMBeanInfo(name.toString());
    return { mbeans, mbean: found[0]! };
  }

  /** Asks for no right, so it serves only to give a type to values that the caller has been allowed to read. */
  modelOf(name: ObjectName): MBeanModel | undefined {
    return (this.#served.candidates(name)[0] ?? this.#toolRegistry.candidates(name)[0])?.model;
  }

  /** Sorted by name. `method` names the call in a denial. */
  query(method: string, name: ObjectName): Registered[] {
    const found = this.session.mbeans.query(method, name.toString());
    const tools = this.toolsMatching(name);
    return tools.length === 0 ? found : [...found, ...tools].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  toolsMatching(name: ObjectName): Registered[] {
    return this.#toolRegistry
      .candidates(name)
      .filter(({ objectName }) => TOOL_DOMAINS.has(objectName.domain) && name.matches(objectName))
      .filter(({ objectName }) => this.#served.candidates(objectName).length === 0);
  }

  /** Whether some arguments would be allowed. */
  allows(mbean: Registered, action: Action): boolean {
    const isTool = this.#toolRegistry.candidates(mbean.objectName)[0] === mbean;
    return isTool ? this.session.mayBrowse : this.session.allows(mbean, action);
  }
}

/** All that can be done to an MBean. */
export function actionsOf({ attributes, operations }: MBeanModel): Action[] {
  const actions: Action[] = [...operations.values()].flat();
  for (const { get, set, reading, writing } of attributes.values()) {
    if (get) actions.push(reading);
    if (set) actions.push(writing);
  }
  return actions;
}

/**
 * An MBean for tools touches only what is its caller's own, and has masked what it gives. So it needs the viewer
 * role and no rule: Karaf's `* = admin` would otherwise break a viewer's tools.
 */
function guardOfTools(session: Session): Guard {
  return {
    ...UNGUARDED,
    get caller() {
      return session.caller;
    },
    get mayBrowse() {
      return session.mayBrowse;
    },
    checkBrowsing: (method) => session.checkBrowsing(method),
    allows(_, { name }) {
      session.checkBrowsing(name);
      return true;
    },
  };
}
