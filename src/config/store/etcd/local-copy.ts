import { createHash, randomUUID } from 'node:crypto';
import { open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Logger } from '../../../base/logger';
import { ensureStateFolder } from '../../../state/state-folder';
import { codeOf, messageOf } from '../../../base/thrown';
import type { Version } from '../store';
import type { Address } from './address';
import { fromJson, toJson } from './records';

const FORMAT_VERSION = 1;
const LEAST_PAUSE_MS = 250;
const CHUNK_LENGTH = 256 * 1024;

/**
 * The files that a member last had, for a start without etcd. They all share one file of JSON lines, so a copy
 * is always of one moment, and no name from etcd ever becomes a path.
 */
export class LocalCopy {
  readonly #path: string;
  readonly #address: Address;
  readonly #files: ReadonlyMap<string, Version>;
  readonly #log: Logger;
  #outdated = false;
  #failing = false;
  #pause = LEAST_PAUSE_MS;
  #timer: NodeJS.Timeout | undefined;
  #saving = Promise.resolve();

  /** `files` is what gets saved. */
  constructor(stateFolder: string, address: Address, files: ReadonlyMap<string, Version>, log: Logger) {
    const key = createHash('sha256').update(address.prefix).digest('hex').slice(0, 12);
    this.#path = join(stateFolder, `etcd-copy-${key}.jsonl`);
    this.#address = address;
    this.#files = files;
    this.#log = log;
  }

  /** Undefined unless there is a whole copy of this store. */
  async load(): Promise<Map<string, Version> | undefined> {
    await this.#removeDrafts().catch(() => {});
    try {
      const [first = '', ...lines] = (await readFile(this.#path, 'utf8')).trimEnd().split('\n');
      const { version, hosts, files } = parseLine(first);
      if (version !== FORMAT_VERSION) throw new Error(`its format is not version ${FORMAT_VERSION}`);
      if (!this.#address.hosts.some((host) => hosts.includes(host))) throw new Error('it is of another etcd');
      if (lines.length !== files) throw new Error('it is incomplete');
      return new Map(lines.map(parseLine).map((json) => [String(json.name), fromJson(json)]));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT')
        this.#log.warn(`Ignoring the local copy ${this.#path}: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** Saves soon. Changes that follow each other closely share one save. */
  changed(): void {
    this.#outdated = true;
    this.#timer ??= setTimeout(() => void this.flush(), this.#pause).unref();
  }

  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return (this.#saving = this.#saving.then(() => (this.#outdated ? this.#save() : undefined)));
  }

  async #save(): Promise<void> {
    this.#outdated = false;
    const started = performance.now();
    const draft = `${this.#path}.${randomUUID()}`;
    try {
      ensureStateFolder(dirname(draft));
      await this.#write(draft);
      await rename(draft, this.#path).catch((error: unknown) => {
        if (codeOf(error) !== 'ENOENT') throw error;
        return this.#write(draft).then(() => rename(draft, this.#path));
      });
      this.#failing = false;
    } catch (error) {
      await rm(draft, { force: true }).catch(() => {});
      if (!this.#failing) this.#log.warn(`Cannot save the local copy ${this.#path}: ${messageOf(error)}`);
      this.#failing = this.#outdated = true;
    }
    // A large copy is saved less often, so that it takes at most a fifth of the time.
    this.#pause = Math.max(LEAST_PAUSE_MS, 5 * (performance.now() - started));
  }

  async #write(path: string): Promise<void> {
    const files = [...this.#files];
    const { hosts, prefix } = this.#address;
    const handle = await open(path, 'wx', 0o600);
    try {
      let chunk = `${JSON.stringify({ version: FORMAT_VERSION, hosts, prefix, files: files.length })}\n`;
      for (const [name, version] of files) {
        chunk += `${JSON.stringify({ name, ...toJson(version) })}\n`;
        if (chunk.length < CHUNK_LENGTH) continue;
        await handle.writeFile(chunk);
        chunk = '';
      }
      await handle.writeFile(chunk);
      await handle.sync();
    } finally {
      await handle.close();
    }
  }

  /** No clock tells a dead process's draft from a live one's, so all go, and a live process writes its own again. */
  async #removeDrafts(): Promise<void> {
    const folder = dirname(this.#path);
    for (const name of await readdir(folder)) {
      if (name.startsWith(`${basename(this.#path)}.`)) await rm(join(folder, name), { force: true });
    }
  }
}

/** The parser's own message would quote the line, which may hold a secret. */
function parseLine(line: string): ReturnType<typeof JSON.parse> {
  try {
    return JSON.parse(line);
  } catch {
    throw new Error('it is damaged');
  }
}
