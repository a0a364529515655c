import { setImmediate as nextTurn } from 'node:timers/promises';
import { quoted } from '../../base/printable';
import type { Catalog } from '../read/catalog';
import type { CatalogEntry } from '../read/entry';
import { ConfigError, notFound } from '../errors';
import { type FileNames, jsonFileOf } from '../file-names';
import { foldCase, identityOf } from '../pid';
import type { ConfigStore } from '../store/store';
import type { Applied, Diff } from '../types';
import type { Edit, WriteRequest } from './edit';
import type { Plan, WriteChecks } from './plan';

/** The longest that planning one group keeps the host's event loop. */
const GROUP_MS = 10;
/** Parsing this many bytes, or setting this many keys, takes about a slice of time. */
const LARGE = { bytes: 16 * 1024, keys: 200 };
/** Each commit holds a few file descriptors. */
const MOST_COMMITS = 16;

interface Waiting {
  readonly request: WriteRequest;
  readonly identity: string;
  resolve(applied: Applied): void;
  reject(error: unknown): void;
}

/** A call's result, and how many drafts the plan had after it. */
type Outcome = { readonly diff: () => Diff; readonly drafts: number } | { readonly error: unknown };

/** Orders the writes to each PID. Those that arrive while one is on its way to the store share the next commit. */
export class WriteQueue {
  readonly #store: ConfigStore;
  readonly #catalog: Catalog;
  readonly #names: FileNames;
  readonly #rules: WriteChecks;
  /** By case-folded identity, so that two PIDs that must not both exist cannot be created at once. */
  readonly #queues = new Map<string, Waiting[]>();
  /** The queues that wait for a turn. */
  readonly #ready = new Set<string>();
  readonly #workers = new Set<Promise<void>>();
  #working = 0;
  #closed = false;

  constructor(store: ConfigStore, catalog: Catalog, names: FileNames, rules: WriteChecks) {
    this.#store = store;
    this.#catalog = catalog;
    this.#names = names;
    this.#rules = rules;
  }

  submit(request: WriteRequest): Promise<Applied> {
    if (this.#closed) return Promise.reject(new ConfigError('STORAGE_FAILED', 'The agent has been closed'));
    return new Promise((resolve, reject) => {
      const waiting = { request, identity: identityOf(request.pid), resolve, reject };
      const key = foldCase(waiting.identity);
      if (this.#queues.get(key)?.push(waiting)) return;
      this.#queues.set(key, [waiting]);
      this.#ready.add(key);
      if (this.#working === MOST_COMMITS) return;
      const worker = this.#work().finally(() => this.#workers.delete(worker));
      this.#workers.add(worker);
    });
  }

  /** Finishes what was submitted, and refuses the rest. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#workers);
  }

  async #work(): Promise<void> {
    this.#working++;
    // A set's iterator also visits what is added meanwhile.
    for (const key of this.#ready) {
      this.#ready.delete(key);
      // The calls that arrived in the same turn of the event loop join this group.
      await nextTurn();
      const queue = this.#queues.get(key)!;
      try {
        await this.#commitNext(queue);
      } catch (error) {
        queue.shift()!.reject(error);
      }
      if (queue.length > 0) this.#ready.add(key);
      else this.#queues.delete(key);
    }
    this.#working--;
  }

  /** Settles the first calls of the queue. Throws what concerns the first call alone. */
  async #commitNext(queue: Waiting[]): Promise<void> {
    const { request } = queue[0]!;
    const catalog = this.#catalog;
    // A file that was made a moment ago, in either spelling, must not get a twin. A known file in another
    // letter case is not asked for, since some file systems would answer with it.
    if (catalog.alike(request.pid).length === 0)
      await this.#store.refresh(this.#names.candidates(request.pid));
    if (typeof request.edit === 'function') request.edit = await request.edit();
    const large = isLarge(catalog.find(request.pid), request.edit);
    const ahead = large ? await this.#planAhead(request, request.edit) : undefined;
    const name = this.#fileFor(request, request.edit);

    let plan: Plan | undefined;
    let outcomes: Outcome[] | undefined;
    try {
      const revisions = await this.#store.write(name, () => {
        const entry = catalog.find(request.pid);
        // A plan serves one attempt.
        plan = !plan && ahead?.startsFrom(name, entry, catalog.epoch) ? ahead : this.#planFor(name, entry);
        // If another file has taken over the PID, the calls stay queued and start again.
        outcomes = entry && entry.file.name !== name ? [] : this.#fill(plan, queue);
        return plan.drafts.length > 0
          ? { drafts: plan.drafts, preserve: plan.replacesBrokenFile }
          : undefined;
      });
      settle(queue, outcomes!, (waiting, { diff, drafts }) =>
        waiting.resolve({ revision: revisions[drafts - 1] ?? plan!.baseRevision, diff: diff() }),
      );
    } catch (error) {
      // A store that failed before any plan was made has failed all who waited for it.
      if (!outcomes) for (const waiting of queue.splice(0, groupLength(queue))) waiting.reject(error);
      else settle(queue, outcomes, (waiting) => waiting.reject(error));
    }
  }

