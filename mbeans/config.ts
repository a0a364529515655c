import { randomUUID } from 'node:crypto';
import {
  Attribute,
  type AttributeOptions,
  type Caller,
  currentCaller,
  emitNotification,
  MBean,
  Operation,
  type Value,
} from '../src/authoring';
import type { ManagedConfigs } from '../src/config/service/managed';
import type { ManagedTrials, TrialEvent } from '../src/config/trial/managed';
import type { Trial, TrialPlan } from '../src/config/trial-types';
import type {
  Applied,
  Change,
  ConfigEvent,
  Configuration,
  HistoryEntry,
  HistoryPage,
  Problem,
  Properties,
} from '../src/config/types';
import type { JsonSchema } from '../src/jmx/info';
import type {
  ConfigMBeanOptions,
  ConfigOperationOptions,
  ConfigParamOptions,
  ConfigUse,
  RuledCall,
} from '../src/jmx/model/config-use';
import * as the from './config-params';
import { WHOLE } from './runtime/metric';

export interface ConfigSource {
  as(caller: Caller): ManagedConfigs;
  onChange(listener: (event: ConfigEvent) => void): unknown;
  trialsAs(caller: Caller): ManagedTrials;
  onTrial(listener: (event: TrialEvent) => void): unknown;
}

type Options = ConfigOperationOptions;
type Arguments = RuledCall[1];

const FACTORY = { name: 'createFactoryConfiguration', returns: { type: String } };

const listing = (args: Arguments): RuledCall[] => [['listProperties', args?.slice(0, 1)]];

function editsOf(args: Arguments): RuledCall[] {
  if (!args) return [['setProperty', undefined]];
  const [pid, change] = args;
  const { set, delete: removed } = Object(change) as Change;
  const edits = [
    ...Object.entries(typeof set === 'object' ? (set ?? {}) : {}).map((entry): RuledCall => [
      'setProperty',
      [pid, ...entry],
    ]),
    ...(Array.isArray(removed) ? removed : []).map((key): RuledCall => ['deleteProperty', [pid, key]]),
  ];
  return edits.length > 0 ? edits : [['create', [pid]]];
}

/** Unless `use` says otherwise, Karaf's rules for `listProperties` cover it. */
function reads(
  description: string,
  params: ConfigParamOptions[],
  returns: Value,
  use?: Partial<ConfigUse>,
): Options {
  return {
    description,
    params,
    returns,
    impact: 'INFO',
    use: { reads: true, writes: false, amountsTo: listing, ...use },
  };
}

function changes(description: string, params: ConfigParamOptions[], more?: Options): Options {
  const use = { reads: false, writes: true };
  return { description, params, returns: { type: null }, impact: 'ACTION', roles: ['manager'], use, ...more };
}

/** The use of a change that Karaf lacks, and that tells what was there before. */
function revealing(edits: (args: Arguments) => RuledCall[]): ConfigUse {
  return { reads: true, writes: true, amountsTo: (args) => [...edits(args), ...listing(args)] };
}

/** Whoever may not `apply` a change may not try it either. */
function trying(args: Arguments): RuledCall[] {
  return [['apply', args?.slice(0, 2)], ...editsOf(args)];
}

/** The service goes on to check the caller's right to the trial's own change. */
const ENDS_TRIAL: Options = { returns: { type: Object }, use: revealing(() => [['apply', undefined]]) };

function endings(state: Trial['state']): AttributeOptions {
  const description = `How many trials were ${state} since this process started`;
  return { ...WHOLE, description, metric: 'counter' };
}

const OPTIONS: ConfigMBeanOptions = {
  className: 'ConfigMBean',
  description: 'The configuration files: read them, change them and undo changes',
  configurations: { read: 'listProperties', list: 'Configs' },
  notifications: [
    {
      name: 'javax.management.Notification',
      description: 'A configuration changed, its file cannot be read, or a trial has moved on',
      types: [
        ...['created', 'updated', 'deleted', 'invalid'].map((type) => `config.${type}`),
        ...['started', 'step', 'committed', 'reverted', 'aborted'].map((type) => `trial.${type}`),
      ],
    },
  ],
};

@MBean(undefined, OPTIONS)
export class ConfigMBean {
  readonly #source: ConfigSource;

