import { randomBytes } from 'node:crypto';
import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { quoted } from '../../base/printable';
import { codeOf, messageOf } from '../../base/thrown';
import { kindOf } from '../../diagnostics/file-names';

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
};

/** Where a download goes: a private file that takes its name only once it is whole. */
export class Destination {
  readonly #file: FileHandle;
  readonly #temporary: string | undefined;
  readonly #pathFor: (name: string) => string;

  private constructor(file: FileHandle, temporary: string | undefined, pathFor: (name: string) => string) {
    this.#file = file;
    this.#temporary = temporary;
    this.#pathFor = pathFor;
  }

  /** `output` is a file, or a folder in which the agent's name is kept. Fails before the agent has done any work. */
  static async use<T>(output = '.', work: (destination: Destination) => Promise<T>): Promise<T> {
    const destination = await Destination.#open(output).catch((error: unknown) => {
      throw new Error(`Cannot write ${quoted(output)}: ${CAUSES[codeOf(error) ?? ''] ?? messageOf(error)}`);
    });
    try {
      return await work(destination);
    } finally {
      await destination.#file.close();
      if (destination.#temporary) await rm(destination.#temporary, { force: true });
    }
  }

  static async #open(output: string): Promise<Destination> {
    if (output === '' || output === '-') throw new Error('give the name of a file or a folder');
    const present = await stat(output).catch(() => undefined);
    const isFolder = present?.isDirectory() ?? /[/\\]$/.test(output);
    // A device or a pipe must not be replaced.
    if (present && !isFolder && !present.isFile())
      return new Destination(await open(output, 'w'), undefined, () => output);
    const path = present ? await realpath(output) : output;
    const temporary = join(isFolder ? path : dirname(path), `mbean-${randomBytes(4).toString('hex')}.part`);
    return new Destination(await open(temporary, 'wx', 0o600), temporary, (name) => {
      if (!isFolder) return path;
      if (!kindOf(name)) throw new Error(`The agent gave its file the name ${quoted(name)}`);
      return join(path, name);
    });
  }

  write(piece: Uint8Array): Promise<void> {
    return this.#file.writeFile(piece);
  }

  /** Gives the file's path once it is on disk, so that the agent's copy can go. */
  async commit(name: string): Promise<string> {
    const path = this.#pathFor(name);
    if (!this.#temporary) return path;
    await this.#file.sync();
    await this.#file.close();
    await rename(this.#temporary, path);
    return path;
  }
}
