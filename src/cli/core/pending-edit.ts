import { setTimeout as sleep } from 'node:timers/promises';
import type { Change, ConfigMBean, Configuration, PropertyValue } from '../../client';
import { historyOf } from '../../client/history-pages';
import { isJsonFile } from '../../config/file-names';
import { identityOf } from '../../config/pid';
import { FILE_NAME } from '../../config/supplied-keys';
import { textOf } from '../../properties/property-value';
import type { JmxError } from '../../jmx/errors';
import { MASK } from '../../secrets/mask';
import { quoted } from '../../base/printable';
import { EXIT, Failure } from './failure';

/** Each attempt is lost only to another write that landed between our reading and our writing. */
const MOST_ATTEMPTS = 50;

/** The revision of a configuration that does not exist. */
const ABSENT = '';

interface Pending {
  /** As `apply` takes it; null deletes the key. */
  readonly raw: string | null;
  /** As the user gave it. */
  readonly shown: string | null;
  /** Builds on the old value, so that someone else's equal result is still a conflict. */
  readonly appended?: true;
}

/** The pending changes to one configuration, over the state that it had when the edit began. */
export class PendingEdit {
  readonly pid: string;
  readonly #base: Configuration | undefined;
  readonly #format: Change['format'];
  readonly #pending = new Map<string, Pending>();

  private constructor(pid: string, base: Configuration | undefined, format: Change['format']) {
    this.#format = format;
    this.pid = base?.pid ?? pid;
    this.#base = base;
  }

  /** `format` is that of a new file. */
  static async begin(config: ConfigMBean, pid: string, format?: Change['format']): Promise<PendingEdit> {
    return new PendingEdit(pid, await find(config, pid), format);
  }

  /** Undefined for a new configuration. */
  get format(): Change['format'] {
    const file = this.#base?.properties[FILE_NAME];
    return file === undefined ? undefined : isJsonFile(String(file)) ? 'json' : 'cfg';
  }

  /** Whether committing would do anything. */
  get dirty(): boolean {
    return this.#pending.size > 0 || !this.#base;
  }

  /** A pending value's placeholders are resolved only once it is committed. */
  values(form: 'properties' | 'raw'): Map<string, PropertyValue> {
    const values = new Map(Object.entries(this.#base?.[form] ?? {}));
    for (const [key, pending] of this.#pending) {
      const value = form === 'raw' ? pending.raw : pending.shown;
      if (value === null) values.delete(key);
      else values.set(key, value);
    }
    return values;
  }

  diff(): { key: string; before: PropertyValue | null; after: string | null }[] {
    return [...this.#pending]
      .map(([key, { raw }]) => ({ key, before: rawOf(this.#base, key), after: raw }))
      .filter(({ before, after }) => !same(before, after));
  }

  set(key: string, raw: string, shown: string): void {
    this.#pending.set(key, { raw, shown });
  }

  append(key: string, text: string): void {
    const pending = this.#pending.get(key);
    const old = pending ? pending.raw : rawOf(this.#base, key);
    if (Array.isArray(old))
      throw new Failure(EXIT.failed, `${quoted(key)} is a list, which cannot be appended to`);
    if (old === MASK) {
      throw new Failure(EXIT.failed, `${quoted(key)} is hidden from you; append to it with -p ${this.pid}`);
    }
    const shown = pending ? pending.shown : old;
    this.#pending.set(key, { raw: `${old ?? ''}${text}`, shown: `${shown ?? ''}${text}`, appended: true });
  }

  delete(key: string): void {
    if (rawOf(this.#base, key) === null) this.#pending.delete(key);
    else this.#pending.set(key, { raw: null, shown: null });
  }

  /** Writes the changed keys in one step, and so keeps what others did to the rest. */
  async commit(
    config: ConfigMBean,
    force: boolean,
    write = (change: Change): Promise<unknown> => config.apply(this.pid, change),
  ): Promise<void> {
    if (!this.dirty) return;
    const changes = [...this.#pending];
    const change = {
      set: Object.fromEntries(changes.flatMap(([key, { raw }]) => (raw === null ? [] : [[key, raw]]))),
      delete: changes.flatMap(([key, { raw }]) => (raw === null ? [key] : [])),
      format: this.#format,
    };
    for (let attempt = 1; ; attempt++) {
      const ifRevision = force ? undefined : await this.#mergeableRevision(config);
      try {
        await write({ ...change, ifRevision });
        return;
      } catch (error) {
        // A running trial gives the same code as a lost race, and outlasts any retry.
        const lostRace = codeOf(error) === 'CONFIG_CONFLICT' && !(await isOnTrial(config, this.pid));
        if (!lostRace || attempt === MOST_ATTEMPTS) throw error;
        await sleep(Math.random() * attempt * 5);
      }
    }
  }

  /** The present revision. Throws if it conflicts with the pending changes. */
  async #mergeableRevision(config: ConfigMBean): Promise<string> {
    const current = await find(config, this.pid);
    // A trial's candidate has the revision of the stored file, and other values.
    if (current?.revision === this.#base?.revision && !this.#base?.trial) return current?.revision ?? ABSENT;
    const advice = 'nothing was written, and config:update --force';
    if (!current)
      throw new Failure(
        EXIT.failed,
        `${this.pid} was deleted meanwhile; ${advice} creates it with your changes alone`,
      );
    const conflicts: string[] = [];
    for (const [key, { raw: ours, appended }] of this.#pending) {
      const before = rawOf(this.#base, key);
      const theirs = rawOf(current, key);
      const changed =
        before === MASK && theirs === MASK ? await this.#touched(config, key) : !same(before, theirs);
      if (changed && (appended || !same(ours, theirs))) {
        conflicts.push(`${key}: theirs is ${describe(theirs)}, yours is ${describe(ours)}`);
      }
    }
    if (conflicts.length > 0) {
      throw new Failure(
        EXIT.failed,
        `Conflict: ${this.pid} was changed meanwhile; ${advice} writes your changes anyway`,
        conflicts,
      );
    }
    return current.revision;
  }

  /** A secret reads the same before and after a change, so only the history can tell. */
  async #touched(config: ConfigMBean, key: string): Promise<boolean> {
    for await (const { revision, diff } of historyOf(config, this.pid)) {
      if (revision === this.#base?.revision) return false;
      if (diff.some((each) => each.key === key)) break;
    }
    return true;
  }
}

async function find(config: ConfigMBean, pid: string): Promise<Configuration | undefined> {
  try {
    return await config.getConfiguration(pid);
  } catch (error) {
    if (codeOf(error) === 'CONFIG_NOT_FOUND') return undefined;
    throw error;
  }
}

/** False if the agent has no trials, or does not show them to this user. */
async function isOnTrial(config: ConfigMBean, pid: string): Promise<boolean> {
  const trials = await config.getTrials().catch(() => []);
  return trials.some((trial) => trial.state === 'running' && identityOf(trial.pid) === identityOf(pid));
}

function codeOf(error: unknown): unknown {
  return (error as Partial<JmxError>).data?.code;
}

function rawOf(configuration: Configuration | undefined, key: string): PropertyValue | null {
  return configuration && Object.hasOwn(configuration.raw, key) ? configuration.raw[key]! : null;
}

function same(a: PropertyValue | null, b: PropertyValue | null): boolean {
  return a === null || b === null ? a === b : textOf(a) === textOf(b);
}

function describe(value: PropertyValue | null): string {
  return value === null ? 'deleted' : quoted(textOf(value));
}
