import { relative } from 'node:path';
import type { Logger } from '../../base/logger';
import type { Recogniser } from '../../secrets/recogniser';
import type { Folders } from '../../settings/folders';
import type { Framework } from '../../settings/framework';
import { Catalog } from '../read/catalog';
import { Configurations } from './configurations';
import { FileNames, isOwnFile, isOwnPid } from '../file-names';
import { type OwnFileKind, OwnFiles } from '../read/own-files';
import { problemIn } from '../read/problems';
import { ContentReader } from '../read/reader';
import { SecretFiles, secretFoldersOf } from '../read/secret-files';
import type { Disk } from '../store/folder/disk';
import { FolderStore, type FolderStoreOptions } from '../store/folder/folder-store';
import { OWN_POLL_MS } from '../store/folder/scanner';
import type { ConfigStore, StoreListener } from '../store/store';
import { UnsavedStore } from '../store/unsaved-store';
import { looksUnfinished } from '../read/unfinished';

export interface OpenOptions {
  readonly folders: Folders;
  readonly framework: Framework;
  readonly env: NodeJS.ProcessEnv;
  /** Without one, history lives in memory. */
  readonly stateFolder: string | undefined;
  readonly log: Logger;
  readonly secrets: Recogniser;
  readonly envOverrides: boolean;
  readonly historyKeep: number;
  readonly filterDepth: number;
  /** The milliseconds after which nobody waits for a call. */
  readonly callTimeout?: () => number;
  /** The files in `etc` that steer the agent. */
  readonly ownKinds: readonly OwnFileKind[];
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
  const secretFiles = new SecretFiles(secretFoldersOf(framework, folders));
  const reader = new ContentReader({
    properties: framework.properties,
    secretProperties: framework.secretProperties,
    defines: framework.defines,
    env: options.env,
    envOverrides: options.envOverrides,
    secrets: options.secrets,
    secretFiles,
  });
  const catalog = new Catalog(reader, names, log);
  const ownFiles = new OwnFiles(options.ownKinds, reader, options.log);
  const inFolder: FolderStoreOptions = {
    folder: dir,
    stateFolder: options.stateFolder,
    disk: options.disk,
    initialDelay: noInitialDelay ? 0 : poll,
    writable: enableConfigSave,
    historyKeep,
    poll,
    log,
    admits,
    looksUnfinished: (...versions) => looksUnfinished(reader, ...versions),
  };
  const isOwn = options.ownKinds.length > 0 ? isOwnFile : undefined;
  const inEtc = !options.createStore && dir === folders.etc;
  const saved =
    (await options.createStore?.(admits)) ?? new FolderStore(inEtc ? { ...inFolder, isOwn } : inFolder);
  const store = enableConfigSave ? saved : new UnsavedStore(saved, historyKeep);
  const listener: StoreListener = {
    changed(file) {
      if (inEtc) ownFiles.changed(file);
      if (admits(file.name)) catalog.changed(file);
    },
    trouble: (message) => catalog.trouble(message),
  };
  // With the configurations elsewhere, etc is watched for the agent's own files alone.
  const etcAlone = inEtc
    ? undefined
    : new FolderStore({
        ...inFolder,
        folder: folders.etc,
        stateFolder: undefined,
        initialDelay: 0,
        writable: false,
        poll: OWN_POLL_MS,
        log: upToLevel(options.log, 2),
        admits: () => false,
        isOwn,
      });
  const release = async (): Promise<void> => {
    secretFiles.close();
    await Promise.all([store.close(), etcAlone?.close()]);
  };
  try {
    await store.open(listener);
    await etcAlone?.open({ changed: (file) => ownFiles.changed(file), trouble: () => {} });
  } catch (error) {
    await release();
    throw error;
  }
  secretFiles.follow(
    Math.min(poll, OWN_POLL_MS),
    () => [...catalog.secretsInUse.keys(), ...ownFiles.secretsInUse()],
    (changed) => {
      ownFiles.secretsChanged(changed);
      catalog.reresolve(
        ({ content }) => content?.resolved.secretFiles.some((name) => changed.has(name)) === true,
      );
    },
  );
  return new Configurations({
    ownFiles,
    frameworkProblems: framework.warnings.map((text) => {
      const problem = problemIn(text, 'warning', folders.etc);
      return { ...problem, file: relative(folders.etc, problem.file) };
    }),
    release,
    store,
    catalog,
    reader,
    names,
    historyLimits: { keep: historyKeep, callTimeout: options.callTimeout ?? (() => Infinity) },
    log: options.log,
    filterDepth: options.filterDepth,
    isOutOfReach: (pid) => isOwnPid(pid) && (store.folder !== folders.etc || !admits(`${pid}.cfg`)),
  });
}

/** `level` is `felix.fileinstall.log.level`: 0 nothing, 1 errors, 2 warnings, 3 each change, 4 debug. */
function upToLevel(log: Logger, level: number): Logger {
  const from = (least: number, method: keyof Logger) => (message: string) => {
    if (level >= least) log[method](message);
  };
  return { error: from(1, 'error'), warn: from(2, 'warn'), info: from(3, 'info'), debug: from(4, 'debug') };
}
