import { readFileSync, realpathSync } from 'node:fs';
import { dirname, resolve as resolvePath } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CfgDocument, FormatError } from '../properties/document';
import { type Resolved, resolve, type Scope } from '../properties/placeholders/resolve';
import { spaceSlip } from '../properties/slips';
import { printable, quoted } from '../base/printable';
import { codeOf, messageOf } from '../base/thrown';

const INCLUDES = '${includes}';
const OPTIONALS = '${optionals}';
const DEFAULTS = 'the defaults';
/** These steer an OSGi framework on a JVM, so it does not matter here if they lack one of its properties. */
const OSGI_KEY = /^org\.osgi\.framework\./;
/** Spaces after these keys' values are dropped. */
const TRIMMED_KEY = /^(?:karaf\.name$|felix\.fileinstall\.|\$\{)/;

interface Definition {
  readonly document: CfgDocument;
  readonly file: string;
}

/** Properties files merged into one set of keys, in which the file that was read last wins. */
export class FrameworkFiles {
  readonly warnings = new Set<string>();
  readonly #definitions = new Map<string, Definition>();
  readonly #scope: Scope;
  readonly #open = new Set<string>();

  /** The scope's properties beat those of every file. */
  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** Defines the keys that no file has defined. */
  setDefaults(defaults: ReadonlyMap<string, string>): void {
    const document = CfgDocument.parse(new Uint8Array(), 'properties');
    for (const [key, value] of defaults) {
      if ((this.#definitions.get(key)?.file ?? DEFAULTS) !== DEFAULTS) continue;
      document.set(key, value, { literal: true });
      this.#definitions.set(key, { document, file: DEFAULTS });
    }
  }

  /** One key's value, as the files read so far give it. */
  peek(key: string): string {
    return String(this.#resolve([key]).values.get(key));
  }

  /** Reads a file and those that it includes. `requiredBy` is the place that makes a missing file an error. */
  read(file: string, requiredBy?: string): void {
    const document = parseFile(file, requiredBy);
    if (!document) return;
    const real = realpathSync(file);
    if (this.#open.has(real)) throw new Error(`${printable(file)}: the file includes itself`);
    this.#open.add(real);
    for (const { line, message } of document.warnings) this.warnings.add(`${place(file, line)}: ${message}`);
    for (const { line, key, value } of document.statements()) {
      // Whoever splits a list trims its items.
      const slip = !TRIMMED_KEY.test(key) && !value.includes(',') && spaceSlip(value);
      if (slip) this.warnings.add(`${place(file, line)}: ${quoted(key)} ${slip}`);
    }
    const definition = { document, file };
    for (const key of document.keys()) {
      if (key !== INCLUDES && key !== OPTIONALS) this.#definitions.set(key, definition);
    }
    for (const key of [INCLUDES, OPTIONALS].filter((list) => document.has(list))) {
      this.#definitions.set(key, definition);
      const names = this.peek(key);
      const origin = this.originOf(key);
      this.#definitions.delete(key);
      for (const [word, inQuotes] of names.matchAll(/"([^"]+)"|\S+/g)) {
        this.read(pathOf(inQuotes ?? word, file, origin!), key === INCLUDES ? origin : undefined);
      }
    }
    this.#open.delete(real);
  }

  /** The file and line of a key's definition. */
  originOf(key: string): string | undefined {
    const definition = this.#definitions.get(key);
    return definition && place(definition.file, definition.document.lineOf(key));
  }

  resolve(): Resolved {
    return this.#resolve([...this.#definitions.keys()].filter((key) => !this.#scope.properties.has(key)));
  }

  #resolve(keys: string[]): Resolved {
    // A line number alone would not name the file, so a "line" here is an index into `asked`.
    const asked: string[] = [];
    const originAt = (line: number): string => this.originOf(asked[line]!)!;
    try {
      const resolved = resolve(
        {
          keys: () => keys,
          stored: (key) =>
            this.#scope.properties.has(key) ? undefined : this.#definitions.get(key)?.document.stored(key),
          lineOf: (key) => asked.push(key) - 1,
        },
        this.#scope,
      );
      for (const { line, message } of resolved.warnings) {
        if (!OSGI_KEY.test(asked[line]!)) this.warnings.add(`${originAt(line)}: ${message}`);
      }
      return resolved;
    } catch (error) {
      throw error instanceof FormatError ? new Error(`${originAt(error.line!)}: ${error.message}`) : error;
    }
  }
}

function parseFile(file: string, requiredBy: string | undefined): CfgDocument | undefined {
  try {
    return CfgDocument.parse(readFileSync(file), 'properties');
  } catch (error) {
    if (error instanceof FormatError) throw new Error(`${place(file, error.line)}: ${error.message}`);
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') {
      throw new Error(printable(`${file} cannot be read: ${messageOf(error)}`));
    }
    if (requiredBy === undefined) return undefined;
    throw new Error(`${requiredBy}: ${printable(file)} is missing; create it, or list it under ${OPTIONALS}`);
  }
}

function pathOf(name: string, including: string, origin: string): string {
  try {
    return name.startsWith('file:/') ? fileURLToPath(name) : resolvePath(dirname(including), name);
  } catch (error) {
    throw new Error(`${origin}: ${printable(messageOf(error))}`);
  }
}

function place(file: string, line: number | null | undefined): string {
  return printable(line ? `${file}:${line}` : file);
}