  constructor(source: ConfigSource) {
    this.#source = source;
    source.onChange(({ type, ...userData }) => {
      const what = type === 'config.invalid' ? 'cannot be read' : `was ${type.slice('config.'.length)}`;
      emitNotification(this, type, { message: `The configuration ${userData.pid} ${what}`, userData });
    });
    source.onTrial(({ type, message, ...userData }) => emitNotification(this, type, { message, userData }));
  }

  @Attribute({ description: 'All PIDs, sorted', type: [String] })
  get configs(): string[] {
    return this.#service.pids();
  }

  @Attribute({ description: 'Unreadable files, broken schemas and warnings', type: [Object] })
  get problems(): Problem[] {
    return this.#service.problems();
  }

  @Attribute({ description: 'The running trials and the last 100 that ended, newest first', type: [Object] })
  get trials(): Trial[] | Promise<Trial[]> {
    return this.#trials.list();
  }

  @Attribute({ ...WHOLE, description: 'How many trials are running', metric: 'gauge' })
  get trialsRunning(): number {
    return this.#trials.count('running');
  }

  @Attribute(endings('committed'))
  get trialsCommitted(): number {
    return this.#trials.count('committed');
  }

  @Attribute(endings('reverted'))
  get trialsReverted(): number {
    return this.#trials.count('reverted');
  }

  @Attribute(endings('aborted'))
  get trialsAborted(): number {
    return this.#trials.count('aborted');
  }

  @Operation(reads('Whether a configuration exists', [the.PID], { type: Boolean }))
  exists(pid: string): boolean {
    return this.#service.exists(pid);
  }

  @Operation(
    reads(
      'The properties as key=value strings, sorted by key',
      [the.PID],
      { type: [String] },
      { amountsTo: undefined, linesOf: 'getProperties' },
    ),
  )
  listProperties(pid: string): string[] {
    return this.#service.lines(pid);
  }

  @Operation(reads('One value as text, or null', [the.PID, the.PROPERTY], { type: String, optional: true }))
  getProperty(pid: string, property: string): string | null {
    return this.#service.text(pid, property);
  }

  @Operation(reads('The properties, with their types', [the.PID], { type: Object }))
  getProperties(pid: string): Properties {
    return this.getConfiguration(pid).properties;
  }

  @Operation(
    reads('A configuration, with its revision and its unresolved values', [the.PID], { type: Object }),
  )
  getConfiguration(pid: string): Configuration {
    return this.#service.get(pid);
  }

  @Operation(
    reads(
      'Every configuration, or those that match a filter',
      [the.FILTER],
      { type: [Object] },
      { amountsTo: () => listing(undefined) },
    ),
  )
  listConfigurations(filter?: string): Configuration[] {
    return this.#service.list(filter);
  }

  @Operation(reads('Past changes, newest first', [the.PID], { type: [Object] }))
  getHistory(pid: string): Promise<HistoryEntry[]> {
    return this.getHistoryPage(pid, {});
  }

  // An overload, since a call may name the other's signature.
  @Operation({ ...reads('One page of them', [the.PID, the.PAGE], { type: [Object] }), name: 'getHistory' })
  getHistoryPage(pid: string, page?: HistoryPage): Promise<HistoryEntry[]> {
    return this.#service.history(pid, page ?? {});
  }

  @Operation(
    reads('The JSON Schema of the bound class, or null', [the.PID], { type: Object, optional: true }),
  )
  getSchema(pid: string): JsonSchema | null {
    return this.#service.schema(pid);
  }

  @Operation({
    ...reads("The file's comments by key, for admins only", [the.PID], { type: Object }),
    roles: ['admin'],
  })
  getComments(pid: string): Record<string, string> {
    return this.#service.comments(pid);
  }

  @Operation(changes('Creates an empty configuration, unless it exists', [the.PID]))
  create(pid: string): Promise<void> {
    return this.#service.edit(pid, { kind: 'create' });
  }

  @Operation(changes('Sets one value, and creates what is missing', [the.PID, the.PROPERTY, the.VALUE]))
  setProperty(pid: string, property: string, value: string): Promise<void> {
    return this.#service.edit(pid, { kind: 'change', set: { [property]: value } });
  }

