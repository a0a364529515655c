// Reads files with the agent's own readers, so that what passes here loads there.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Catalog } from '../../config/read/catalog';
import { FileNames, isOwnFile, USERS_FILE } from '../../config/file-names';
import { OwnFiles } from '../../config/read/own-files';
import { inOrder, problemIn } from '../../config/read/problems';
import { plainReader, type ContentReader } from '../../config/read/reader';
import { realDisk } from '../../config/store/folder/disk';
import { takeSnapshot } from '../../config/store/folder/snapshot';
import type { StoredFile } from '../../config/store/store';
import type { Problem } from '../../config/types';
import type { Folders } from '../../settings/folders';
import { loadFramework } from '../../settings/framework';
import { codeOf, messageOf } from '../../base/thrown';
import { ownFileKinds } from '../../agent/own-file-kinds';
import { pemFindings } from '../../agent/pem-files';
import { readSettingsFile, settingsFileKind } from '../../agent/settings-file';

const FRAMEWORK_FILES = ['config.properties', 'system.properties'];
const EVERY_CONFIGURATION = new FileNames(/(?:)/);
const SILENT = { error() {}, warn() {}, info() {}, debug() {} };

export interface Surroundings {
  readonly folders: Folders;
  readonly defines: Readonly<Record<string, string>>;
  readonly env: NodeJS.ProcessEnv;
}

/** The problems of a file or a folder, which stands in for `etc`. With no path, those of `etc` and its `dir`. */
export function checkPath(path: string | undefined, { folders, defines, env }: Surroundings): Problem[] {
  const subject = path ?? folders.etc;
  try {
    const isFolder = statSync(subject).isDirectory();
    const etc = isFolder ? subject : dirname(subject);
    const framework = loadFramework({ ...folders, etc: resolve(etc) }, defines, undefined, env);
    // The variables of a CI job are not those of the agent, so their overrides would only mislead.
    const plain = plainReader(framework, folders, env);
    const reader = allowsOverrides(etc, plain) ? plainReader(framework, folders, env, 'flags') : plain;
    const warnings = framework.warnings.map((warning) => problemIn(warning, 'warning', etc));
    // Files that are checked by their path may be meant for another machine, which has the PEM files.
    const base = path === undefined ? folders.base : undefined;
    if (isFolder) {
      const folder = path ?? framework.fileInstall.dir;
      const admitted = new FileNames(framework.fileInstall.filter);
      const names = readdirSync(folder).filter((name) => admitted.admits(name));
      const own = checkOwn(etc, readdirSync(etc), reader, base);
      const others = checkConfigurations(folder, names, admitted, reader);
      const groups = resolve(folder) === resolve(etc) ? [[...own, ...others]] : [own, others];
      return [...warnings, ...groups.flatMap(inOrder)];
    }
    const name = basename(subject);
    if (FRAMEWORK_FILES.includes(name)) return warnings;
    if (name === USERS_FILE) return checkOwn(etc, [name], reader);
    if (EVERY_CONFIGURATION.admits(name))
      return inOrder([
        ...checkOwn(etc, [name], reader),
        ...checkConfigurations(etc, [name], EVERY_CONFIGURATION, reader),
      ]);
    return [
      problem(
        subject,
        null,
        'error',
        'is no configuration: its name must end with .cfg, .cfg.json or .config',
      ),
    ];
  } catch (error) {
    return [
      problemIn(
        codeOf(error) === 'ENOENT' ? `${(error as { path: string }).path}: does not exist` : messageOf(error),
        'error',
        subject,
      ),
    ];
  }
}

function allowsOverrides(etc: string, reader: ContentReader): boolean {
  try {
    return !/^\s*false\s*$/i.test(String(readSettingsFile(etc, reader)?.values.get('envOverrides')));
  } catch {
    // The file's fault is reported with the others.
    return true;
  }
}

function checkConfigurations(
  folder: string,
  names: string[],
  admitted: FileNames,
  reader: ContentReader,
): Problem[] {
  const catalog = new Catalog(reader, admitted, SILENT);
  for (const name of names) catalog.changed(fileIn(folder, name));
  return within(folder, catalog.problems(folder));
}

function checkOwn(etc: string, names: string[], reader: ContentReader, base?: string): Problem[] {
  const settings = settingsFileKind();
  const ownFiles = new OwnFiles(ownFileKinds(settings), reader, SILENT);
  if (base !== undefined) ownFiles.addCheck(settings, (file) => pemFindings(file, base));
  for (const name of names.filter(isOwnFile)) ownFiles.changed(fileIn(etc, name));
  return within(etc, ownFiles.problems({ trusted: true }));
}

function fileIn(folder: string, name: string): StoredFile {
  const { bytes, unreadable, readOnly } = takeSnapshot(realDisk, join(folder, name));
  return { name, bytes, unreadable, readOnly, revision: name, time: '', user: null, origin: 'file' };
}

function within(folder: string, problems: Problem[]): Problem[] {
  return problems.map((each) => ({ ...each, file: join(folder, each.file) }));
}

function problem(file: string, line: number | null, severity: Problem['severity'], message: string): Problem {
  return { pid: null, file, line, severity, message };
}
