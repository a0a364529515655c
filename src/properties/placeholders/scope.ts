/** What placeholders can read, besides their own file. */
export interface Scope {
  /** The framework properties. */
  readonly properties: ReadonlyMap<string, string>;
  /** Those of them that are secret whatever their name, because they were built from a secret. */
  readonly secretProperties?: ReadonlySet<string>;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** A secret file's text, or undefined if there is none. `name` is always a bare file name. */
  readSecret?(name: string): string | undefined;
  /** Named in the warning about a missing secret. */
  readonly secretFolders?: readonly string[];
  /** The variable that overrides a key of this file, if it is set. With `isDefine`, it is a -D flag. */
  override?(
    key: string,
  ): { readonly variable: string; readonly value: string; readonly isDefine?: boolean } | undefined;
  /** Whether a key, a variable or a framework property is secret with this value. With none, whether its name alone says so. */
  isSecretKey(name: string, value?: unknown): boolean;
}

/**
 * The names that placeholders ask for, whether or not they are set, and in unused defaults too.
 * A nested name is built from values, so it may be secret and belongs in no message.
 */
export interface Reads {
  /** Keys of the same file. */
  readonly keys: ReadonlySet<string>;
  readonly properties: ReadonlySet<string>;
  readonly variables: ReadonlySet<string>;
  readonly secrets: ReadonlySet<string>;
}

export type ReadKind = keyof Reads;
