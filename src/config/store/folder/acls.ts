// Access control lists and security labels. Node has no call for either, so the system's programs are asked.
import { dirname } from 'node:path';
import { type Disk, quietly } from './disk';

/** What `ls` shows of a file's readers beyond its owner and mode. */
export interface Marks {
  readonly acl: boolean;
  /** SELinux's, without its first part, which only names who made the file. Empty if there is none. */
  readonly label: string;
}

/** The system's own comes first, since a service's PATH may be empty. */
const LS = ['/bin/ls', 'ls'];
/** BusyBox marks no ACL, and refuses GNU's long option. On macOS, `@` hides the `+`, but `-e` lists the entries. */
const LS_OPTIONS: Partial<Record<NodeJS.Platform, string[]>> = {
  linux: ['-dnLZ', '--quoting-style=escape'],
  darwin: ['-dnLeq'],
};
const LS_LINE = /^[-d][-rwxsStT]{9}(\S?) +\d+ +\d+ +\d+ +(\S+).*(\n +\d+: )?/gm;

/** One for each absolute path, in the order of their names. Undefined where no `ls` can tell. */
export async function marksOf(disk: Disk, paths: readonly string[]): Promise<Marks[] | undefined> {
  if (process.platform === 'win32') return paths.map(() => ({ acl: false, label: '' }));
  for (const ls of LS) {
    const listing = await disk.run(ls, [...(LS_OPTIONS[process.platform] ?? ['-dnLq']), ...paths]);
    const marks = [...(listing ?? '').matchAll(LS_LINE)].map(([, mark, label, entries]) => ({
      acl: mark === '+' || entries !== undefined,
      label: mark === '.' ? label!.replace(/^[^:]*:/, '') : '',
    }));
    if (marks.length === paths.length) return marks;
  }
  return undefined;
}

/** A file's POSIX ACL as `writeAcl` takes it. Undefined without `getfacl`. */
export async function readAcl(disk: Disk, path: string): Promise<string | undefined> {
  const text = await disk.run('getfacl', ['--omit-header', '--numeric', '--no-effective', '-p', path]);
  return text?.trim().replaceAll('\n', ',');
}

/** Without `setfacl`, the file stays as it is. */
export async function writeAcl(disk: Disk, path: string, acl: string): Promise<void> {
  await disk.run('setfacl', [`--set=${acl}`, path]);
}

/**
 * Remembers for which files a rename keeps the readers, since asking takes a process. Setting an ACL moves the
 * change time of its file or folder, so an answer holds until somebody else moves one of those.
 */
export class RenameAdvice {
  readonly #disk: Disk;
  readonly #answers = new Map<string, { signature: string; keeps: boolean }>();
  /** The change time of each folder that has answers, as the agent's own writes left it. */
  readonly #folders = new Map<string, number | undefined>();
  #writes = 0;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  /** Goes round a whole write, since its locks move the folder's time too. */
  async during<T>(write: () => Promise<T>): Promise<T> {
    for (const [folder, left] of this.#folders) {
      const stats = quietly(() => this.#disk.stat(folder));
      // While other writes move both times, only a change time that has moved alone is somebody else's work.
      if (stats?.ctimeMs !== (this.#writes > 0 ? stats?.mtimeMs : left)) this.#forget(folder);
    }
    this.#writes++;
    try {
      return await write();
    } finally {
      if (--this.#writes === 0) {
        for (const folder of this.#folders.keys())
          this.#folders.set(folder, quietly(() => this.#disk.stat(folder))?.ctimeMs);
      }
    }
  }

  /** Undefined unless the file was asked about as it now is. */
  get(path: string, signature: string): boolean | undefined {
    const answer = this.#answers.get(path);
    return answer?.signature === signature ? answer.keeps : undefined;
  }

  set(path: string, signature: string, keeps: boolean): void {
    this.#answers.set(path, { signature, keeps });
    if (!this.#folders.has(dirname(path))) this.#folders.set(dirname(path), undefined);
  }

  delete(path: string): void {
    this.#answers.delete(path);
  }

  #forget(folder: string): void {
    this.#folders.delete(folder);
    for (const path of this.#answers.keys()) if (dirname(path) === folder) this.#answers.delete(path);
  }
}
