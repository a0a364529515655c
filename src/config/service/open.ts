import type { Logger } from '../../base/logger';
import type { Folders } from '../../settings/folders';
import type { Framework } from '../../settings/framework';
import { Catalog } from '../read/catalog';
import { Configurations } from './configurations';
import { FileNames } from '../file-names';
import { Reader } from '../read/reader';
import { SecretFiles, secretFoldersOf } from '../read/secret-files';
import type { Disk } from '../store/folder/disk';
import { FolderStore } from '../store/folder/folder-store';
import type { ConfigStore } from '../store/store';
import { UnsavedStore } from '../store/unsaved-store';
import { looksUnfinished } from '../read/unfinished';
import { upToLevel } from './watcher-log';

export interface OpenOptions {
  readonly folders: Folders;
  readonly framework: Framework;
  readonly env: NodeJS.ProcessEnv;
  /** Without one, history lives in memory. */
  readonly stateFolder: string | undefined;
  readonly log: Logger;
  readonly secretPattern: RegExp;
  readonly envOverrides: boolean;
  readonly historyKeep: number;
  readonly filterDepth: number;
  /** Whether the agent itself reads this PID from `etc`. */
  isOwnFile(pid: string): boolean;
  /** Whether the service alone keeps the process running. */
  readonly keepAlive: boolean;
  /** Gives a store in place of the folder. It should pass on only the files that `admits` accepts. */
  createStore?(admits: (name: string) => boolean): ConfigStore | Promise<ConfigStore>;
  /** The file system under the folder store. */
  readonly disk?: Disk;
}

/** Resolves after the first scan. */
export async function openConfigurations(options: OpenOptions): Promise<Configurations> {
  const { folders, framework, historyKeep } = options;
  const { dir, filter, poll, noInitialDelay, enableConfigSave, logLevel } = framework.fileInstall;
  const log = upToLevel(options.log, logLevel);
  const names = new FileNames(filter);
  const admits = (name: string): boolean => names.admits(name);
  const secretFiles = new SecretFiles(secretFoldersOf(framework, folders), poll);
  const reader = new Reader({
    properties: framework.properties,
    secretProperties: framework.secretProperties,
    env: options.env,
    envOverrides: options.envOverrides,
    secretPattern: options.secretPattern,
    secretFiles,
  });
  const catalog = new Catalog(reader, log);

  const saved =
    (await options.createStore?.(admits)) ??
    new FolderStore({
      folder: dir,
      stateFolder: options.stateFolder,
      keepAlive: options.keepAlive,
      disk: options.disk,
      initialDelay: noInitialDelay ? 0 : poll,
      writable: enableConfigSave,
      historyKeep,
      poll,
      log,
      admits,
      looksUnfinished,
    });
  const store = enableConfigSave ? saved : new UnsavedStore(saved, historyKeep);
  try {
    await store.open(catalog);
  } catch (error) {
    await store.close();
    throw error;
  }
  secretFiles.follow((changed) => {
    catalog.reresolve(
      ({ content }) => content?.resolved.secretFiles.some((name) => changed.has(name)) === true,
    );
  }, catalog.secretsInUse);
  return new Configurations({
    store,
    catalog,
    reader,
    names,
    secretFiles,
    historyKeep,
    log: options.log,
    filterDepth: options.filterDepth,
    isOutOfReach: (pid) => options.isOwnFile(pid) && (store.folder !== folders.etc || !admits(`${pid}.cfg`)),
  });
}
