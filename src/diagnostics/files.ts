import { randomBytes } from 'node:crypto';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ensureStateFolder } from '../state/state-folder';

/** Left out wherever they stand in a report: each worker thread has a report of its own inside it. */
const PRIVATE_PARTS = new Set(['environmentVariables', 'commandLine']);

/** The diagnostics folder. No caller has a say in a file's name, so nothing is written outside it. */
export class DiagnosticFiles {
  readonly #folder: string | undefined;
  readonly #keepAlive: boolean;
  readonly #closed = new AbortController();
  #running: Promise<unknown> | undefined;

  /** Without a state folder, nothing can be written. */
  constructor(stateFolder: string | undefined, keepAlive: boolean) {
    this.#folder = stateFolder && join(stateFolder, 'diagnostics');
    this.#keepAlive = keepAlive;
  }

  async list(): Promise<string[]> {
    const folder = this.#folder;
    if (!folder) return [];
    const names = await readdir(folder).catch((): string[] => []);
    return names.sort().map((name) => join(folder, name));
  }

  cpuProfile(milliseconds: number): Promise<string> {
    return this.#write('cpuprofile', async (path) => {
      const { Session } = require('node:inspector/promises') as typeof import('node:inspector/promises');
      const session = new Session();
      session.connect();
      try {
        await session.post('Profiler.enable');
        await session.post('Profiler.start');
        await sleep(milliseconds, null, { signal: this.#closed.signal, ref: this.#keepAlive }).catch(
          () => {},
        );
        const { profile } = await session.post('Profiler.stop');
        await writeFile(path, JSON.stringify(profile));
      } finally {
        session.disconnect();
      }
    });
  }

  heapSnapshot(): Promise<string> {
    return this.#write('heapsnapshot', (path) =>
      (require('node:v8') as typeof import('node:v8')).writeHeapSnapshot(path),
    );
  }

  report(): Promise<string> {
    const withoutPrivate = (key: string, value: unknown): unknown =>
      PRIVATE_PARTS.has(key) ? undefined : value;
    return this.#write('report.json', (path) =>
      writeFile(path, JSON.stringify(takeReport(), withoutPrivate, 2)),
    );
  }

  /** Cuts a running profile short, and waits for its file. */
  async close(): Promise<void> {
    this.#closed.abort();
    await this.#running?.catch(() => {});
  }

  #write(ending: string, fill: (path: string) => unknown): Promise<string> {
    if (this.#running) throw new Error('Another diagnostic is being written: try again when it is done');
    const work = this.#create(ending, fill).finally(() => (this.#running = undefined));
    this.#running = work;
    return work;
  }

  async #create(ending: string, fill: (path: string) => unknown): Promise<string> {
    if (!this.#folder) throw new Error('Diagnostics need a data folder that can be written');
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    const path = join(this.#folder, `${time}-${process.pid}-${randomBytes(2).toString('hex')}.${ending}`);
    ensureStateFolder(dirname(this.#folder));
    await mkdir(this.#folder, { recursive: true, mode: 0o700 });
    // Made first, so that it is private before it has content.
    await writeFile(path, '', { flag: 'wx', mode: 0o600 });
    try {
      await fill(path);
      return path;
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    }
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
