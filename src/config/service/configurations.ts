import type { JsonSchema } from '../../jmx/info';
import type { Logger } from '../../base/logger';
import { maskQuotes } from '../../secrets/mask';
import { quoted } from '../../base/printable';
import { messageOf } from '../../base/thrown';
import { type ConfigAccess, LOCAL_ACCESS } from '../access';
import { Bindings } from '../binding/bindings';
import type { Catalog } from '../read/catalog';
import { changeRequest } from '../write/check-change';
import { ConfigError } from '../errors';
import type { FileNames } from '../file-names';
import { InForce } from '../read/in-force';
import type { CandidateOptions, TrialHold } from './candidates';
import { Listeners } from '../listeners';
import type { OwnFiles } from '../read/own-files';
import { type HistoryLimits, HistoryReader } from '../read/history-reader';
import { checkPid } from '../pid';
import { inOrder } from '../read/problems';
import { Queries } from '../read/queries';
import type { ContentReader } from '../read/reader';
import type { ConfigService } from '../service-api';
import type { ConfigStore } from '../store/store';
import type { Applied, Change, ConfigEvent, HistoryEntry, HistoryPage, Problem } from '../types';
import { Views } from '../read/views';
import type { Edit, WriteRequest } from '../write/edit';
import { Capacity } from '../write/capacity';
import { WriteQueue } from '../write/write-queue';

export interface ServiceOptions {
  readonly store: ConfigStore;
  readonly catalog: Catalog;
  readonly reader: ContentReader;
  readonly names: FileNames;
  readonly ownFiles: OwnFiles;
  /** Those of `config.properties` and `system.properties`, which are read once. */
  readonly frameworkProblems: readonly Problem[];
  readonly log: Logger;
  readonly historyLimits: HistoryLimits;
  readonly filterDepth: number;
  /** Whether a write to this PID would miss the file that the agent reads it from. */
  isOutOfReach(pid: string): boolean;
  /** Stops every watcher and timer. */
  release(): Promise<void>;
}

/** The configuration service. Each call states who makes it, and the service enforces what that caller may do. */
export class Configurations {
  readonly publicApi: ConfigService;
  readonly queries: Queries;
  readonly ownFiles: OwnFiles;
  /** What `Candidates` works with, which is loaded only for trials. */
  readonly forCandidates: CandidateOptions;
  /** Set once trials are in use. */
  trials: TrialHold | undefined;
  readonly #options: ServiceOptions;
  readonly #bindings: Bindings;
  readonly #history: HistoryReader;
  readonly #queue: WriteQueue;
  readonly #listeners: Listeners<[ConfigEvent]>;
  #closing: Promise<void> | undefined;

