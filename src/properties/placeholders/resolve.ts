import type { PropertyValue } from '../property-value';
import { describeOverride, namesInside, readOverride } from './overrides';
import { type Outcome, type Resolvable, Resolver } from './resolver';
import type { ReadKind, Reads, Scope } from './scope';
import { isSimple } from '../template';
import type { Warning } from '../warnings';

export type { Reads, Resolvable, Scope };

/** A document's values. It keeps no reference to the document or the scope. */
export interface Resolved {
  /** In the file's order, with overrides applied. */
  readonly values: ReadonlyMap<string, PropertyValue>;
  readonly secretKeys: ReadonlySet<string>;
  /** Keys that rest on a placeholder with no value and no default. */
  readonly incompleteKeys: ReadonlySet<string>;
  /** Keys of type Long. A filter compares them as numbers, also where they are too large to be one. */
  readonly longKeys: ReadonlySet<string>;
  /** The variable or the -D flag that overrides each key. */
  readonly overrides: ReadonlyMap<string, string>;
  /** Those of placeholders and overrides. The document has its own. */
  readonly warnings: readonly Warning[];
  /** Every name that `readSecret` was asked for, found or not. */
  readonly secretFiles: readonly string[];
  /** Whether each value comes from its own key alone, so that an edit of one key changes no other. */
  readonly independent: boolean;
  /** What the key's own placeholders read. An override is no read. */
  directReads(key: string): Reads;
  /** The same, and all that the keys among them read in turn. */
  allReads(key: string): Reads;
}

// Most files need none of these, and thousands of files may be loaded.
const NO_KEYS: ReadonlySet<string> = new Set();
const NO_ENTRIES: ReadonlyMap<string, never> = new Map<string, never>();
const NO_NAMES: readonly string[] = [];

/** Replaces a document's placeholders. Throws `FormatError` for a cycle, or past a limit. */
export function resolve(document: Resolvable, scope: Scope): Resolved {
  const resolver = new Resolver(document, scope);
  const result = new Resolution();
  for (const key of document.keys()) {
    const outcome = resolver.outcomeOf(key);
    result.add(key, outcome);
    const override = scope.override?.(key);
    if (!override) continue;
    const { variable, value: text, isDefine } = override;
    const source = describeOverride(override);
    const reading = readOverride(text, document.stored(key)!, outcome.type);
    if (reading.fault !== undefined) {
      resolver.warn(key, `ignores ${source}, which ${reading.fault}`);
    } else {
      const { value, type } = reading;
      if (type?.scalar !== outcome.type?.scalar) (result.longKeys as Set<string>).delete(key);
      result.override(
        key,
        variable,
        value,
        scope.isSecretKey(variable, text) || scope.isSecretKey(key, text),
      );
      // A key that reads the name through a placeholder expects its value.
      const expected =
        value === outcome.value && outcome.reads?.[isDefine ? 'properties' : 'variables']?.includes(variable);
      if (!expected) resolver.warn(key, `is overridden by ${source}, which wins over the file's value`);
    }
  }
  if (document.json && scope.override) warnOfInnerOverrides(document, scope, resolver);
  result.warnings = resolver.warnings.list();
  if (resolver.secrets) result.secretFiles = [...resolver.secrets.keys()];
  if (scope.override) result.independent = false;
  return result;
}

/** Like `resolve`, for a document that had the values `before` until `keys` were edited. It resolves only those if it can. */
export function resolveEdited(
  document: Resolvable,
  scope: Scope,
  before: Resolved,
  keys: readonly string[],
): Resolved {
  const isPlainText = (key: string): boolean => {
    const stored = document.stored(key);
    return stored !== undefined && before.values.has(key) && isSimple(String(stored.value));
  };
  // A JSON file's values can outgrow the file, so its limit needs them all.
  if (!before.independent || before.warnings.length > 0 || document.json || !keys.every(isPlainText))
    return resolve(document, scope);
  const edited = resolve(
    { keys: () => keys, stored: (key) => document.stored(key), lineOf: (key) => document.lineOf(key) },
    scope,
  );
  const isAsBefore = (key: string): boolean =>
    edited.secretKeys.has(key) === before.secretKeys.has(key) &&
    edited.longKeys.has(key) === before.longKeys.has(key);
  if (!edited.independent || !keys.every(isAsBefore)) return resolve(document, scope);
  const result = Object.assign(new Resolution(), before, { values: new Map(before.values) });
  for (const [key, value] of edited.values) result.values.set(key, value);
  return result;
}

