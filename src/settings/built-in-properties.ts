// The framework properties that Karaf's launcher and the JVM supply.
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Folders } from './folders';

/** Those that no file can change. `defines` are the -D flags. */
export function givenProperties(
  folders: Folders,
  defines: Readonly<Record<string, string>>,
  env: NodeJS.ProcessEnv,
): Map<string, string> {
  const given = new Map(Object.entries(defines));
  for (const folder of ['base', 'home', 'etc', 'data'] as const)
    given.set(`karaf.${folder}`, folders[folder]);
  for (const folder of ['log', 'instances']) {
    const path = env[`KARAF_${folder.toUpperCase()}`];
    if (path && !given.has(`karaf.${folder}`)) given.set(`karaf.${folder}`, resolve(path));
  }
  return given;
}

/** Those that apply where nothing else defines them. The folders follow what `known` has. */
export function defaultProperties(known: (key: string) => string | undefined): Map<string, string> {
  const defaults = new Map([
    ['karaf.name', 'root'],
    ['karaf.log', join(known('karaf.data')!, 'log')],
    ['karaf.instances', join(known('karaf.home')!, 'instances')],
    ['user.dir', process.cwd()],
    ['java.io.tmpdir', tmpdir()],
    ['file.separator', sep],
    ['path.separator', delimiter],
  ]);
  try {
    defaults.set('user.home', userInfo().homedir);
  } catch {
    // A container may run under a user id that has no account, and so no home.
  }
  for (const folder of ['base', 'home', 'etc', 'data', 'log', 'instances']) {
    const key = `karaf.${folder}`;
    defaults.set(`${key}.uri`, folderUri(known(key) ?? defaults.get(key)!));
  }
  return defaults;
}

/** In Java's spelling, with one slash at the start and one at the end. Karaf's files append to it. */
function folderUri(path: string): string {
  return pathToFileURL(path).href.replace('file:///', 'file:/').replace(/\/?$/, '/');
}
