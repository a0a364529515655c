// Reads files with the agent's own readers, so that what passes here loads there.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Catalog } from '../../config/read/catalog';
import { FileNames } from '../../config/file-names';
import { FormatError } from '../../properties/document';
import { DEFAULT_SECRET_PATTERN } from '../../properties/secret-pattern';
import { byPlace } from '../../config/read/problems';
import { Reader } from '../../config/read/reader';
import { SecretFiles, secretFoldersOf } from '../../config/read/secret-files';
import { realDisk } from '../../config/store/folder/disk';
import { takeSnapshot } from '../../config/store/folder/snapshot';
import type { Problem } from '../../config/types';
import { parseUsers } from '../../security/users/users';
import type { Folders } from '../../settings/folders';
import { loadFramework, type Framework } from '../../settings/framework';
import { codeOf, messageOf } from '../../base/thrown';

const USERS = 'users.properties';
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
    const check = (folder: string, names: string[]): Problem[] =>
      checkConfigurations(folder, names, framework, folders, env);
    const own = framework.warnings.map((warning) => placed(warning, 'warning', etc));
    if (isFolder) {
      const folder = path ?? framework.fileInstall.dir;
      const admitted = new FileNames(framework.fileInstall.filter);
      const names = readdirSync(folder).filter((name) => admitted.admits(name));
      return [...own, ...checkUsers(join(etc, USERS), framework, env), ...check(folder, names)];
    }
    const name = basename(subject);
    if (FRAMEWORK_FILES.includes(name)) return own;
    if (name === USERS) return checkUsers(subject, framework, env);
    if (EVERY_CONFIGURATION.admits(name)) return check(etc, [name]);
    return [problem(subject, null, 'error', 'is no configuration: its name must end with .cfg or .config')];
  } catch (error) {
    return [
      placed(
        codeOf(error) === 'ENOENT' ? `${(error as { path: string }).path}: does not exist` : messageOf(error),
        'error',
        subject,
      ),
    ];
  }
}

function checkConfigurations(
  folder: string,
  names: string[],
  framework: Framework,
  { base }: Folders,
  env: NodeJS.ProcessEnv,
): Problem[] {
  const { properties, secretProperties, fileInstall } = framework;
  const secretFiles = new SecretFiles(secretFoldersOf(framework, { base }), fileInstall.poll);
  // The variables of a CI job are not those of the agent, so their overrides would only mislead.
  const reader = new Reader({
    properties,
    secretProperties,
    env,
    envOverrides: false,
    secretPattern: DEFAULT_SECRET_PATTERN,
    secretFiles,
  });
  const catalog = new Catalog(reader, SILENT);
  for (const name of names) {
    const { bytes, unreadable, readOnly } = takeSnapshot(realDisk, join(folder, name));
    catalog.changed({
      name,
      bytes,
      unreadable,
      readOnly,
      revision: name,
      time: '',
      user: null,
      origin: 'file',
    });
  }
  secretFiles.close();
  return catalog
    .problems(folder)
    .sort(byPlace)
    .map((each) => ({ ...each, file: join(folder, each.file) }));
}

function checkUsers(file: string, { properties }: Framework, env: NodeJS.ProcessEnv): Problem[] {
  const { bytes, unreadable } = takeSnapshot(realDisk, file);
  if (!bytes) return unreadable ? [problem(file, null, 'error', unreadable)] : [];
  try {
    return parseUsers(bytes, { properties, env }).warnings.map(({ line, message }) =>
      problem(file, line, 'warning', message),
    );
  } catch (error) {
    return [problem(file, error instanceof FormatError ? error.line : null, 'error', messageOf(error))];
  }
}

/** The framework's messages start with their file and line. */
function placed(text: string, severity: Problem['severity'], fallback: string): Problem {
  const [, file = fallback, line, message = text] = /^(.+?)(?::(\d+))?: (.*)$/s.exec(text) ?? [];
  return problem(file, line === undefined ? null : Number(line), severity, message);
}

function problem(file: string, line: number | null, severity: Problem['severity'], message: string): Problem {
  return { pid: null, file, line, severity, message };
}
