import { quoted } from '../../base/printable';
import type { PropertyValue, Scalar } from '../property-value';
import type { Stored } from '../entries';
import { Expansion, type Surroundings } from './expansion';
import { FormatError } from '../format-error';
import { mapJsonStrings, templateOfJsonString } from '../json-strings';
import { MAX_EXPANDED_LENGTH, MAX_PLACEHOLDER_DEPTH } from '../limits';
import type { ReadKind, Scope } from './scope';
import { isSimple } from '../template';
import type { PropertyType } from '../typed';
import { holdsText } from '../values';
import { Warnings } from '../warnings';

/** The part of a document that placeholders are resolved in. */
export interface Resolvable {
  readonly json?: true;
  keys(): Iterable<string>;
  stored(key: string): Stored | undefined;
  lineOf(key: string): number | undefined;
}

/** One key's value as its file gives it. */
export interface Outcome {
  value: PropertyValue;
  type: PropertyType | undefined;
  secret: boolean;
  /** Whether it rests on a placeholder that has no value and no default. */
  incomplete: boolean;
  /** How many placeholders deep it reaches. */
  height: number;
  reads: { [Kind in ReadKind]?: string[] } | undefined;
  /** The value as other keys read it. */
  text: string | undefined;
}

const NOUNS = { keys: 'key', properties: 'property', variables: 'variable', secrets: 'secret' };
const FILE_NAME = /^(?!\.\.?$)[^/\\\0]{1,255}$/;
/** All of a placeholder but its default. */
const PLACEHOLDER_SYNTAX =
  /\$\{[^${}]{0,200}?(?::[-+]|\})|\$\[[^$[\]]{0,200}?(?:default=|\])|;(?:type|delimiter)=[\w[,]{0,20}|[}\]]/g;

/** Resolves the keys of one file, each once, within the limits. */
export class Resolver {
  readonly warnings = new Warnings();
  /** Each secret that was asked for, with its text. */
  secrets: Map<string, string | undefined> | undefined;
  readonly #document: Resolvable;
  readonly #scope: Scope;
  /** Null while a key is being resolved. */
  readonly #outcomes = new Map<string, Outcome | null>();
  #warned: Set<string> | undefined;
  #expanded = 0;
  #spent = 0;

  constructor(document: Resolvable, scope: Scope) {
    this.#document = document;
    this.#scope = scope;
  }

  /** `depth` counts the placeholders that led here. */
  outcomeOf(key: string, depth = 0): Outcome {
    const known = this.#outcomes.get(key);
    if (known) return known;
    if (known === null) throw this.#error(key, 'refers to itself, directly or through other keys');
    const stored = this.#document.stored(key)!;
    const { value, type } = stored;
    const outcome: Outcome = {
      value,
      type,
      secret: false,
      incomplete: false,
      height: 0,
      reads: undefined,
      text: undefined,
    };
    const expand = (item: unknown): string =>
      stored.nested
        ? this.#expandInside(key, item as string, outcome, depth)
        : this.#expand(key, item as string, outcome, depth, type?.brackets ? undefined : outcome);
    if (Array.isArray(value) && stored.inferred && !stored.nested && holdsText(stored)) {
      this.#expandItems(key, value as string[], outcome, depth);
    } else if (Array.isArray(value)) {
      outcome.value = holdsText(stored) ? value.map(expand) : [...value];
    } else if (holdsText(stored)) {
      outcome.text = expand(value);
      if (outcome.type === type) outcome.value = outcome.text;
      if (stored.nested && outcome.text !== value) takeAsList(outcome);
    }
    outcome.secret ||= this.#scope.isSecretKey(key, outcome.text ?? outcome.value);
    this.#outcomes.set(key, outcome);
    return outcome;
  }

