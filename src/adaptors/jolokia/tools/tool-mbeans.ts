// The MBeans that exist only for Jolokia's clients. They have a registry of their own, which no other route sees.
import type { Logger } from '../../../base/logger';
import { Attribute, MBean, Operation } from '../../../jmx/model/decorators';
import { IsInt } from '../../../jmx/model/validators';
import { ObjectName } from '../../../jmx/object-name';
import { currentCaller } from '../../../jmx/runtime/caller';
import { Registry } from '../../../jmx/runtime/registry';
import type { Gate } from '../../../security/gate';
import type { Session } from '../../../security/session';
import type { NotificationClients } from '../state/clients';
import type { History } from '../state/history';
import type { Delivery } from '../state/listener';
import { View } from './view';
import { HistoryMBean } from './history-mbean';
import { Rights } from './rights';

@MBean('hawtio:type=TreeWatcher', {
  className: 'TreeWatcher',
  description: 'Tells when to list the MBeans again',
})
class TreeWatcher {
  readonly #watched: Registry;

  constructor(watched: Registry) {
    this.#watched = watched;
  }

  @Attribute({ description: 'Rises whenever an MBean comes or goes', type: Number, constraints: [IsInt()] })
  get counter(): number {
    return this.#watched.changes;
  }
}

/** Hawtio polls this wherever it finds the domain, and each miss would count among the agent's errors. */
@MBean('hawtio:type=Registry', {
  className: 'PluginRegistry',
  description: 'The agent has no plugins for Hawtio',
})
class PluginRegistry {
  @Attribute({ description: 'How often a plugin has come or gone', type: Number, constraints: [IsInt()] })
  readonly updateCounter: number = 0;
}

@MBean(undefined, { className: 'NotificationStore', description: 'Holds notifications until you pull them' })
class NotificationStore {
  readonly #clients: NotificationClients;
  readonly #session: () => Session;

  constructor(clients: NotificationClients, session: () => Session) {
    this.#clients = clients;
    this.#session = session;
  }

  @Operation({
    description: "Gives a listener's notifications, and forgets them",
    impact: 'ACTION_INFO',
    params: [
      { name: 'client', description: 'The id that register gave', type: String },
      { name: 'handle', description: 'The handle that add gave', type: String },
    ],
    returns: { type: Object },
  })
  pull(client: string, handle: string): Delivery {
    const session = this.#session();
    return this.#clients.use(client, session).listener(handle).take(session);
  }
}

export class ToolMBeans {
  /** The name of the MBean to pull notifications from. */
  readonly store: string;
  readonly #served: Registry;
  readonly #registry: Registry;
  readonly #views = new WeakMap<Session, View>();

  constructor(agentId: string, gate: Gate, log: Logger, history: History, clients: NotificationClients) {
    const registry = (this.#registry = new Registry(undefined, log));
    this.#served = gate.registry;
    const session = (): Session => gate.sessions.get(currentCaller())!;
    const agent = /^[\w.-]+$/.test(agentId) ? agentId : ObjectName.quote(agentId);
    this.store = `jolokia:type=NotificationStore,agent=${agent}`;
    registry.register(new NotificationStore(clients, session), this.store);
    // Where Jolokia 1 has it, and where Jolokia 2 does.
    registry.register(new HistoryMBean(history));
    registry.register(new HistoryMBean(history), `jolokia:type=History,agent=${agent}`);
    registry.register(new TreeWatcher(gate.registry));
    registry.register(new PluginRegistry());
    registry.register(new Rights(() => this.viewOf(session())));
  }

  viewOf(session: Session): View {
    let view = this.#views.get(session);
    if (!view) this.#views.set(session, (view = new View(session, this.#served, this.#registry)));
    return view;
  }
}
