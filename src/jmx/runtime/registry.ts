import { AgentLog, type Logger } from '../../base/logger';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { Deadlines } from './deadlines';
import { MBeanServerDelegate, REGISTERED, UNREGISTERED } from './delegate';
import { connectOutlet, emitNotification } from './emit';
import { jmxError } from '../errors';
import { type MBeanModel, modelOf } from '../model/model';
import { NotificationLog } from './notifications';
import { ObjectName } from '../object-name';
import type { Registered } from './registered';
import { Pacer } from '../../base/slices';

export const DEFAULT_DOMAIN = 'DefaultDomain';
const DEFAULT_CALL_TIMEOUT = 30_000;
const MOST_SPELLINGS = 256;

/** An MBean's place in a registry. */
export interface Registration {
  /** The object name that it is registered under. */
  readonly name: string;
  /** Safe to call twice. */
  unregister(): void;
}

/** Holds MBeans by name. Calls go through an `MBeanConnection`. */
export class Registry {
  readonly notifications: NotificationLog;
  readonly pacer = new Pacer();
  readonly deadlines: Deadlines;
  readonly log: Logger;
  /** How often an MBean has come or gone. */
  changes = 0;
  /** When one last did, in milliseconds since 1970. */
  changedAt = 0;
  readonly #byCanonicalName = new Map<string, Registered>();
  readonly #byName = new Map<string, Registered>();
  /** Patterns and other spellings that have been resolved since the last change. */
  readonly #bySpelling = new Map<string, Registered>();
  #sorted: Registered[] | undefined;
  readonly #delegate = new MBeanServerDelegate();
  readonly #disconnects = new Set<() => void>();
  /** The warnings that were logged, by class, or by model for an object that has no class. */
  readonly #warned = new WeakMap<object, Set<string>>();

  constructor(callTimeout: () => number = () => DEFAULT_CALL_TIMEOUT, log: Logger = new AgentLog()) {
    this.log = log;
    this.notifications = new NotificationLog(log);
    this.deadlines = new Deadlines(callTimeout);
    this.register(this.#delegate);
  }

  get size(): number {
    return this.#byName.size;
  }

  register(instance: object, statedName?: string, { builtIn = true } = {}): Registration {
    const model = modelOf(instance);
    const objectName = objectNameOf(model, statedName);
    const name = objectName.toString();
    if (this.#byCanonicalName.has(objectName.canonicalName))
      throw new Error(`An MBean is already registered as ${quoted(name)}`);

    const type: object | undefined = instance.constructor;
    const kind = typeof type === 'function' && type.name !== 'Object' ? type : model;
    for (const warning of model.warnings) {
      const warned = this.#warned.get(kind) ?? new Set();
      if (!warned.has(warning)) this.log.warn(`${name} ${warning}`);
      this.#warned.set(kind, warned.add(warning));
    }

    const entry: Registered = { name, objectName, instance, model, builtIn };
    const disconnect = connectOutlet(instance, (type, details) =>
      this.notifications.emit(entry, type, details),
    );
    this.#disconnects.add(disconnect);
    this.#byCanonicalName.set(objectName.canonicalName, entry);
    this.#byName.set(name, entry);
    this.#announce(REGISTERED, name);
    return {
      name,
      unregister: () => {
        if (this.#byName.get(name) !== entry) return;
        disconnect();
        this.#disconnects.delete(disconnect);
        this.#byCanonicalName.delete(objectName.canonicalName);
        this.#byName.delete(name);
        this.#announce(UNREGISTERED, name);
      },
    };
  }

  /** The one MBean that a name or a pattern stands for. Only with `mayBrowse` does an error tell of the others. */
  resolve(name: string, mayBrowse: boolean): Registered {
    const known = this.#byName.get(name) ?? this.#bySpelling.get(name);
    if (known) return known;
    const [entry, ...others] = this.query(name);
    if (!entry) {
      throw jmxError(
        'InstanceNotFoundException',
        `No MBean is named ${quoted(name)}${didYouMean(name, mayBrowse ? this.#byName.keys() : [])}`,
      );
    }
    if (others.length > 0) {
      throw jmxError(
        'MalformedObjectNameException',
        `${quoted(name)} matches ${mayBrowse ? others.length + 1 : 'several'} MBeans, and this call takes one`,
      );
    }
    if (this.#bySpelling.size >= MOST_SPELLINGS) this.#bySpelling.clear();
    this.#bySpelling.set(name, entry);
    return entry;
  }

  /** The MBeans that a name or a pattern selects, sorted by name. */
  query(pattern = '*:*'): Registered[] {
    const wanted = parseName(pattern);
    return this.candidates(wanted).filter(({ objectName }) => wanted.matches(objectName));
  }

  /** What a query must test, sorted by name, for a caller that does the testing bit by bit. */
  candidates(wanted: ObjectName): readonly Registered[] {
    if (wanted.isPattern)
      return (this.#sorted ??= [...this.#byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1)));
    const entry = this.#byCanonicalName.get(wanted.canonicalName);
    return entry ? [entry] : [];
  }

  /** Ends the calls that still wait, and lets go of the MBeans, which may outlive the registry. */
  close(): void {
    this.deadlines.close();
    for (const disconnect of this.#disconnects) disconnect();
  }

  #announce(type: string, name: string): void {
    this.#bySpelling.clear();
    this.#sorted = undefined;
    this.changes++;
    this.changedAt = Date.now();
    emitNotification(this.#delegate, type, { message: name, userData: { name } });
  }
}

/** The name that an MBean is to be registered under. Throws if it has none, or one that cannot name an MBean. */
export function objectNameOf(model: MBeanModel, statedName: string | undefined): ObjectName {
  const given = statedName ?? model.name;
  if (given === undefined)
    throw new TypeError(`${model.className} has no name: give one to @MBean or to register`);
  const objectName = parseName(given);
  if (objectName.isPattern)
    throw jmxError('MalformedObjectNameException', `${quoted(given)} is a pattern, and cannot name an MBean`);
  return objectName;
}

/** A name without a domain is in the default one. */
export function parseName(text: string): ObjectName {
  return ObjectName.parse(text.startsWith(':') ? DEFAULT_DOMAIN + text : text);
}
