import { looseKey } from '../../base/nearest';
import { BUILT_IN, type Recogniser } from '../../secrets/recogniser';
import type { Folders } from '../../settings/folders';
import type { Framework } from '../../settings/framework';
import { isServiceLink } from '../../settings/service-links';
import { kindOf, stemOf } from '../file-names';
import type { ConfigDocument } from '../../properties/config-document';
import {
  type Resolvable,
  resolve,
  type Resolved,
  resolveEdited,
  type Scope,
} from '../../properties/placeholders/resolve';
import { factoryPidOf, identityOf, spellingsOf } from '../pid';
import { sameBytes } from '../store/versions';
import { parseFile } from './formats';
import { SecretFiles, secretFoldersOf } from './secret-files';

/** What a file's bytes mean. Never edit its document; edit a clone. */
export interface Content {
  readonly document: ConfigDocument;
  readonly resolved: Resolved;
}

/** The keys that were set, appended to or deleted in a clone of `before`'s document. */
export interface Edited {
  readonly before: Content;
  readonly keys: readonly string[];
}

export interface ReaderOptions {
  readonly properties: ReadonlyMap<string, string>;
  readonly secretProperties: ReadonlySet<string>;
  readonly defines: ReadonlyMap<string, string>;
  readonly env: NodeJS.ProcessEnv;
  /** `flags` lets only the -D flags override. */
  readonly envOverrides: boolean | 'flags';
  readonly secrets: Recogniser;
  readonly secretFiles: SecretFiles;
}

/** Resolves a configuration's placeholders and overrides, and knows which names are secret. */
export class ContentReader {
  readonly secrets: Recogniser;
  readonly #options: ReaderOptions;
  /** Every `A_` and `A_B_` of a variable `A_B_C` or of `-D a.b.c`, so that most configurations need look for no override. */
  readonly #variablePrefixes = new Set<string>();
  /** Keys that bound classes call secret, by a PID's identity or by `factoryPid/`. */
  readonly #marked = new Map<string, Set<string>>();
  readonly #latest = new Map<string, { bytes: Uint8Array; document: ConfigDocument }>();

  constructor(options: ReaderOptions) {
    this.secrets = options.secrets;
    this.#options = options;
    // Whatever `secretPattern` says: with these a viewer could become an admin.
    this.markSecret('mbean.agent', false, ['token', 'store.password']);
    const variables = options.envOverrides === true ? Object.keys(options.env) : [];
    const flags = options.envOverrides ? [...options.defines.keys()] : [];
    for (const variable of [...variables, ...flags.map(variableOf)]) {
      for (const { index } of variable.matchAll(/_/g))
        this.#variablePrefixes.add(variable.slice(0, index + 1));
    }
  }

  /** Throws `FormatError`. */
  read(name: string, bytes: Uint8Array): Content {
    return this.resolve(stemOf(name), parseFile(name, bytes));
  }

  /** For a file's present version, which all who need it parse once between them. Throws `FormatError`. */
  parse(name: string, bytes: Uint8Array): ConfigDocument {
    const latest = this.#latest.get(name);
    if (latest && sameBytes(latest.bytes, bytes)) return latest.document;
    const document = parseFile(name, bytes);
    this.#latest.set(name, { bytes, document });
    return document;
  }

  /** The file is gone. */
  forget(name: string): void {
    this.#latest.delete(name);
  }

  tryRead(name: string, bytes: Uint8Array): Content | undefined {
    try {
      return this.read(name, bytes);
    } catch {
      return undefined;
    }
  }

  /** `edited` saves work, for a document that is a clone with a few other keys. */
  resolve(pid: string, document: ConfigDocument, edited?: Edited): Content {
    const scope = this.#scope(this.secretTestOf(pid), this.overridesOf(pid));
    const resolved = edited
      ? resolveEdited(document, scope, edited.before.resolved, edited.keys)
      : resolve(document, scope);
    return { document, resolved };
  }

  /** For a file that steers the agent. No variable overrides it, and in users.properties every value is secret. */
  resolveOwn(name: string, document: ConfigDocument): Content {
    const scope = this.#scope(kindOf(name) === 'properties' ? () => true : this.secretTestOf(stemOf(name)));
    return { document, resolved: resolve(document, scope) };
  }

  /** Resolves with nothing from outside the file, for its errors alone. */
  resolveAlone(pid: string, document: Resolvable): void {
    resolve(document, { properties: new Map(), env: {}, isSecretKey: this.secretTestOf(pid) });
  }

  /** As in Karaf, a variable beats a -D flag. */
  overridesOf(pid: string): Scope['override'] {
    const prefix = `${variableOf(pid)}_`;
    if (!this.#variablePrefixes.has(prefix)) return undefined;
    return (key) => {
      const variable = prefix + variableOf(key);
      const value = this.#options.envOverrides === true ? this.#options.env[variable] : undefined;
      if (value !== undefined && !isServiceLink(variable, value)) return { variable, value };
      const { defines } = this.#options;
      const name = [pid, ...spellingsOf(pid)]
        .map((each) => `${each}.${key}`)
        .find((each) => defines.has(each));
      return name === undefined ? undefined : { variable: name, value: defines.get(name)!, isDefine: true };
    };
  }

  /** The recogniser's judgement, and the marks of this configuration's classes. */
  secretTestOf(pid: string): Scope['isSecretKey'] {
    const own = this.#marked.get(identityOf(pid));
    const factory = this.#marked.get(`${factoryPidOf(pid) ?? ''}/`);
    const marks = [own, factory].filter((keys) => keys !== undefined);
    return (name, value) =>
      marks.some((keys) => keys.has(looseKey(name))) || this.secrets.isSecret(name, value);
  }

  /** It covers every loose spelling of a key. The mark outlasts the binding, since the value is no less secret once the class is unbound. */
  markSecret(pid: string, isFactory: boolean, keys: readonly string[]): void {
    const target = isFactory ? `${pid}/` : identityOf(pid);
    this.#marked.set(target, new Set([...(this.#marked.get(target) ?? []), ...keys.map(looseKey)]));
  }

  hasProperty(name: string): boolean {
    return this.#options.properties.has(name);
  }

  /** Whether anyone may read this framework property through a placeholder. */
  isPublicProperty(name: string): boolean {
    const { properties, secretProperties } = this.#options;
    return (
      name.startsWith('karaf.') &&
      !this.secrets.isSecret(name, properties.get(name)) &&
      !secretProperties.has(name)
    );
  }

  #scope(isSecretKey: Scope['isSecretKey'], override?: Scope['override']): Scope {
    const { properties, secretProperties, env, secretFiles } = this.#options;
    return {
      properties,
      secretProperties,
      env,
      readSecret: (name) => secretFiles.read(name),
      secretFolders: secretFiles.folders,
      override,
      isSecretKey,
    };
  }
}

/** For reading files once, where the agent's settings are not known. */
export function plainReader(
  framework: Framework,
  folders: Folders,
  env: NodeJS.ProcessEnv,
  envOverrides: false | 'flags' = false,
): ContentReader {
  const secretFiles = new SecretFiles(secretFoldersOf(framework, folders));
  return new ContentReader({
    ...framework,
    env,
    envOverrides,
    secrets: BUILT_IN,
    secretFiles,
  });
}

function variableOf(name: string): string {
  return name.toUpperCase().replace(/[.~-]/g, '_');
}
