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

  profile(kind: keyof typeof SAMPLERS, milliseconds: number): Job {
    const [domain, start, stop] = SAMPLERS[kind];
    return this.#start(kind, async (path, wait) => {
      const { Session } = require('node:inspector/promises') as typeof import('node:inspector/promises');
      const session = new Session();
      session.connect();
      try {
        await session.post(`${domain}.enable`);
        await session.post(`${domain}.${start}`);
        await wait(milliseconds);
        const { profile } = (await session.post(`${domain}.${stop}`)) as unknown as { profile: object };
        await writeFile(path, JSON.stringify(profile));
      } finally {
        session.disconnect();
      }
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

  #start(kind: FileKind, work: Work): Job {
    if (this.#running) throw new Error('Another diagnostic is being written: try again when it is done');
    const file = this.folder.begin(kind);
    const hurry = new AbortController();
    const wait = (milliseconds: number): Promise<unknown> =>
      sleep(milliseconds, null, { signal: hurry.signal, ref: this.#keepAlive }).catch(() => {});
    this.#running = true;
    const written = file.fill((path) => work(path, wait)).finally(() => (this.#running = false));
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
