import { randomUUID } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { link, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../base/thrown';
import { hasEnded, type ProcessMark, THIS_PROCESS } from '../../state/process-mark';
import { ensureStateFolder } from '../../state/state-folder';
import { ConfigError } from '../errors';
import { ifPresent, quietly, realDisk, syncFolderOf } from '../store/folder/disk';
import { type Watch, watchFolder } from '../store/folder/watcher';
import { type Board, type Posted, type Reports, SILENCE_MS } from './board';

const FILE = /^(\d+)\.(\d+)\.json$/;
/** In case a file event is lost. */
const POLL_MS = 1000;

interface ReportFile {
  readonly process: ProcessMark;
  /** Differs in each write, which shows that the member lives without a look at its clock. */
  readonly beat: number;
  readonly text: string;
}

/**
 * A board in the state folder. Each version of a trial is a new file, and a link cannot replace a file, so of two
 * processes that change one trial, one wins and neither waits. Outdated versions are emptied and keep their names.
 */
export class FolderBoard implements Board {
  posted = new Map<number, Posted>();
  readonly trouble = null;
  readonly #stateFolder: string;
  readonly #folder: string;
  readonly #isShared: boolean;
  /** Each report's last beat, and when it was first seen. */
  readonly #beats = new Map<string, { beat: number; since: number }>();
  #beat = 0;
  #onChange = (): void => {};
  #watch: Watch | undefined;
  #poll: NodeJS.Timeout | undefined;

  /** Only a board that `isShared` is watched while no trial runs. */
  constructor(stateFolder: string, folder: string, isShared: boolean) {
    this.#stateFolder = stateFolder;
    this.#folder = folder;
    this.#isShared = isShared;
  }

  async open(onChange: () => void): Promise<void> {
    this.#onChange = onChange;
    const look = (): void => quietly(() => this.#read());
    look();
    if (!this.#isShared) return;
    quietly(() => this.#makeFolders());
    this.#watch = watchFolder(this.#folder, look, () => {});
    this.#poll = setInterval(look, POLL_MS).unref();
  }

  refresh(): Promise<void> {
    return this.#attempt(() => this.#read());
  }

  post(number: number, version: number, text: string): Promise<boolean> {
    return this.#attempt(async () => {
      this.#makeFolders();
      const draft = join(this.#folder, `${randomUUID()}.tmp`);
      const path = this.#pathOf(number, version + 1);
      try {
        await writeFile(draft, text, { mode: 0o600, flush: true });
        await link(draft, path);
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
        return false;
      } finally {
        await rm(draft, { force: true });
        this.#read();
      }
      await syncFolderOf(realDisk, path).catch(() => {});
      for (let old = 1; old <= version; old++) quietly(() => truncateSync(this.#pathOf(number, old)));
      return true;
    });
  }

  remove(number: number): Promise<void> {
    return this.#attempt(() => {
      const last = this.posted.get(number)?.version ?? 0;
      for (let each = 1; each <= last; each++) rmSync(this.#pathOf(number, each), { force: true });
      this.#read();
    });
  }

  report(trial: string, member: string, text: string): Promise<void> {
    return this.#attempt(() => {
      const folder = this.#reportsOf(trial);
      const file: ReportFile = { process: THIS_PROCESS, beat: ++this.#beat, text };
      this.#makeFolders(folder);
      writeFileSync(join(folder, `${member}.tmp`), JSON.stringify(file), { mode: 0o600 });
      renameSync(join(folder, `${member}.tmp`), join(folder, member));
    });
  }

  reports(trial: string): Promise<Reports> {
    return this.#attempt(() => {
      const folder = this.#reportsOf(trial);
      const reports = new Map<string, string | null>();
      const now = performance.now();
      for (const member of ifPresent(() => readdirSync(folder)) ?? []) {
        const file = quietly(() => JSON.parse(readFileSync(join(folder, member), 'utf8')) as ReportFile);
        if (!file?.process) continue;
        const key = `${trial}/${member}`;
        if (this.#beats.get(key)?.beat !== file.beat)
          this.#beats.set(key, { beat: file.beat, since: performance.now() });
        if (hasEnded(file.process, folder)) reports.set(member, null);
        else if (now - this.#beats.get(key)!.since <= SILENCE_MS) reports.set(member, file.text);
      }
      // Afterwards, since reports are dropped once their trial has ended.
      this.#read();
      return reports;
    });
  }

  dropReports(trial: string): void {
    quietly(() => rmSync(this.#reportsOf(trial), { recursive: true, force: true }));
    for (const key of this.#beats.keys()) if (key.startsWith(`${trial}/`)) this.#beats.delete(key);
  }

  async close(): Promise<void> {
    clearInterval(this.#poll);
    await this.#watch?.close();
  }

  #read(): void {
    const posted = new Map<number, Posted>();
    for (const [number, version] of this.#latestVersions()) {
      const known = this.posted.get(number);
      if (known?.version === version) {
        posted.set(number, known);
        continue;
      }
      const text = ifPresent(() => readFileSync(this.#pathOf(number, version), 'utf8')) ?? '';
      // A file is emptied only once it has a successor.
      if (!text.endsWith('}') && this.#latestVersions().get(number) !== version) return this.#read();
      posted.set(number, { version, text });
    }
    const before = this.posted;
    this.posted = posted;
    if (before.size !== posted.size || [...posted].some(([number, each]) => before.get(number) !== each))
      this.#onChange();
  }

  #latestVersions(): Map<number, number> {
    const latest = new Map<number, number>();
    for (const name of ifPresent(() => readdirSync(this.#folder)) ?? []) {
      const [, number, version] = FILE.exec(name)?.map(Number) ?? [];
      if (number && version! > (latest.get(number) ?? 0)) latest.set(number, version!);
    }
    return latest;
  }

  #makeFolders(innermost = this.#folder): void {
    ensureStateFolder(this.#stateFolder);
    mkdirSync(innermost, { recursive: true, mode: 0o700 });
  }

  #pathOf(number: number, version: number): string {
    return join(this.#folder, `${number}.${version}.json`);
  }

  #reportsOf(trial: string): string {
    return join(this.#folder, 'reports', trial);
  }

  async #attempt<T>(work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      throw new ConfigError('STORAGE_FAILED', `Cannot keep trials in ${this.#folder}: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
}
