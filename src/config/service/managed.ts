import type { JsonSchema } from '../../jmx/info';
import { textOf } from '../../properties/property-value';
import type { ConfigAccess } from '../access';
import { factoryMemberPid } from '../pid';
import type {
  Applied,
  Change,
  Configuration,
  HistoryEntry,
  HistoryPage,
  Problem,
  Properties,
} from '../types';
import type { Edit } from '../write/edit';
import type { Configurations } from './configurations';

/** The configurations as one caller may see and change them. */
export interface ManagedConfigs {
  pids(): string[];
  problems(): Problem[];
  exists(pid: string): boolean;
  get(pid: string): Configuration;
  /** A value as Karaf prints it. */
  text(pid: string, key: string): string | null;
  /** `key=value` for each key, sorted. */
  lines(pid: string): string[];
  comments(pid: string): Record<string, string>;
  list(filter?: string): Configuration[];
  history(pid: string, page: HistoryPage): Promise<HistoryEntry[]>;
  schema(pid: string): JsonSchema | null;
  edit(pid: string, edit: Edit): Promise<void>;
  /** Gives the new configuration's PID. */
  createMember(factoryPid: string, alias: string, properties: Properties): Promise<string>;
  apply(pid: string, change: Change): Promise<Applied>;
  rollback(pid: string, revision: string): Promise<void>;
  clearHistory(pid: string): Promise<void>;
}

export function managedBy(access: ConfigAccess, service: Configurations): ManagedConfigs {
  const { queries } = service;
  return {
    pids: () => queries.pids(access),
    problems: () => service.problems(access),
    exists: (pid) => queries.find(access, pid) !== undefined,
    get: (pid) => queries.get(access, pid),
    text(pid, key) {
      const { properties } = queries.get(access, pid);
      return Object.hasOwn(properties, key) ? textOf(properties[key]!) : null;
    },
    lines(pid) {
      const { properties } = queries.get(access, pid);
      return Object.keys(properties)
        .sort()
        .map((key) => `${key}=${textOf(properties[key]!)}`);
    },
    comments: (pid) => queries.comments(access, pid),
    list: (filter) => queries.list(access, filter),
    history: (pid, page) => service.history(access, pid, page),
    schema: (pid) => service.schema(access, pid),
    async edit(pid, edit) {
      await service.edit(access, pid, edit);
    },
    async createMember(factoryPid, alias, properties) {
      const pid = factoryMemberPid(factoryPid, alias);
      const empty = Object.keys(properties).length === 0;
      await service.edit(
        access,
        pid,
        empty ? { kind: 'create' } : { kind: 'change', set: properties, must: 'be new' },
      );
      return service.realPid(pid);
    },
    apply: (pid, change) => service.apply(access, pid, change),
    async rollback(pid, revision) {
      await service.rollback(access, pid, revision);
    },
    clearHistory: (pid) => service.clearHistory(access, pid),
  };
}
