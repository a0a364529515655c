import { maskedMessageOf } from '../../secrets/mask';
import { Allowance, COST } from '../allowance';
import { Calls, NO_ARGUMENTS, type ReadLimits } from './calls';
import { describe } from './describe';
import { JmxError, jmxError } from '../errors';
import type { Eventually } from '../../base/eventually';
import type { Guard } from './guard';
import type { AttributeValues, ErrorBody, MBeanInfo, ObjectInstance } from '../info';
import { put, toJson } from '../json';
import { maskNotification } from './masking';
import type { AttributeModel } from '../model/model';
import type { Emitted, Subscriber, Following } from './notifications';
import { type Arguments, chooseOperation } from './overloads';
import type { Registered } from './registered';
import { DEFAULT_DOMAIN, parseName, type Registry } from './registry';
import { Slicer } from '../../base/slices';

/** Each misspelled name costs an error with a suggestion, so a call may hold only so many. */
const MOST_UNKNOWN = 1000;

export interface ListenOptions {
  /** Prefixes of the notification types to receive. All by default. */
  types?: readonly string[];
  /** The last cursor received, to resume from. */
  after?: string;
}

export interface BulkRead {
  /** Each MBean gives those of these that it has. All by default. */
  readonly attributes?: readonly string[];
}

/** Chooses attributes of each MBean, and takes their values one by one. */
export interface Sweep<Choice extends { readonly attribute: AttributeModel }> {
  /** Only readable ones. */
  choose(mbean: Registered): readonly Choice[];
  take(mbean: Registered, choice: Choice, value: unknown): void;
  fail(mbean: Registered, choice: Choice): void;
}

/** The registry as one caller sees it. Every front end calls this and nothing else. Results are JSON values, and errors are `JmxError`s. */
export class MBeanConnection {
  readonly #registry: Registry;
  readonly #guard: Guard;
  readonly #calls: Calls;
  readonly #slicer = new Slicer();

  constructor(registry: Registry, guard: Guard) {
    this.#registry = registry;
    this.#guard = guard;
    this.#calls = new Calls(registry, guard);
  }

  getDefaultDomain(): string {
    this.#guard.checkBrowsing('getDefaultDomain');
    return DEFAULT_DOMAIN;
  }

  getDomains(): string[] {
    return [...new Set(this.query('getDomains').map(({ objectName }) => objectName.domain))].sort();
  }

  getMBeanCount(): number {
    this.#guard.checkBrowsing('getMBeanCount');
    return this.#registry.size;
  }

  queryNames(pattern?: string): string[] {
    return this.query('queryNames', pattern).map(({ name }) => name);
  }

  queryMBeans(pattern?: string): ObjectInstance[] {
    return this.query('queryMBeans', pattern).map(({ name, model }) => ({
      name,
      className: model.className,
    }));
  }

  isRegistered(name: string): boolean {
    return this.query('isRegistered', name).length > 0 && !!this.#resolve(name);
  }

  getMBeanInfo(name: string): MBeanInfo {
    this.#guard.checkBrowsing('getMBeanInfo');
    return describe(this.#resolve(name), this.#guard);
  }

  getAttribute(name: string, attribute: string): Eventually<unknown> {
    return this.#calls.read(this.#resolve(name), attribute);
  }

  getAttributes(name: string, attributes?: readonly string[]): Eventually<AttributeValues> {
    this.#guard.checkBrowsing('getAttributes');
    const mbean = this.#resolve(name);
    return Allowance.gather((allowance) =>
      this.#readSeveral(mbean, attributes && new Set(attributes), { allowance }),
    );
  }

  setAttribute(name: string, attribute: string, value: unknown): Eventually<null> {
    return this.#calls.write(this.#resolve(name), [[attribute, value]]);
  }

  setAttributes(name: string, attributes: Readonly<Record<string, unknown>>): Eventually<null> {
    return this.#calls.write(this.#resolve(name), Object.entries(attributes));
  }

  invoke(
    name: string,
    operation: string,
    params: Arguments = [],
    signature?: readonly string[],
  ): Eventually<unknown> {
    const mbean = this.#resolve(name);
    const chosen = chooseOperation(mbean, operation, params, signature, this.#guard.mayBrowse);
    return this.#calls.invoke(mbean, chosen, params);
  }

  /** The MBeans that match, for a front end that needs their parsed names or descriptions. `method` names it in a denial. */
  query(method: string, pattern?: string): Registered[] {
    this.#guard.checkBrowsing(method);
    return this.#registry.query(pattern);
  }

  /** Reads many MBeans without stalling the host. They are visited by name, but those with async attributes come last. */
  async readEach(
    pattern: string,
    { attributes }: BulkRead,
    visit: (mbean: Registered, read: AttributeValues) => void,
  ): Promise<void> {
    this.#guard.checkBrowsing('read');
    const selector = parseName(pattern);
    const wanted = attributes && new Set(attributes);
    await Allowance.gather(async (allowance) => {
      const slow: [Registered, Promise<AttributeValues>][] = [];
      await this.#slicer.each(this.#registry.candidates(selector), (mbean) => {
        if (!selector.matches(mbean.objectName)) return;
        const names =
          wanted && new Set([...mbean.model.attributes.keys()].filter((name) => wanted.has(name)));
        if (names?.size === 0) return;
        const { used } = allowance;
        const read = this.#readSeveral(mbean, names, { allowance });
        if (read instanceof Promise) {
          allowance.take(COST.promise);
          return void slow.push([mbean, read]);
        }
        visit(mbean, read);
        allowance.used = used;
      });
      const late = await Promise.all(slow.map(async ([mbean, read]) => [mbean, await read] as const));
      if (late.length > 0) await this.#slicer.each(late, ([mbean, read]) => visit(mbean, read));
    });
  }