  #planFor(name: string, entry: CatalogEntry | undefined): Plan {
    // Loaded by the first write.
    const { Plan } = require('./plan') as typeof import('./plan');
    return new Plan(this.#rules, name, entry, this.#catalog.epoch);
  }

  /** The store wants its answer in one step, which for a large file would stall the host. */
  async #planAhead(request: WriteRequest, edit: Edit): Promise<Plan> {
    await nextTurn();
    const plan = this.#planFor(this.#fileFor(request, edit), this.#catalog.find(request.pid));
    await nextTurn();
    await plan.workAhead(request, edit);
    return nextTurn(plan);
  }

  #fill(plan: Plan, queue: readonly Waiting[]): Outcome[] {
    const limit = this.#store.groupLimit;
    const deadline = performance.now() + GROUP_MS;
    const outcomes: Outcome[] = [];
    for (const { request } of queue.slice(0, groupLength(queue, limit.drafts))) {
      try {
        outcomes.push({ diff: plan.add(request, request.edit as Edit), drafts: plan.drafts.length });
      } catch (error) {
        outcomes.push({ error });
      }
      const nextSize = plan.drafts.at(-1)?.bytes?.length ?? 0;
      if (plan.bytes + nextSize > limit.bytes || performance.now() > deadline) break;
    }
    return outcomes;
  }

  #fileFor({ pid, access, format }: WriteRequest, edit: Edit): string {
    const existing = this.#catalog.find(pid);
    if (existing) return existing.file.name;
    const possible = this.#names.candidates(pid, format);
    const name =
      edit.kind === 'restore'
        ? edit.version.name
        : possible.find((each) => edit.kind !== 'candidate' || each === edit.name);
    const twin = this.#catalog.alike(pid)[0];
    const shown = twin && access.mayList(twin.pid) ? twin.pid : undefined;
    if (edit.kind === 'remove' || (edit.kind === 'change' && edit.must === 'exist')) {
      if (name === undefined || twin) throw notFound(pid, shown ? [shown] : []);
    }
    if (twin) {
      throw new ConfigError(
        'INVALID_PID',
        `${quoted(pid)} differs from ${shown ? quoted(shown) : 'another PID'} only by letter case`,
      );
    }
    if (name === undefined) {
      const json = jsonFileOf(pid);
      throw new ConfigError(
        'INVALID_PID',
        format === 'json'
          ? `${quoted(json)} would not be loaded, because ${this.#names.refusalOf(json)}`
          : `felix.fileinstall.filter would not load the file of ${quoted(pid)}`,
      );
    }
    return name;
  }
}

function isLarge(entry: CatalogEntry | undefined, edit: Edit): boolean {
  const files = [entry?.file.bytes, edit.kind === 'restore' ? edit.version.bytes : undefined];
  const values = edit.kind === 'replace' ? edit.properties : edit.kind === 'change' && edit.set;
  return (
    files.some((bytes) => bytes && bytes.length >= LARGE.bytes) ||
    Object.keys(values || {}).length >= LARGE.keys
  );
}

/** How many calls at the head of a queue can share a commit. */
function groupLength(queue: readonly Waiting[], most = Infinity): number {
  const { identity, request } = queue[0]!;
  let length = 1;
  for (; length < Math.min(queue.length, most); length++) {
    const next = queue[length]!;
    if (next.identity !== identity || typeof next.request.edit === 'function') break;
    // The first call names a new file, even if it then creates none.
    if (next.request.format !== request.format) break;
  }
  return length;
}

function settle(
  queue: Waiting[],
  outcomes: readonly Outcome[],
  finish: (waiting: Waiting, outcome: Extract<Outcome, { drafts: number }>) => void,
): void {
  queue.splice(0, outcomes.length).forEach((waiting, index) => {
    const outcome = outcomes[index]!;
    if ('error' in outcome) waiting.reject(outcome.error);
    else finish(waiting, outcome);
  });
}