/** `-D shop.db.url` looks as if it reached into `db`. A name that the file uses in another way is no such slip. */
function warnOfInnerOverrides(document: Resolvable, scope: Scope, resolver: Resolver): void {
  const keys = [...document.keys()];
  let used: Set<string | undefined> | undefined;
  const usesOf = (key: string): (string | undefined)[] => {
    const { variables = [], properties = [] } = resolver.outcomeOf(key).reads ?? {};
    return [scope.override!(key)?.variable, ...variables, ...properties];
  };
  for (const key of keys) {
    const { nested, value } = document.stored(key)!;
    if (!nested || typeof value !== 'string') continue;
    for (const name of namesInside(key, JSON.parse(value))) {
      const override = scope.override!(name);
      if (override && !(used ??= new Set(keys.flatMap(usesOf))).has(override.variable))
        resolver.warn(
          key,
          `ignores ${describeOverride(override)}, since nesting makes no keys; override the whole key, or put a placeholder in it`,
        );
    }
  }
}

class Resolution implements Resolved {
  readonly values = new Map<string, PropertyValue>();
  secretKeys = NO_KEYS;
  incompleteKeys = NO_KEYS;
  longKeys = NO_KEYS;
  overrides: ReadonlyMap<string, string> = NO_ENTRIES;
  warnings!: readonly Warning[];
  secretFiles = NO_NAMES;
  independent = true;
  #reads: ReadonlyMap<string, Outcome['reads']> = NO_ENTRIES;

  add(key: string, { value, type, secret, incomplete, reads }: Outcome): void {
    this.values.set(key, value);
    if (secret) this.secretKeys = withKey(this.secretKeys, key);
    if (incomplete) this.incompleteKeys = withKey(this.incompleteKeys, key);
    if (type?.scalar === 'L') this.longKeys = withKey(this.longKeys, key);
    if (!reads) return;
    this.#reads = withEntry(this.#reads, key, reads);
    this.independent = false;
  }

  override(key: string, variable: string, value: PropertyValue, secret: boolean): void {
    this.values.set(key, value);
    this.overrides = withEntry(this.overrides, key, variable);
    if (secret) this.secretKeys = withKey(this.secretKeys, key);
  }

  directReads(key: string): Reads {
    return this.#collect(key, false);
  }

  allReads(key: string): Reads {
    return this.#collect(key, true);
  }

  #collect(key: string, transitive: boolean): Reads {
    const all: Record<ReadKind, Set<string>> = {
      keys: new Set(),
      properties: new Set(),
      variables: new Set(),
      secrets: new Set(),
    };
    const add = (reader: string): void => {
      for (const [kind, names] of Object.entries(this.#reads.get(reader) ?? {})) {
        for (const name of names) all[kind as ReadKind].add(name);
      }
    };
    add(key);
    // A set's iterator also visits what is added meanwhile.
    if (transitive) for (const other of all.keys) add(other);
    return all;
  }
}

function withKey(keys: ReadonlySet<string>, key: string): ReadonlySet<string> {
  return (keys === NO_KEYS ? new Set<string>() : (keys as Set<string>)).add(key);
}

function withEntry<T>(map: ReadonlyMap<string, T>, key: string, value: T): ReadonlyMap<string, T> {
  return (map === NO_ENTRIES ? new Map<string, T>() : (map as Map<string, T>)).set(key, value);
}