  /**
   * Reads what is chosen of every MBean without stalling the host, and passes over what is denied. Async values come
   * last, and each has `timeout` milliseconds. A bigint comes as the nearest number, unless it is an `info`.
   */
  async sweep<Choice extends { readonly attribute: AttributeModel }>(
    sweep: Sweep<Choice>,
    timeout: number,
  ): Promise<void> {
    this.#guard.checkBrowsing('read');
    await Allowance.gather(async (allowance) => {
      const [ofText, ofNumbers] = [false, true].map((roundsLongs) => ({ timeout, allowance, roundsLongs }));
      const slow: Promise<() => void>[] = [];
      const later = (mbean: Registered, choice: Choice, value: Promise<unknown>): Promise<() => void> =>
        value.then(
          (late) => () => sweep.take(mbean, choice, late),
          () => () => sweep.fail(mbean, choice),
        );
      await this.#slicer.each(builtInLast(this.#registry.candidates(parseName('*:*'))), (mbean) => {
        for (const choice of sweep.choose(mbean)) {
          if (!this.#guard.allows(mbean, choice.attribute.reading, NO_ARGUMENTS)) continue;
          const limits = choice.attribute.descriptor.metricType === 'info' ? ofText : ofNumbers;
          const { used } = allowance;
          let value: unknown;
          try {
            value = this.#calls.readAllowed(mbean, choice.attribute, limits);
          } catch {
            sweep.fail(mbean, choice);
            continue;
          }
          allowance.used = used;
          if (value instanceof Promise) {
            slow.push(later(mbean, choice, value));
            allowance.take(COST.promise);
          } else sweep.take(mbean, choice, value);
        }
      });
      await this.#slicer.each(await Promise.all(slow), (hand) => hand());
    });
  }

  /** The follower gets what the caller may see, as of each delivery. */
  listen(name: string, { types, after }: ListenOptions, follower: Subscriber): Following {
    this.#guard.checkBrowsing('addNotificationListener');
    const pattern = parseName(name);
    if (!pattern.isPattern) this.#resolve(name);
    const receive = (emitted: Emitted): void => {
      const { source, notification } = emitted;
      if (types?.length && !types.some((prefix) => notification.type.startsWith(prefix))) return;
      if (!pattern.matches(source.objectName) || !this.#guard.mayReceive(source, notification)) return;
      const secrets = this.#guard.secretsOf(source);
      follower.receive(secrets ? maskNotification(emitted, secrets) : emitted);
    };
    return this.#registry.notifications.follow({ receive, overflow: () => follower.overflow() }, after);
  }

  #resolve(name: string): Registered {
    return this.#registry.resolve(name, this.#guard.mayBrowse);
  }

  #readSeveral(
    mbean: Registered,
    names: ReadonlySet<string> | undefined,
    limits: ReadLimits,
  ): Eventually<AttributeValues> {
    const { attributes } = mbean.model;
    if (names && names.size > attributes.size + MOST_UNKNOWN) {
      throw jmxError(
        'LimitExceededException',
        `${names.size} attributes were asked for, and ${mbean.name} has ${attributes.size}`,
      );
    }
    const result: AttributeValues = { values: {}, errors: {} };
    const pending: Promise<void>[] = [];
    for (const name of names ?? attributes.keys()) {
      // One that nobody asked for by name is passed over in silence, since that is no denial.
      const unasked = names ? undefined : attributes.get(name)!;
      if (unasked && !(unasked.get && this.#guard.allows(mbean, unasked.reading, NO_ARGUMENTS))) continue;
      try {
        const value = unasked
          ? this.#calls.readAllowed(mbean, unasked, limits)
          : this.#calls.read(mbean, name, limits);
        if (!(value instanceof Promise)) put(result.values, name, value);
        else
          pending.push(
            value.then(
              (late) => put(result.values, name, late),
              (error) => put(result.errors, name, errorBody(error)),
            ),
          );
      } catch (error) {
        put(result.errors, name, errorBody(error));
      }
    }
    return pending.length > 0 ? Promise.all(pending).then(() => result) : result;
  }
}

/** Any error as the protocol reports it. It is always fit for JSON, though an MBean may throw a `JmxError` of its own. */
export function errorBody(error: unknown): ErrorBody {
  try {
    if (error instanceof JmxError) return toJson(error.toJSON()) as ErrorBody;
  } catch (thrown) {
    error = thrown;
  }
  return jmxError('InternalError', `Internal error: ${maskedMessageOf(error)}`).toJSON();
}

/** `Problems` asks for every MBean's rules in one step. By then they have been worked out, slice by slice. */
function* builtInLast(mbeans: readonly Registered[]): Generator<Registered> {
  for (const mbean of mbeans) if (!mbean.builtIn) yield mbean;
  for (const mbean of mbeans) if (mbean.builtIn) yield mbean;
}
