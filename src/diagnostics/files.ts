import { writeFile } from 'node:fs/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Downloads } from './downloads';
import type { DiagnosticFile, FileKind } from './file-names';
import { DiagnosticFolder, type FolderOptions } from './folder';

/** Left out wherever they stand in a report: each worker thread has a report of its own inside it. */
const PRIVATE_PARTS = new Set(['environmentVariables', 'commandLine']);

/** The inspector's domain, and its methods. */
const SAMPLERS = {
  cpuprofile: ['Profiler', 'start', 'stop'],
  // At the end V8 collects garbage, and keeps only the samples whose objects are still alive.
  heapprofile: ['HeapProfiler', 'startSampling', 'stopSampling'],
} as const;

/**
 * From Node 22 on, V8's profiler cannot name a loop that was optimised before it started, and counts the time for
 * the function's caller. A full garbage collection drops such code, which is then compiled again in its sight.
 */
const HIDES_HOT_LOOPS = parseInt(process.versions.node, 10) >= 22;
const COLLECTION_PATIENCE = 5000;

/** The writing of one file. */
export interface Job {
  readonly name: string;
  /** The file's path, once it is whole. */
  readonly written: Promise<string>;
}

/** `wait` ends early if the job is finished, or the agent closes. */
type Work = (path: string, wait: (milliseconds: number) => Promise<unknown>) => unknown;

/** Writes profiles, snapshots and reports, one at a time, and hands them out. */
export class DiagnosticFiles {
  readonly folder: DiagnosticFolder;
  readonly downloads = new Downloads();
  readonly #keepAlive: boolean;
  /** Kept after its end, so that `finish` can tell why it failed. */
  #last: (Job & { readonly hurry: AbortController }) | undefined;
  #running = false;

  constructor(options: FolderOptions & { readonly keepAlive: boolean }) {
    this.folder = new DiagnosticFolder(options);
    this.#keepAlive = options.keepAlive;
  }

  cpuProfile(milliseconds: number): Promise<string> {
    return this.#sample('cpuprofile', milliseconds, false, () => {}).written;
  }

  /** Gives the file's name once the sampling has begun. */
  startProfile(kind: keyof typeof SAMPLERS, milliseconds: number): Promise<string> {
    return new Promise((resolve, reject) => {
      const collectsFirst = kind === 'cpuprofile' && HIDES_HOT_LOOPS;
      const job: Job = this.#sample(kind, milliseconds, collectsFirst, () => resolve(job.name));
      job.written.catch(reject);
    });
  }

  /** `delay` lets a reply leave before the process stops. */
  heapSnapshot(delay = 0): Job {
    return this.#start('heapsnapshot', async (path, wait) => {
      await (delay > 0 ? wait(delay) : nextTurn());
      (require('node:v8') as typeof import('node:v8')).writeHeapSnapshot(path);
    });
  }

  report(): Job {
    const withoutPrivate = (key: string, value: unknown): unknown =>
      PRIVATE_PARTS.has(key) ? undefined : value;
    return this.#start('report.json', (path) =>
      writeFile(path, JSON.stringify(takeReport(), withoutPrivate, 2)),
    );
  }

  /** Cuts this file's job short if it still runs, and waits for the file. */
  async finish(name: string): Promise<DiagnosticFile> {
    if (this.#last?.name === name) {
      this.#last.hurry.abort();
      await this.#last.written;
    }
    const { path: _, ...file } = this.folder.find(name);
    return file;
  }

  /** Cuts a running profile short, and waits for its file. */
  async close(): Promise<void> {
    this.#last?.hurry.abort();
    await Promise.allSettled([this.#last?.written, this.downloads.close()]);
  }

  #sample(kind: keyof typeof SAMPLERS, milliseconds: number, collectsFirst: boolean, begun: () => void): Job {
    const [domain, start, stop] = SAMPLERS[kind];
    return this.#start(kind, async (path, wait) => {
      const { Session } = require('node:inspector/promises') as typeof import('node:inspector/promises');
      const session = new Session();
      session.connect();
      try {
        if (collectsFirst) {
          // The collection is a task that keeps no process alive, and other runtimes lack it.
          await Promise.race([
            session.post('HeapProfiler.collectGarbage').catch(() => {}),
            wait(COLLECTION_PATIENCE),
          ]);
          // V8 answers from inside that task, where the session must not be closed.
          await nextTurn();
        }
        await session.post(`${domain}.enable`);
        await session.post(`${domain}.${start}`);
        begun();
        await wait(milliseconds);
        const { profile } = (await session.post(`${domain}.${stop}`)) as unknown as { profile: object };
        await writeFile(path, JSON.stringify(profile));
      } finally {
        session.disconnect();
      }
    });
  }

  #start(kind: FileKind, work: Work): Job {
    if (this.#running) throw new Error('Another diagnostic is being written: try again when it is done');
    const file = this.folder.begin(kind);
    const hurry = new AbortController();
    const wait = (milliseconds: number): Promise<unknown> =>
      sleep(milliseconds, null, { signal: hurry.signal, ref: this.#keepAlive }).catch(() => {});
    this.#running = true;
    const written = file
      .fill((path) => work(path, wait))
      .finally(() => {
        this.#running = false;
        hurry.abort();
      });
    // Whoever started it may have gone.
    written.catch(() => {});
    this.#last = { name: file.name, written, hurry };
    return this.#last;
  }
}

function takeReport(): object {
  const report = process.report as typeof process.report & { excludeNetwork: boolean };
  const { excludeNetwork } = report;
  // Otherwise Node looks up a name for each socket's address, and the process waits for every answer.
  report.excludeNetwork = true;
  try {
    return report.getReport();
  } finally {
    report.excludeNetwork = excludeNetwork;
  }
}