  @Operation(
    changes('Adds text to one value, and creates what is missing', [the.PID, the.PROPERTY, the.SUFFIX]),
  )
  appendProperty(pid: string, property: string, value: string): Promise<void> {
    return this.#service.edit(pid, { kind: 'append', key: property, text: value });
  }

  @Operation(changes('Removes one key, if it is there', [the.PID, the.PROPERTY]))
  deleteProperty(pid: string, property: string): Promise<void> {
    return this.deleteProperties(pid, [property]);
  }

  @Operation(changes('Replaces all properties, and creates what is missing', [the.PID, the.PROPERTIES]))
  update(pid: string, properties: Properties): Promise<void> {
    return this.#service.edit(pid, { kind: 'replace', properties });
  }

  @Operation(changes('Sets these properties and keeps the others', [the.PID, the.PROPERTIES]))
  append(pid: string, properties: Properties): Promise<void> {
    return this.#service.edit(pid, { kind: 'change', set: properties });
  }

  @Operation(changes('Removes a configuration and its file', [the.PID]))
  delete(pid: string): Promise<void> {
    return this.#service.edit(pid, { kind: 'remove' });
  }

  @Operation(changes('Removes these keys', [the.PID, the.KEYS], { name: 'delete' }))
  deleteProperties(pid: string, properties: string[]): Promise<void> {
    return this.#service.edit(pid, { kind: 'change', delete: properties, must: 'exist' });
  }

  @Operation(
    changes('Creates an empty factory configuration, and returns its PID', [the.FACTORY_PID], FACTORY),
  )
  createUnnamed(factoryPid: string): Promise<string> {
    return this.createUnnamedWith(factoryPid, {});
  }

  @Operation(changes('The same, with an alias in its PID', [the.FACTORY_PID, the.ALIAS], FACTORY))
  createNamed(factoryPid: string, alias: string): Promise<string> {
    return this.createNamedWith(factoryPid, alias, {});
  }

  @Operation(changes('The same, with properties', [the.FACTORY_PID, the.PROPERTIES], FACTORY))
  createUnnamedWith(factoryPid: string, properties: Properties): Promise<string> {
    return this.createNamedWith(factoryPid, randomUUID(), properties);
  }

  @Operation(changes('The same, with both', [the.FACTORY_PID, the.ALIAS, the.PROPERTIES], FACTORY))
  createNamedWith(factoryPid: string, alias: string, properties: Properties): Promise<string> {
    return this.#service.createMember(factoryPid, alias, properties);
  }

  @Operation(
    changes('Makes several changes, all or none', [the.PID, the.CHANGE], {
      returns: { type: Object },
      use: revealing(editsOf),
    }),
  )
  apply(pid: string, change: Change): Promise<Applied> {
    return this.#service.apply(pid, change);
  }

  @Operation(
    changes("Brings back a revision's exact bytes", [the.PID, the.REVISION], {
      use: revealing((args) => [['update', args && [args[0], {}]]]),
    }),
  )
  rollback(pid: string, revision: string): Promise<void> {
    return this.#service.rollback(pid, revision);
  }

  @Operation(
    changes('Erases the past revisions, as after a leaked password', [the.PID], { roles: ['admin'] }),
  )
  clearHistory(pid: string): Promise<void> {
    return this.#service.clearHistory(pid);
  }

  @Operation(
    changes(
      'Runs a change on some members, and stores it only if it passes',
      [the.PID, the.CHANGE, the.PLAN],
      {
        returns: { type: Object },
        use: revealing(trying),
      },
    ),
  )
  startTrial(pid: string, change: Change, plan: TrialPlan): Promise<Trial> {
    return this.#trials.start(pid, change, plan);
  }

  @Operation(changes('Ends the running trial, and stores its change', [the.PID], ENDS_TRIAL))
  commitTrial(pid: string): Promise<Trial> {
    return this.#trials.commit(pid);
  }

  @Operation(changes('Ends the running trial, and takes its change back', [the.PID], ENDS_TRIAL))
  abortTrial(pid: string): Promise<Trial> {
    return this.#trials.abort(pid);
  }

  get #trials(): ManagedTrials {
    return this.#source.trialsAs(currentCaller());
  }

  get #service(): ManagedConfigs {
    return this.#source.as(currentCaller());
  }
}
