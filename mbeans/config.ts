import { randomUUID } from 'node:crypto';
import {
  Attribute,
  type Caller,
  currentCaller,
  emitNotification,
  MBean,
  Operation,
  type Value,
} from '../src/authoring';
import type { ManagedConfigs } from '../src/config/service/managed';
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

export interface ConfigSource {
  as(caller: Caller): ManagedConfigs;
  onChange(listener: (event: ConfigEvent) => void): unknown;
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

const OPTIONS: ConfigMBeanOptions = {
  className: 'ConfigMBean',
  description: 'The configuration files: read them, change them and undo changes',
  configurations: { read: 'listProperties', list: 'Configs' },
  notifications: [
    {
      name: 'javax.management.Notification',
      description: 'A configuration changed, or its file cannot be read',
      types: ['config.created', 'config.updated', 'config.deleted', 'config.invalid'],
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
  }

  @Attribute({ description: 'All PIDs, sorted', type: [String] })
  get configs(): string[] {
    return this.#service.pids();
  }

  @Attribute({ description: 'Unreadable files, broken schemas and warnings', type: [Object] })
  get problems(): Problem[] {
    return this.#service.problems();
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

  get #service(): ManagedConfigs {
    return this.#source.as(currentCaller());
  }
}
