import { join } from 'node:path';
import { BUILT_IN } from '../secrets/recogniser';
import { quoted } from '../base/printable';
import { defaultProperties, givenProperties } from './built-in-properties';
import { type FileInstall, fileInstallOf } from './file-install';
import type { Folders } from './folders';
import { FrameworkFiles } from './framework-files';

export type { FileInstall };

export interface Framework {
  readonly properties: ReadonlyMap<string, string>;
  /** The -D flags alone, which also override keys. */
  readonly defines: ReadonlyMap<string, string>;
  /** The properties that are secret, or were built from a secret. A placeholder's `Scope` takes them. */
  readonly secretProperties: ReadonlySet<string>;
  /** The instance name, which is also the property `karaf.name`. */
  readonly name: string;
  /** Each starts with its file and line. */
  readonly warnings: string[];
  readonly fileInstall: FileInstall;
}

const NAME = 'karaf.name';
/** The name goes into object names unquoted, and into the shell's prompt. */
const VALID_NAME = /^[^,=:"*?\p{Cc}]+$/u;

/**
 * Reads the framework properties. The folders and `name` beat `defines` (-D), which beat
 * `system.properties`, which beats `config.properties`. A bad value throws an error of one line.
 */
export function loadFramework(
  folders: Folders,
  defines: Readonly<Record<string, string>>,
  name: string | undefined,
  env: NodeJS.ProcessEnv,
): Framework {
  const given = givenProperties(folders, defines, env);
  if (name !== undefined) given.set(NAME, name);
  const files = new FrameworkFiles({
    properties: given,
    env,
    isSecretKey: (key, value) => BUILT_IN.isSecret(key, value),
  });
  files.setDefaults(defaultProperties((key) => given.get(key)));
  files.read(join(folders.etc, 'config.properties'));
  files.read(join(folders.etc, 'system.properties'));
  // A file may have moved the log folder, and its URI goes with it.
  files.setDefaults(defaultProperties((key) => given.get(key) ?? files.peek(key)));
  const { values, secretKeys } = files.resolve();
  const properties = new Map([...(values as ReadonlyMap<string, string>), ...given]);
  const secretProperties = new Set([
    ...secretKeys,
    ...[...given.keys()].filter((key) => BUILT_IN.isSecret(key, given.get(key))),
  ]);

  const refuse = (key: string, allowed: string): never => {
    const origin =
      key === NAME && name !== undefined ? '--name' : given.has(key) ? '-D' : files.originOf(key);
    const found = secretProperties.has(key) ? '' : `, not ${quoted(properties.get(key)!)}`;
    throw new Error(`${origin}: ${key} must be ${allowed}${found}`);
  };
  const instance = properties.get(NAME)!.trim();
  if (!VALID_NAME.test(instance)) refuse(NAME, 'a name without any of , = : " * ?');
  properties.set(NAME, instance);
  const fileInstall = fileInstallOf(properties, folders, refuse);
  return {
    properties,
    defines: new Map(Object.entries(defines)),
    secretProperties,
    name: instance,
    warnings: [...files.warnings],
    fileInstall,
  };
}
