import { isDeepStrictEqual } from 'node:util';
import type { CatalogEntry } from '../read/entry';
import { Listeners } from '../listeners';
import { factoryPidOf, identityOf } from '../pid';
import type { Breach, SettingsClass } from './settings-class';

export interface BindingTarget {
  /** A factory PID if `isFactory`. */
  readonly pid: string;
  readonly isFactory: boolean;
  readonly location: string;
}

type Value = [pid: string, value: unknown];

/** Keeps one application's view of a configuration, or of a factory's, at its last good value. */
export class LiveBinding {
  readonly target: BindingTarget;
  readonly settings: SettingsClass;
  readonly listeners: Listeners<[next: unknown, previous: unknown]>;
  /** What is wrong at present, by the identity of the PID. */
  readonly broken = new Map<string, { pid: string; breaches: Breach[] }>();
  /** The warnings that stand and have been logged, by the identity of the PID. */
  readonly warned = new Map<string, ReadonlySet<string>>();
  /** The last good value of each configuration, by the identity of its PID. */
  readonly #values = new Map<string, Value>();
  /** What each value was before a trial, whose candidate must never stay on as the last good value. */
  readonly #beforeTrial = new Map<string, Value | undefined>();
  #current: unknown;

  constructor(target: BindingTarget, settings: SettingsClass, report: (thrown: unknown) => void) {
    this.target = target;
    this.settings = settings;
    this.listeners = new Listeners(report);
  }

  /** A factory's map is new after each change, so that `previous` stays as it was. */
  get current(): unknown {
    const values = this.#values.values();
    return (this.#current ??= this.target.isFactory
      ? new Map([...values].sort(([a], [b]) => (a < b ? -1 : 1)))
      : [...values][0]?.[1]);
  }

  covers(pid: string): boolean {
    const { target } = this;
    return target.isFactory ? factoryPidOf(pid) === target.pid : identityOf(pid) === identityOf(target.pid);
  }

  /** Takes a configuration's new state. Returns the breaches if it keeps the old value instead. */
  take(pid: string, entry: CatalogEntry | undefined, announce: boolean): Breach[] | undefined {
    const identity = identityOf(pid);
    const built = entry || !this.target.isFactory ? this.settings.build(entry?.content) : undefined;
    if (entry?.trial && !this.#beforeTrial.has(identity))
      this.#beforeTrial.set(identity, this.#values.get(identity));
    if (built?.breaches) {
      this.broken.set(identity, { pid, breaches: built.breaches });
      if (!entry?.trial) this.leaveTrial(pid);
      return built.breaches;
    }
    this.broken.delete(identity);
    if (!entry?.trial) this.#beforeTrial.delete(identity);
    this.#set(identity, built && [this.target.isFactory ? pid : '', built.value], announce);
    return undefined;
  }

  /** Goes back to the value before a trial, if there was a trial, since the stored file gives none. */
  leaveTrial(pid: string): void {
    const identity = identityOf(pid);
    const before = this.#beforeTrial.get(identity);
    if (this.#beforeTrial.delete(identity)) this.#set(identity, before, true);
  }

  #set(identity: string, next: Value | undefined, announce: boolean): void {
    if (isDeepStrictEqual(next, this.#values.get(identity))) return;
    const previous = announce ? this.current : undefined;
    if (next) this.#values.set(identity, next);
    else this.#values.delete(identity);
    this.#current = undefined;
    if (announce) this.listeners.call(this.current, previous);
  }
}