  /** Once, however often the key's value repeats the cause. */
  warn(key: string, message: string): void {
    const text = `${quoted(key)} ${message}`;
    if (this.warnings.full || this.#warned?.has(text)) return;
    (this.#warned ??= new Set()).add(text);
    this.warnings.add(this.#document.lineOf(key) ?? 1, text);
  }

  /** A JSON list of texts becomes one of another type if each item's placeholder names that type. */
  #expandItems(key: string, templates: readonly string[], outcome: Outcome, depth: number): void {
    const items = templates.map((template) => {
      const converted: Partial<Outcome> = {};
      const text = this.#expand(key, template, outcome, depth, converted);
      return { text, value: converted.value ?? text, type: converted.type };
    });
    const kinds = new Set(items.map(({ value }) => typeof value));
    if (kinds.size === 1 && (kinds.has('number') || kinds.has('boolean'))) {
      const types = items.map(({ type }) => type!);
      const { scalar } = types.find((each) => each.scalar === 'D' || each.scalar === 'F') ?? types[0]!;
      outcome.value = items.map(({ value }) => value as Scalar);
      outcome.type = { scalar, prefix: scalar, brackets: '[]' };
      return;
    }
    outcome.value = items.map(({ text }) => text);
    if (items.some(({ value }) => typeof value !== 'string'))
      this.warn(key, 'has items of different types, or a list among them, so each stays text');
  }

  /** String by string, so that no value that is read can break out of its quotes. */
  #expandInside(key: string, json: string, outcome: Outcome, depth: number): string {
    const before = this.#expanded;
    const text = mapJsonStrings(json, (each, isKey) => {
      const converted: Partial<Outcome> = {};
      const expanded = this.#expand(
        key,
        templateOfJsonString(each),
        outcome,
        depth,
        isKey ? undefined : converted,
      );
      return converted.value ?? expanded;
    });
    // The names around an unused default may be all that tells of its secret.
    if (text !== json) outcome.secret ||= this.#scope.isSecretKey(key, json.replace(PLACEHOLDER_SYNTAX, ''));
    this.#expanded = before + text.length;
    if (this.#expanded > MAX_EXPANDED_LENGTH) this.#tooLarge(key);
    return text;
  }

  /** `converted` takes the value and the type that a `;type=` directive gives. */
  #expand(
    key: string,
    template: string,
    outcome: Outcome,
    depth: number,
    converted: Partial<Outcome> | undefined,
  ): string {
    let text = template;
    if (!isSimple(template)) {
      this.#outcomes.set(key, null);
      const expansion = new Expansion(template, this.#surroundings(key, outcome, depth));
      text = expansion.text;
      if (converted) Object.assign(converted, expansion.converted);
      // An unused default still shows in the raw text.
      outcome.secret ||= this.#scope.isSecretKey(key, template.replace(PLACEHOLDER_SYNTAX, ''));
    }
    this.#expanded += text.length;
    if (this.#expanded > MAX_EXPANDED_LENGTH) this.#tooLarge(key);
    return text;
  }

  #surroundings(key: string, outcome: Outcome, outer: number): Surroundings {
    const descend = (depth: number): void => {
      outcome.height = Math.max(outcome.height, depth);
      if (outer + depth > MAX_PLACEHOLDER_DEPTH) throw this.#error(key, 'has placeholders more than 64 deep');
    };
    let lacksName = false;
    return {
      descend,
      hasKey: (name) => this.#document.stored(name) !== undefined,
      read: (kind, name, depth) => {
        const names = ((outcome.reads ??= {})[kind] ??= []);
        if (names.at(-1) !== name) names.push(name);
        if (kind !== 'keys') return this.#readOutside(kind, name, outcome);
        if (!this.#document.stored(name)) return undefined;
        const other = this.outcomeOf(name, outer + depth);
        descend(depth + other.height);
        outcome.secret ||= other.secret;
        outcome.incomplete ||= other.incomplete;
        return (other.text ??= String(other.value));
      },
      tooLarge: () => this.#tooLarge(key),
      spend: (length) => {
        if ((this.#spent += length) > MAX_EXPANDED_LENGTH) this.#tooLarge(key);
      },
      missing: (opening, kind, name, whole) => {
        outcome.incomplete = true;
        // A name that was built from a missing value is missing for that reason.
        if (this.warnings.full || (name === undefined && lacksName)) return;
        // In a password, what looks like a placeholder may be a piece of the password.
        const hidden = opening === '${' && kind === 'properties' && !whole && this.#scope.isSecretKey(key);
        lacksName = true;
        this.warn(key, this.#describeMissing(opening, kind, hidden ? undefined : name));
      },
      unclosed: () => {
        // A password may hold any characters.
        if (!this.#scope.isSecretKey(key))
          this.warn(key, 'has a placeholder that is never closed, so it stays as written');
      },
      warn: (message) => this.warn(key, message),
    };
  }

  #readOutside(kind: ReadKind, name: string, outcome: Outcome): string | undefined {
    const scope = this.#scope;
    if (kind !== 'secrets') {
      const isProperty = kind === 'properties';
      const text = isProperty
        ? scope.properties.get(name)
        : Object.hasOwn(scope.env, name)
          ? scope.env[name]
          : undefined;
      outcome.secret ||=
        scope.isSecretKey(name, text) || (isProperty && scope.secretProperties?.has(name) === true);
      return text;
    }
    outcome.secret = true;
    if (!FILE_NAME.test(name)) return undefined;
    this.secrets ??= new Map();
    if (!this.secrets.has(name)) this.secrets.set(name, scope.readSecret?.(name));
    return this.secrets.get(name);
  }

  #describeMissing(opening: string, kind: ReadKind, name: string | undefined): string {
    const what = name === undefined ? `a ${NOUNS[kind]}` : `the ${NOUNS[kind]} ${quoted(name)}`;
    const effect = opening === '${' ? 'is left empty' : 'stays as written';
    const folders = this.#scope.secretFolders ?? [];
    let cause = 'is not set';
    if (kind === 'secrets') {
      cause = folders.length
        ? `is no file in ${folders.map(quoted).join(' or ')}`
        : 'needs a folder in org.apache.felix.configadmin.plugin.interpolation.secretsdir';
    }
    return `reads ${what}, which ${cause}, so the placeholder ${effect}`;
  }

  #tooLarge(key: string): never {
    throw this.#error(key, 'takes the file past 4 MiB once placeholders are expanded');
  }

  #error(key: string, message: string): FormatError {
    return new FormatError(`${quoted(key)} ${message}`, this.#document.lineOf(key) ?? null);
  }
}

/** Typed placeholders can make a list of one kind out of a mixed one, as in `[1, "$[env:N;type=Long]"]`. */
function takeAsList(outcome: Outcome): void {
  if (!/^\[[^"[{]+$/.test(outcome.text!)) return;
  const items = JSON.parse(outcome.text!) as unknown[];
  const all = (test: (item: unknown) => boolean): boolean => items.every(test);
  const isExact = (item: unknown): boolean =>
    typeof item === 'number' && Math.abs(item) <= Number.MAX_SAFE_INTEGER;
  if (!all(isExact) && !all((item) => typeof item === 'boolean')) return;
  const scalar = all(Number.isInteger) ? 'L' : all(isExact) ? 'D' : 'B';
  outcome.value = items as Scalar[];
  outcome.type = { scalar, prefix: scalar, brackets: '[]' };
  outcome.text = undefined;
}
