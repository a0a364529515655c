import type { Logger } from '../../base/logger';
import { quoted } from '../../base/printable';
import type { Catalog } from '../read/catalog';
import { ConfigError } from '../errors';
import { checkPid, factoryPidOf, identityOf } from '../pid';
import { describeProblem } from '../read/problems';
import type { Content, ContentReader } from '../read/reader';
import type { Binding, BindOptions } from '../service-api';
import type { Problem } from '../types';
import { LiveBinding } from './live-binding';
import { type Breach, describeBreach, SettingsClass } from './settings-class';

/** Every class that the application has bound, and what follows from them for the configurations. */
export class Bindings {
  /** By a PID's identity, or by `factoryPid/`. */
  readonly #bound = new Map<string, LiveBinding[]>();
  readonly #catalog: Catalog;
  readonly #reader: ContentReader;
  readonly #log: Logger;
  readonly #report: (thrown: unknown) => void;

  /** `report` is told of a listener that failed. */
  constructor(catalog: Catalog, reader: ContentReader, log: Logger, report: (thrown: unknown) => void) {
    this.#catalog = catalog;
    this.#reader = reader;
    this.#log = log;
    this.#report = report;
  }

  /** Throws `CONFIG_INVALID` if a configuration is broken already. */
  bind<T>(pid: string, isFactory: boolean, type: new () => unknown, options: BindOptions = {}): Binding<T> {
    checkPid(pid, isFactory ? 'factory PID' : 'PID');
    const settings = new SettingsClass(type, options.fields);
    const target = { pid, isFactory, location: options.location ?? settings.name };
    const binding = new LiveBinding(target, settings, this.#report);
    if (settings.secretKeys.length > 0) {
      this.#reader.markSecret(pid, isFactory, settings.secretKeys);
      this.#catalog.reresolve((entry) => binding.covers(entry.pid));
    }
    const members = isFactory ? this.#catalog.all().map((entry) => entry.pid) : [pid];
    for (const member of members.filter((each) => binding.covers(each))) {
      const entry = this.#catalog.find(member);
      const fault = entry?.fault && describeProblem({ file: entry.file.name, ...entry.fault });
      const cause = fault ?? summaryOf(binding.take(member, entry, false));
      if (cause)
        throw new ConfigError(
          'CONFIG_INVALID',
          `Cannot bind ${quoted(member)} to ${settings.name}: ${cause}`,
        );
    }

    const key = isFactory ? `${pid}/` : identityOf(pid);
    this.#bound.set(key, [...(this.#bound.get(key) ?? []), binding]);
    return {
      get current() {
        return binding.current as T;
      },
      onChange: (listener) => binding.listeners.add(listener as (next: unknown, previous: unknown) => void),
      close: () => {
        binding.listeners.clear();
        const others = this.#bound.get(key)?.filter((other) => other !== binding) ?? [];
        if (others.length > 0) this.#bound.set(key, others);
        else this.#bound.delete(key);
      },
    };
  }

  /** Passes a configuration's new state on. */
  changed(pid: string): void {
    const entry = this.#catalog.find(pid);
    if (entry?.fault) return;
    for (const binding of this.#of(pid)) {
      const breaches = binding.take(pid, entry, true)?.map(describeBreach).join('; ');
      if (breaches)
        this.#log.error(`${binding.settings.name} keeps its last good value of ${quoted(pid)}: ${breaches}`);
    }
  }

  /** Refuses a change that breaks a class. A breach that a hand edit left in another key does not count. */
  check(pid: string, before: Content | undefined, after: Content | undefined, keys: readonly string[]): void {
    for (const { settings, target } of this.#of(pid)) {
      const breaches = (after || !target.isFactory) && settings.build(after).breaches;
      if (!breaches) continue;
      const old = (before && settings.build(before).breaches) ?? [];
      const caused = breaches.filter(
        ({ key, constraint }) =>
          keys.includes(key) || !old.some((was) => was.key === key && was.constraint === constraint),
      );
      if (caused.length > 0) {
        throw new ConfigError('CONFIG_INVALID', `Cannot change ${quoted(pid)}: ${summaryOf(caused)}`);
      }
    }
  }

  locationOf(pid: string): string | null {
    return this.#of(pid)[0]?.target.location ?? null;
  }

  /** A factory PID has the class of its members. */
  classOf(pid: string): SettingsClass | undefined {
    return (this.#of(pid)[0] ?? this.#bound.get(`${pid}/`)?.[0])?.settings;
  }

  problems(): Problem[] {
    return [...this.#bound.values()].flat().flatMap(({ broken, settings }) =>
      [...broken.values()].flatMap(({ pid, breaches }) => {
        const entry = this.#catalog.find(pid);
        return breaches.map(({ key, message }): Problem => ({
          pid,
          file: entry?.file.name ?? `${pid}.cfg`,
          line: entry?.content?.document.lineOf(key) ?? null,
          severity: 'error',
          message: `${message}, so ${settings.name} keeps its last good value`,
        }));
      }),
    );
  }

  #of(pid: string): LiveBinding[] {
    if (this.#bound.size === 0) return [];
    return [identityOf(pid), `${factoryPidOf(pid) ?? ''}/`].flatMap((key) => this.#bound.get(key) ?? []);
  }
}

function summaryOf(breaches: readonly Breach[] | undefined): string | undefined {
  return breaches?.map(({ message }) => message).join('; ');
}
