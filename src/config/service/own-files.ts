import type { Logger } from '../../base/logger';
import type { Folders } from '../../settings/folders';
import type { Framework } from '../../settings/framework';
import { messageOf } from '../../base/thrown';
import { CfgDocument } from '../../properties/document';
import { FormatError } from '../../properties/format-error';
import { resolve, type Scope } from '../../properties/placeholders/resolve';
import { SecretFiles, secretFoldersOf } from '../read/secret-files';
import { FolderStore } from '../store/folder/folder-store';
import type { StoredFile } from '../store/store';
import type { PropertyValue } from '../types';
import { looksUnfinished } from '../read/unfinished';
import { upToLevel } from './watcher-log';

const OWN_PID = /^(mbean\.agent|jmx\.acl|org\.apache\.karaf\.jaas$)/;
/** Fixed, since no `felix.fileinstall.*` setting may delay a rule or a revocation. */
const POLL_MS = 1000;

/** Whether the agent itself reads this PID, and so always from `etc`. */
export function isOwnPid(pid: string): boolean {
  return OWN_PID.test(pid);
}

export interface OwnDocument {
  readonly document: CfgDocument;
  readonly values: ReadonlyMap<string, PropertyValue>;
}

/** The files in `etc` that steer the agent: its settings, users, rules and monitors. They are followed apart from the configurations. */
export class OwnFiles {
  /** What their placeholders read. */
  readonly scope: Scope;
  readonly #store: FolderStore;
  readonly #secretFiles: SecretFiles;
  readonly #log: Logger;
  readonly #files = new Map<string, StoredFile>();
  readonly #followers: ((file: StoredFile) => void)[] = [];

  constructor(folders: Folders, framework: Framework, env: NodeJS.ProcessEnv, log: Logger) {
    const secretFiles = new SecretFiles(secretFoldersOf(framework, folders), POLL_MS);
    secretFiles.follow(() => this.#files.forEach((file) => this.#changed(file)));
    this.scope = {
      properties: framework.properties,
      env,
      secretFolders: secretFiles.folders,
      readSecret: (name) => secretFiles.read(name),
      isSecretKey: () => false,
    };
    this.#secretFiles = secretFiles;
    this.#log = log;
    this.#store = new FolderStore({
      folder: folders.etc,
      admits: (name) =>
        name === 'users.properties' || (name.endsWith('.cfg') && isOwnPid(name.slice(0, -'.cfg'.length))),
      poll: POLL_MS,
      log: upToLevel(log, 2),
      stateFolder: undefined,
      historyKeep: 0,
      initialDelay: 0,
      keepAlive: false,
      writable: false,
      looksUnfinished,
    });
  }

  /** While the folder is away, the files stay as they were last seen. */
  open(): Promise<void> {
    return this.#store.open({ changed: (file) => this.#changed(file), trouble: () => {} });
  }

  /** Throws a `FormatError`. */
  read(bytes: Uint8Array): OwnDocument {
    const document = CfgDocument.parse(bytes);
    return { document, values: resolve(document, this.scope).values };
  }

  /**
   * Calls `use` now, and after each change, with every file whose name matches. A file that `parse` throws on
   * keeps its last good result. If it never had one, an error that names the file and the line stands for it.
   */
  follow<T>(
    names: RegExp,
    parse: (bytes: Uint8Array, name: string) => T,
    use: (parsed: ReadonlyMap<string, T | Error>) => void,
  ): void {
    const parsed = new Map<string, T | Error>();
    const take = ({ name, bytes, unreadable }: StoredFile): void => {
      try {
        if (unreadable) throw new Error(unreadable);
        if (bytes) parsed.set(name, parse(bytes, name));
        else parsed.delete(name);
      } catch (thrown) {
        const line = thrown instanceof FormatError && thrown.line ? `, line ${thrown.line}` : '';
        const error = new Error(`${name}${line}: ${messageOf(thrown)}`);
        const kept = parsed.has(name) && !(parsed.get(name) instanceof Error);
        if (!kept) parsed.set(name, error);
        this.#log.error(`${error.message}${kept ? '; its last good version stays in force' : ''}`);
      }
    };
    for (const file of this.#files.values()) if (names.test(file.name)) take(file);
    use(parsed);
    this.#followers.push((file) => {
      if (!names.test(file.name)) return;
      take(file);
      use(parsed);
    });
  }

  /** The file as it is now, if there is one. */
  get(name: string): StoredFile | undefined {
    return this.#files.get(name);
  }

  /** Looks at a file that has just been written, ahead of its event. */
  refresh(pid: string): void {
    if (isOwnPid(pid)) this.#store.refresh([`${pid}.cfg`]).catch(() => {});
  }

  close(): Promise<void> {
    this.#secretFiles.close();
    return this.#store.close();
  }

  #changed(file: StoredFile): void {
    if (file.bytes || file.unreadable) this.#files.set(file.name, file);
    else this.#files.delete(file.name);
    for (const follower of this.#followers) follower(file);
  }
}
