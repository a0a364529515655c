import type { Stored } from './entries';
import type { PropertyValue } from './property-value';
import type { Warning } from './warnings';

/** A configuration file of any format, which can be edited and printed without loss. An edit that throws changes nothing. */
export interface ConfigDocument {
  /** Whether its values have types, and so may be numbers, booleans and lists. */
  readonly typed: boolean;
  /** Only a JSON file has it. */
  readonly json?: true;
  readonly warnings: readonly Warning[];
  /** `path` leads into a JSON file's nested value, as far as the file has it. */
  lineOf(key: string, path?: readonly string[]): number | undefined;
  /** In the file's order. */
  keys(): string[];
  has(key: string): boolean;
  /** The value with its placeholders unresolved, in the form that `set` takes. */
  raw(key: string): PropertyValue | undefined;
  /** For `resolve`. */
  stored(key: string): Stored | undefined;
  /** What the file says of each key that has a comment. */
  comments(): ReadonlyMap<string, string>;
  clone(): ConfigDocument;
  /** Says whether the file changed. Throws `FormatError` for a value that does not fit, or past a limit. */
  set(key: string, value: PropertyValue, options?: { literal?: boolean }): boolean;
  /** Adds to the value's raw text, or creates the key. Says whether the file changed. */
  append(key: string, text: string): boolean;
  /** Removes every occurrence, and says whether there was one. */
  delete(key: string): boolean;
  /** Throws `FormatError` past a limit. */
  toBytes(): Buffer;
}
