import { quoted } from '../base/printable';
import type { PropertyValue } from './property-value';
import { commentsIn } from './comments';
import type { ConfigDocument } from './config-document';
import { byteLength, decode, encode, encodeDetectably, type Encoding, highestCharacter } from './encoding';
import { type Entry, type FileKind, readEntries, type Stored } from './entries';
import { escapeKey, escapeText, escapeValue, unescape } from './escapes';
import { FormatError } from './format-error';
import * as layout from './layout';
import { checkFileSize, checkKeyCount } from './limits';
import { asMeant, valueSlip } from './slips';
import { Tokenizer } from './tokenizer';
import { looksTyped, type Statement, statementsIn } from './statements';
import { appendRaw, sameMeaning, templateOfRaw } from './template';
import { disguise, printTyped, splitTyped } from './typed';
import { holdsText, rawValue, store } from './values';
import { type Warning, Warnings } from './warnings';

export { FormatError, type FileKind, type Warning };

/** A file as it was read. It never changes, so clones share it. */
interface Original {
  readonly kind: FileKind;
  readonly encoding: Encoding;
  readonly text: string;
  readonly entries: ReadonlyMap<string, Entry>;
  readonly typed: boolean;
  readonly warnings: readonly Warning[];
  style?: layout.Style;
}

/**
 * A configuration file that can be edited and printed without loss. Edits are kept beside the original
 * text until `toBytes`, so their cost does not depend on the file's size. An edit that throws changes nothing.
 */
export class CfgDocument implements ConfigDocument {
  readonly #original: Original;
  /** Keys of the original; null once deleted. */
  #changed: Map<string, layout.Written | null> | undefined;
  #added: Map<string, layout.Added> | undefined;
  #keyCount: number;
  #byteCount: number;
  /** The edited file read again, for its line numbers and warnings. */
  #reread: Original | undefined;

  private constructor(original: Original, keyCount: number, byteCount: number) {
    this.#original = original;
    this.#keyCount = keyCount;
    this.#byteCount = byteCount;
  }

  /** Throws `FormatError`. No bytes give an empty document. */
  static parse(bytes: Uint8Array, kind: FileKind = 'cfg'): CfgDocument {
    const original = read(bytes, kind);
    return new CfgDocument(original, original.entries.size, bytes.length);
  }

  get typed(): boolean {
    return this.#original.typed && (this.#keyCount > 0 || this.#original.kind === 'config');
  }

  /** After an edit, this and `lineOf` read the whole file once more. */
  get warnings(): readonly Warning[] {
    return this.#current().warnings;
  }

  lineOf(key: string): number | undefined {
    return this.#current().entries.get(key)?.span.line;
  }

