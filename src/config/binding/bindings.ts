import type { Logger } from '../../base/logger';
import { quoted } from '../../base/printable';
import type { InForce } from '../read/in-force';
import { ConfigError } from '../errors';
import { checkPid, factoryPidOf, identityOf } from '../pid';
import { describeProblem } from '../read/problems';
import type { Content, ContentReader } from '../read/reader';
import type { Binding, BindOptions } from '../service-api';
import type { Problem } from '../types';
import type { LiveBinding } from './live-binding';
import type { Breach, SettingsClass } from './settings-class';

/** Every class that the application has bound, and what follows from them for the configurations. */
export class Bindings {
  /** By a PID's identity, or by `factoryPid/`. */
  readonly #bound = new Map<string, LiveBinding[]>();
  readonly #inForce: InForce;
  readonly #reader: ContentReader;
  readonly #log: Logger;
  readonly #report: (thrown: unknown) => void;

  /** `report` is told of a listener that failed. */
  constructor(inForce: InForce, reader: ContentReader, log: Logger, report: (thrown: unknown) => void) {
    this.#inForce = inForce;
    this.#reader = reader;
    this.#log = log;
    this.#report = report;
  }

  /** Throws `CONFIG_INVALID` if a configuration is broken already. */
  bind<T>(pid: string, isFactory: boolean, type: new () => unknown, options: BindOptions = {}): Binding<T> {
    checkPid(pid, isFactory ? 'factory PID' : 'PID');
    // Loaded by the first binding.
    const { SettingsClass } = require('./settings-class') as typeof import('./settings-class');
    const { LiveBinding } = require('./live-binding') as typeof import('./live-binding');
    const settings = new SettingsClass(type, options);
    const target = { pid, isFactory, location: options.location ?? settings.name };
    const binding = new LiveBinding(target, settings, this.#report);
    if (settings.secretKeys.length > 0) {
      this.#reader.markSecret(pid, isFactory, settings.secretKeys);
      this.#inForce.reresolve((entry) => binding.covers(entry.pid));
    }
    const members = isFactory ? this.#inForce.all().map((entry) => entry.pid) : [pid];
    for (const member of members.filter((each) => binding.covers(each))) {
      const entry = this.#inForce.stored(member);
      const fault = entry?.fault && describeProblem({ file: entry.file.name, ...entry.fault });
      const cause = fault ?? summaryOf(binding.take(member, entry, false), entry?.file.name, entry?.content);
      if (cause)
        throw new ConfigError(
          'CONFIG_INVALID',
          `Cannot bind ${quoted(member)} to ${settings.name}: ${cause}`,
        );
      // After the stored value, which is what it goes back to.
      const candidate = this.#inForce.find(member);
      if (candidate?.trial) binding.take(member, candidate, false);
    }

    const key = isFactory ? `${pid}/` : identityOf(pid);
    this.#bound.set(key, [...(this.#bound.get(key) ?? []), binding]);
    for (const member of members.filter((each) => binding.covers(each))) this.#logWarnings(member, [binding]);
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
    const entry = this.#inForce.find(pid);
    if (entry?.fault) return this.#of(pid).forEach((binding) => binding.leaveTrial(pid));
    for (const binding of this.#of(pid)) {
      const breaches = summaryOf(binding.take(pid, entry, true), entry?.file.name, entry?.content, 'logged');
      if (breaches)
        this.#log.error(`${binding.settings.name} keeps its last good value of ${quoted(pid)}: ${breaches}`);
    }
    this.#logWarnings(pid, this.#of(pid));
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
        const file = this.#inForce.find(pid)?.file.name;
        throw new ConfigError(
          'CONFIG_INVALID',
          `Cannot change ${quoted(pid)}: ${summaryOf(caused, file, after)}`,
        );
      }
    }
  }

  /** Why a class that is bound to the PID has kept an earlier value, if one has. */
  breachOf(pid: string): string | undefined {
    const breaches = this.#of(pid).flatMap(({ broken }) => broken.get(identityOf(pid))?.breaches ?? []);
    return summaryOf(breaches, undefined, undefined, 'logged') || undefined;
  }

  locationOf(pid: string): string | null {
    return this.#of(pid)[0]?.target.location ?? null;
  }

  /** A factory PID has the class of its members. */
  classOf(pid: string): SettingsClass | undefined {
    return (this.#of(pid)[0] ?? this.#bound.get(`${pid}/`)?.[0])?.settings;
  }

  problems(): Problem[] {
    const bindings = [...this.#bound.values()].flat();
    const errors = bindings.flatMap(({ broken, settings }) =>
      [...broken.values()].flatMap(({ pid, breaches }) => {
        const entry = this.#inForce.find(pid);
        return breaches.map(({ lineKey, linePath, message }): Problem => ({
          pid,
          file: entry?.file.name ?? `${pid}.cfg`,
          line: entry?.content?.document.lineOf(lineKey, linePath) ?? null,
          severity: 'error',
          message: `${message}, so ${settings.name} keeps its last good value`,
        }));
      }),
    );
    const warnings = bindings.flatMap((binding) =>
      [...binding.warned.keys()].flatMap((pid) => this.#warnings(pid, binding)),
    );
    return [...errors, ...warnings];
  }

  #warnings(pid: string, { settings }: LiveBinding): Problem[] {
    const entry = this.#inForce.find(pid);
    if (!entry?.content || entry.fault) return [];
    const { content, file } = entry;
    const claimed = new Set(this.#of(pid).flatMap((binding) => binding.settings.sourcesIn(content)));
    return settings
      .warnings(content, claimed)
      .map(({ line, message }) => ({ pid: entry.pid, file: file.name, line, severity: 'warning', message }));
  }

  /** Logs what is new since the configuration's last version. */
  #logWarnings(pid: string, bindings: readonly LiveBinding[]): void {
    for (const binding of bindings) {
      const warnings = this.#warnings(pid, binding);
      const old = binding.warned.get(identityOf(pid));
      for (const warning of warnings)
        if (!old?.has(warning.message)) this.#log.warn(describeProblem(warning));
      if (warnings.length > 0)
        binding.warned.set(identityOf(pid), new Set(warnings.map(({ message }) => message)));
      else binding.warned.delete(identityOf(pid));
    }
  }

  #of(pid: string): LiveBinding[] {
    if (this.#bound.size === 0) return [];
    return [identityOf(pid), `${factoryPidOf(pid) ?? ''}/`].flatMap((key) => this.#bound.get(key) ?? []);
  }
}

function summaryOf(
  breaches: readonly Breach[] | undefined,
  file: string | undefined,
  content: Content | undefined,
  wording: 'message' | 'logged' = 'message',
): string | undefined {
  return breaches
    ?.map((breach) => {
      const line = content?.document.lineOf(breach.lineKey, breach.linePath);
      return breach[wording] + (file ? ` (${file}${line ? `:${line}` : ''})` : '');
    })
    .join('; ');
}
