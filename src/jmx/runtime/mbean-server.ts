import { quoted } from '../../base/printable';
import { contain } from '../../base/thrown';
import { maskedMessageOf } from '../../secrets/mask';
import { MBeanConnection } from './connection';
import { jmxError } from '../errors';
import { UNGUARDED } from './guard';
import type { AttributeValues, MBeanInfo, Notification, ObjectInstance, Subscription } from '../info';
import type { Following } from './notifications';
import { type Registration, Registry } from './registry';

/**
 * A registry of MBeans, with the protocol's methods for use in the same process. It needs no socket.
 * Results and errors are those that a client with the admin role would get.
 */
export class MBeanServer {
  readonly #registry: Registry;
  readonly #connection: MBeanConnection;
  readonly #listeners = new Map<string, Following>();
  #listenersMade = 0;

  /** Makes a registry of its own, which no agent serves. */
  constructor();
  /** @internal */
  constructor(registry: Registry);
  constructor(registry: Registry = new Registry()) {
    this.#registry = registry;
    this.#connection = new MBeanConnection(registry, UNGUARDED);
  }

  /** `name` overrides the declared one. Throws if the name is in use. */
  register(mbean: object, name?: string): Registration {
    return this.#registry.register(mbean, name, { builtIn: false });
  }

  /** The domain of names that give none. */
  getDefaultDomain(): string {
    return this.#connection.getDefaultDomain();
  }

  /** The domains that have an MBean, sorted. */
  getDomains(): string[] {
    return this.#connection.getDomains();
  }

  /** How many MBeans are registered. */
  getMBeanCount(): number {
    return this.#connection.getMBeanCount();
  }

  /** The object names that match the pattern, or all of them, sorted. */
  queryNames(pattern?: string): string[] {
    return this.#connection.queryNames(pattern);
  }

  /** Like `queryNames`, with the class of each. */
  queryMBeans(pattern?: string): ObjectInstance[] {
    return this.#connection.queryMBeans(pattern);
  }

  /** Whether an MBean has this name. */
  isRegistered(name: string): boolean {
    return this.#connection.isRegistered(name);
  }

  /** The attributes, operations and notifications of an MBean. */
  getMBeanInfo(name: string): MBeanInfo {
    return this.#connection.getMBeanInfo(name);
  }

  /** Reads one attribute. `name` may be a pattern that matches exactly one MBean. */
  async getAttribute(name: string, attribute: string): Promise<unknown> {
    return this.#connection.getAttribute(name, attribute);
  }

  /** Reads these attributes, or all that the caller may read. */
  async getAttributes(name: string, attributes?: string[]): Promise<AttributeValues> {
    return this.#connection.getAttributes(name, attributes);
  }

  /** Converts and checks the value, then sets it. */
  async setAttribute(name: string, attribute: string, value: unknown): Promise<null> {
    return this.#connection.setAttribute(name, attribute, value);
  }

  /** Sets attributes by name. All are checked before any is set. */
  async setAttributes(name: string, attributes: Record<string, unknown>): Promise<null> {
    return this.#connection.setAttributes(name, attributes);
  }

  /** Calls an operation, with arguments by position or by name. `signature` picks an overload by Java type names. */
  async invoke(
    name: string,
    operation: string,
    params?: unknown[] | Record<string, unknown>,
    signature?: string[],
  ): Promise<unknown> {
    return this.#connection.invoke(name, operation, params, signature);
  }

  /** Reads the attributes of every MBean that matches, by object name. */
  async read(pattern: string, attributes?: string[]): Promise<Record<string, AttributeValues>> {
    const result: Record<string, AttributeValues> = {};
    await this.#connection.readEach(pattern, { attributes }, ({ name }, read) => (result[name] = read));
    return result;
  }

  /** `types` are prefixes. A listener that throws or rejects is logged, and harms nothing else. */
  addNotificationListener(
    name: string,
    listener: (notification: Notification, cursor: string) => unknown,
    options: {
      /** Prefixes of the notification types to receive. By default, all. */
      types?: string[];
      /** A cursor: the notifications since then are delivered first. */
      after?: string;
    } = {},
  ): Subscription {
    const report = (thrown: unknown): void =>
      this.#registry.log.error(`A listener of ${quoted(name)} failed: ${maskedMessageOf(thrown)}`);
    const following = this.#connection.listen(name, options, {
      receive: ({ json, cursor }) => contain(() => listener(JSON.parse(json), cursor), report),
      // It starts at once, so it cannot fall behind.
      overflow: () => {},
    });
    const id = String(++this.#listenersMade);
    this.#listeners.set(id, following);
    following.start();
    return { listener: id, cursor: following.cursor, lost: following.lost };
  }

  /** Ends a listener, given the id that `addNotificationListener` returned. */
  removeNotificationListener(listener: string): null {
    const following = this.#listeners.get(listener);
    if (!following) throw jmxError('ListenerNotFoundException', `There is no listener ${quoted(listener)}`);
    following.stop();
    this.#listeners.delete(listener);
    return null;
  }
}