  /** In the file's order. */
  keys(): string[] {
    const keys = [...this.#original.entries.keys()];
    if (!this.#changed && !this.#added) return keys;
    return keys.filter((key) => this.#changed?.get(key) !== null).concat([...(this.#added?.keys() ?? [])]);
  }

  has(key: string): boolean {
    return this.stored(key) !== undefined;
  }

  /** The value with its placeholders unresolved, in the form that `set` takes. */
  raw(key: string): PropertyValue | undefined {
    const stored = this.stored(key);
    return stored && rawValue(stored);
  }

  /** For `resolve`. */
  stored(key: string): Stored | undefined {
    return this.#written(key) ?? this.#entry(key);
  }

  /** Every `key = value` as the file has it, repeated keys included. */
  statements(): Iterable<Statement> {
    return statementsIn(this.#current().text);
  }

  /** What the file says about each key that has a comment. Reads the whole text. */
  comments(): ReadonlyMap<string, string> {
    return commentsIn(this.#current().text);
  }

  /** Costs as much as the edits so far. */
  clone(): CfgDocument {
    const copy = new CfgDocument(this.#original, this.#keyCount, this.#byteCount);
    copy.#changed = this.#changed && new Map(this.#changed);
    copy.#added = this.#added && new Map(this.#added);
    return copy;
  }

  /** Says whether the file changed. Throws `FormatError` for a value that does not fit, or past a limit. */
  set(key: string, value: PropertyValue, { literal = false }: { literal?: boolean } = {}): boolean {
    const old = this.stored(key);
    const next = store(key, value, old, { typed: this.#original.typed, literal });
    if (next !== old) this.#write(key, next, this.#print(key, next));
    return next !== old;
  }

  /** Adds to the value's source text, or creates the key. Says whether the file changed. */
  append(key: string, text: string): boolean {
    const old = this.stored(key);
    if (!old) return this.set(key, text);
    if (Array.isArray(old.value)) throw new FormatError(`${quoted(key)} is a list: set it as a whole`);
    if (!holdsText(old)) return this.set(key, `${old.value}${text}`);
    if (text === '') return false;
    checkFileSize(text.length);
    const next = { value: appendRaw(old.value as string, text), type: old.type };
    const extended = this.#source(key) + escapeText(templateOfRaw(text), this.#highest());
    const flat = Tokenizer.unfold(extended);
    // The old spelling stays, unless the two texts read as something else where they meet.
    const fits =
      !old.type &&
      old.value !== '' &&
      !splitTyped(flat) &&
      (this.#original.kind === 'rules' || !valueSlip(flat)) &&
      sameMeaning(unescape(flat, 'value', null), next.value);
    this.#write(key, next, fits ? extended : this.#print(key, next));
    return true;
  }

  /** Removes every occurrence, and says whether there was one. */
  delete(key: string): boolean {
    if (!this.has(key)) return false;
    const { text, encoding } = this.#original;
    const entry = this.#entry(key);
    this.#byteCount -= this.#measure(key, this.#source(key));
    if (entry) {
      layout.forEachShadowed(entry, (start, end) => {
        this.#byteCount -= byteLength(text.slice(start, end), encoding);
      });
      (this.#changed ??= new Map()).set(key, null);
    } else {
      this.#added!.delete(key);
    }
    this.#keyCount--;
    this.#reread = undefined;
    return true;
  }

  /** Throws `FormatError` if the few bytes that edits add around their values pass the size limit. */
  toBytes(): Buffer {
    const { text, encoding, entries } = this.#original;
    if (!this.#changed && !this.#added) return encode(text, encoding);
    const render = (document: CfgDocument): string =>
      layout.render(
        text,
        entries,
        document.#changed ?? new Map(),
        document.#added ?? new Map(),
        this.#style(),
      );
    let edited = render(this);
    if (!this.#original.typed && ['cfg', 'rules'].includes(this.#original.kind) && looksTyped(edited)) {
      const repaired = this.clone();
      const keys = this.keys();
      const key = keys.find((candidate) => this.#written(candidate)) ?? keys[0]!;
      const source = this.#source(key);
      const escaped = disguise(source);
      repaired.#write(
        key,
        this.stored(key)!,
        escaped === source ? disguise(Tokenizer.unfold(source)) : escaped,
      );
      edited = render(repaired);
    }
    const bytes = encodeDetectably(edited, encoding);
    checkFileSize(bytes.length);
    return bytes;
  }

  #write(key: string, { value, type }: Stored, source: string): void {
    const exists = this.has(key);
    const byteCount =
      this.#byteCount + this.#measure(key, source) - (exists ? this.#measure(key, this.#source(key)) : 0);
    checkFileSize(byteCount);
    if (!exists) checkKeyCount(this.#keyCount + 1);
    if (this.#entry(key)) (this.#changed ??= new Map()).set(key, { value, type, source });
    else (this.#added ??= new Map()).set(key, { value, type, source, head: this.#head(key) });
    if (!exists) this.#keyCount++;
    this.#byteCount = byteCount;
    this.#reread = undefined;
  }

  #print(key: string, { value, type }: Stored): string {
    if (type) return printTyped(value, type, this.#highest());
    const entry = this.#entry(key);
    const own = entry && layout.separatorOf(this.#original.text, entry.span);
    const source = escapeValue(value as string, own || this.#style().separator, this.#highest());
    const { kind } = this.#original;
    const looks = splitTyped(source)?.type;
    if (looks && (kind === 'config' || looks.prefix)) return asMeant(disguise(source));
    return kind === 'rules' ? source : asMeant(source);
  }

  /** The bytes of the key's lines, were `source` its value. */
  #measure(key: string, source: string): number {
    const { text, encoding } = this.#original;
    const entry = this.#entry(key);
    const style = this.#style();
    const lines = entry
      ? layout.rewrite(text, entry.span, source, style)
      : this.#head(key) + source + style.lineEnd;
    return byteLength(lines, encoding);
  }

  #head(key: string): string {
    const { separator } = this.#style();
    return key === '' && separator.trim() === '' ? '=' : escapeKey(key, this.#highest()) + separator;
  }

  #source(key: string): string {
    return this.#written(key)?.source ?? layout.sourceOf(this.#original.text, this.#entry(key)!.span);
  }

  #written(key: string): layout.Written | undefined {
    return this.#added?.get(key) ?? this.#changed?.get(key) ?? undefined;
  }

  /** The key's place in the original, unless it was deleted from there. */
  #entry(key: string): Entry | undefined {
    return this.#changed?.get(key) === null ? undefined : this.#original.entries.get(key);
  }

  #style(): layout.Style {
    const original = this.#original;
    return (original.style ??= layout.styleOf(original.text, original.entries.values(), original.typed));
  }

  #highest(): number {
    return highestCharacter(this.#original.encoding);
  }

  #current(): Original {
    if (!this.#changed && !this.#added) return this.#original;
    return (this.#reread ??= read(this.toBytes(), this.#original.kind));
  }
}

function read(bytes: Uint8Array, kind: FileKind): Original {
  checkFileSize(bytes.length);
  const warnings = new Warnings();
  const { text, encoding } = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), warnings);
  const { entries, typed } = readEntries(text, kind, warnings);
  return { kind, encoding, text, entries, typed, warnings: warnings.list(), style: undefined };
}