  /** The catalog has had its first scan. */
  constructor(options: ServiceOptions) {
    const { store, catalog, reader, names, ownFiles, log } = options;
    const inForce = new InForce(catalog, reader, (event) => {
      this.#bindings.changed(event.pid);
      Object.freeze(event.keys);
      this.#listeners.call(Object.freeze(event));
    });
    const bindings = new Bindings(inForce, reader, log, (thrown) => this.#reportListener(thrown));
    const views = new Views(
      (name) => store.locate(name),
      (pid) => bindings.locationOf(pid),
    );
    this.#options = options;
    this.ownFiles = ownFiles;
    this.#bindings = bindings;
    this.#history = new HistoryReader(store.history, catalog, names, reader, options.historyLimits);
    const capacity = new Capacity(catalog);
    this.#queue = new WriteQueue(store, catalog, names, {
      reader,
      ownFiles,
      checkFree: (pid) => this.trials?.checkFree(pid),
      checkCapacity: (pid, before, after, keys) => capacity.check(pid, before, after, keys),
      checkBindings: (pid, before, after, keys) => bindings.check(pid, before, after, keys),
    });
    this.#listeners = new Listeners((thrown) => this.#reportListener(thrown));
    this.queries = new Queries(inForce, views, options.filterDepth);
    this.publicApi = {
      get: (pid) => this.queries.find(LOCAL_ACCESS, pid),
      list: (filter) => this.queries.list(LOCAL_ACCESS, filter),
      apply: (pid, change) => this.apply(LOCAL_ACCESS, pid, change),
      delete: async (pid) => {
        await this.edit(LOCAL_ACCESS, pid, { kind: 'remove' });
      },
      onChange: (listener) => this.#listeners.add(listener),
      bind: (pid, schema, options) => bindings.bind(pid, false, schema, options),
      bindFactory: (pid, schema, options) => bindings.bind(pid, true, schema, options),
    };
    this.forCandidates = {
      store,
      inForce,
      bindings,
      reader,
      names,
      submit: (request) => this.#submit(request),
      onChange: (listener) => this.#listeners.add(listener),
      isSecret: (pid, key) => this.isSecret(pid, key),
    };
  }

  /** The PID that a call would really touch: `a~b` is `a-b` if that is how its file is named. */
  realPid(pid: string): string {
    return this.#options.catalog.find(pid)?.pid ?? pid;
  }

  /** Whether this key is secret now, or would be with this value. */
  isSecret(pid: string, key: string, value?: unknown): boolean {
    const { catalog, reader } = this.#options;
    return (
      reader.secretTestOf(pid)(key, value) ||
      catalog.find(pid)?.content?.resolved.secretKeys.has(key) === true ||
      this.trials?.isSecret(pid, key) === true
    );
  }

  problems(access: ConfigAccess): Problem[] {
    const { catalog, store } = this.#options;
    return inOrder([
      ...this.#options.frameworkProblems.map((problem) => ({ ...problem })),
      ...catalog.problems(store.folder ?? store.locate('')),
      ...this.ownFiles.problems(access),
      ...this.#bindings.problems(),
    ]).filter(({ pid }) => pid === null || access.mayRead(pid));
  }

  schema(access: ConfigAccess, pid: string): JsonSchema | null {
    checkPid(pid);
    const settings = this.#bindings.classOf(pid);
    const isHidden = (key: string, value: unknown): boolean =>
      !access.trusted && (settings!.secretKeys.includes(key) || this.isSecret(pid, key, value));
    return settings?.schema(isHidden) ?? null;
  }

  async history(access: ConfigAccess, pid: string, page: HistoryPage = {}): Promise<HistoryEntry[]> {
    checkPid(pid);
    return this.#history.list(access, pid, page);
  }

  async clearHistory(access: ConfigAccess, pid: string): Promise<void> {
    checkPid(pid);
    access.checkWrite(this.realPid(pid));
    await this.#history.clear(pid);
    await this.trials?.forget(pid);
  }

  edit(access: ConfigAccess, pid: string, edit: Edit): Promise<Applied> {
    return this.#submit({ pid, access, edit });
  }

  async apply(access: ConfigAccess, pid: string, change: Change): Promise<Applied> {
    return this.#submit(changeRequest(access, pid, change));
  }

  rollback(access: ConfigAccess, pid: string, revision: string): Promise<Applied> {
    // Its wait behind other writes counts too.
    const deadline = this.#history.deadline();
    const edit = async (): Promise<Edit> => ({
      kind: 'restore',
      version: await this.#history.find(access, pid, revision, deadline),
    });
    return this.#submit({ pid, access, edit });
  }

  /** Finishes the writes under way, and leaves no timer or watcher. */
  close(): Promise<void> {
    return (this.#closing ??= this.#queue.close().then(() => this.#options.release()));
  }

  async #submit(request: WriteRequest): Promise<Applied> {
    checkPid(request.pid);
    const pid = this.realPid(request.pid);
    request.access.checkWrite(pid);
    if (this.#options.isOutOfReach(pid)) {
      const message = `The agent reads ${quoted(pid)} only from its etc folder, which this write would not reach; edit the file there`;
      throw new ConfigError('CONFIG_READ_ONLY', message);
    }
    const recheck = this.trials?.recheck(pid);
    if (recheck) await recheck;
    return this.#queue.submit(request);
  }

  /** The application's error may quote the value that upset it. */
  #reportListener(thrown: unknown): void {
    const { catalog, reader } = this.#options;
    const values = [...new Set([...catalog.all(), ...this.forCandidates.inForce.all()])].flatMap(
      ({ content }) =>
        Array.from(content?.resolved.secretKeys ?? [], (key) => String(content!.resolved.values.get(key))),
    );
    const message = maskQuotes(messageOf(thrown), values, reader.secrets);
    this.#options.log.error(`A configuration listener failed: ${message}`);
  }
}
