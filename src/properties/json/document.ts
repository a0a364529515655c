import { quoted } from '../../base/printable';
import { looseKey } from '../../base/nearest';
import { commentText } from '../comments';
import type { ConfigDocument } from '../config-document';
import { decode, encode, encodeDetectably, type Encoding, highestCharacter } from '../encoding';
import { FormatError } from '../format-error';
import { checkFileSize, checkKeyCount } from '../limits';
import type { PropertyValue } from '../property-value';
import { rawValue } from '../values';
import { type Warning, Warnings } from '../warnings';
import { type JsonEntry, type JsonValue, readJsonEntries, splitName, valueOf } from './entries';
import { renderJson, type Slot } from './layout';
import { COMMENT, type JsonNode, membersOf, parseJson } from './tree';
import { nodeFor } from './values';

/** A file as it was read. It never changes, so clones share it. Its tree is large, and is built again to write. */
interface Original {
  readonly encoding: Encoding;
  readonly text: string;
  readonly entries: ReadonlyMap<string, JsonEntry>;
  readonly warnings: readonly Warning[];
  byLowerCase?: ReadonlyMap<string, string>;
  tree?: WeakRef<JsonNode>;
}

interface Written extends JsonValue {
  readonly node: JsonNode;
}

/** A `.cfg.json` file. Edits are kept beside the original text until `toBytes`. */
export class JsonDocument implements ConfigDocument {
  readonly typed = true;
  readonly json = true;
  readonly #original: Original;
  /** Keys of the original; null once deleted. */
  #changed: Map<string, Written | null> | undefined;
  /** By the key in lower case. */
  #added: Map<string, Written & { readonly key: string }> | undefined;
  #keyCount: number;
  /** The edited file read again. */
  #reread: Original | undefined;

  private constructor(original: Original, keyCount: number) {
    this.#original = original;
    this.#keyCount = keyCount;
  }

  /** Throws `FormatError`. */
  static parse(bytes: Uint8Array): JsonDocument {
    const original = read(bytes);
    return new JsonDocument(original, original.entries.size);
  }

  get warnings(): readonly Warning[] {
    return this.#current().warnings;
  }

  lineOf(key: string, path: readonly string[] = []): number | undefined {
    const current = this.#current();
    if (path.length === 0 || !current.entries.has(key)) return current.entries.get(key)?.line;
    // An error may have a hundred paths, which are asked for in a row.
    let root = current.tree?.deref();
    if (!root) current.tree = new WeakRef((root = parseJson(current.text)));
    let node = root.children.findLast((member) => splitName(member.key!)[0] === key)!;
    for (const step of path) {
      const { kind, children } = node;
      const inner =
        kind === 'array'
          ? children[Number(step)]
          : (children.findLast((member) => member.key === step) ??
            children.findLast((member) => looseKey(member.key!) === looseKey(step)));
      if (!inner) break;
      node = inner;
    }
    return node.line;
  }

  keys(): string[] {
    const kept = [...this.#original.entries.keys()].filter((key) => this.#changed?.get(key) !== null);
    return kept.concat(Array.from(this.#added?.values() ?? [], ({ key }) => key));
  }

  has(key: string): boolean {
    return this.stored(key) !== undefined;
  }

  raw(key: string): PropertyValue | undefined {
    const stored = this.stored(key);
    return stored && rawValue(stored);
  }

  stored(key: string): JsonValue | undefined {
    if (this.#isOriginal(key)) return this.#changed?.get(key) ?? this.#original.entries.get(key);
    const added = this.#added?.get(key.toLowerCase());
    return added?.key === key ? added : undefined;
  }

  /** Those directly before a key, and after it on its line. */
  comments(): ReadonlyMap<string, string> {
    const { text } = this.#current();
    const comments = new Map<string, string>();
    for (const { key, lead, start, end, trail } of parseJson(text).children) {
      const found = `${text.slice(lead, start)}\n${text.slice(end, trail)}`.match(COMMENT) ?? [];
      const comment = commentText(found.flatMap(linesOf));
      if (comment) comments.set(splitName(key!)[0], comment);
    }
    return comments;
  }

  clone(): JsonDocument {
    const copy = new JsonDocument(this.#original, this.#keyCount);
    copy.#changed = this.#changed && new Map(this.#changed);
    copy.#added = this.#added && new Map(this.#added);
    return copy;
  }

  set(key: string, value: PropertyValue, { literal = false }: { literal?: boolean } = {}): boolean {
    const old = this.stored(key);
    if (!old) this.#checkNew(key);
    const original = this.#isOriginal(key) ? this.#original.entries.get(key) : undefined;
    const node = nodeFor(key, value, old, original, literal);
    if (!node) return false;
    const written = { ...valueOf(key, old?.declared, node, null), node };
    if (this.#isOriginal(key)) (this.#changed ??= new Map()).set(key, written);
    else (this.#added ??= new Map()).set(key.toLowerCase(), { ...written, key });
    if (!old) this.#keyCount++;
    this.#reread = undefined;
    return true;
  }

  append(key: string, text: string): boolean {
    const raw = this.raw(key) ?? '';
    if (Array.isArray(raw) || this.stored(key)?.nested)
      throw new FormatError(
        `${quoted(key)} is ${Array.isArray(raw) ? 'a list' : 'nested'}: set it as a whole`,
      );
    return this.set(key, `${raw}${text}`);
  }

  delete(key: string): boolean {
    if (!this.has(key)) return false;
    if (this.#isOriginal(key)) (this.#changed ??= new Map()).set(key, null);
    else this.#added!.delete(key.toLowerCase());
    this.#keyCount--;
    this.#reread = undefined;
    return true;
  }

  /** An edited file is read again first, so none is written that could not be read. */
  toBytes(): Buffer {
    const { text, encoding } = this.#current();
    return encode(text, encoding);
  }

  #isOriginal(key: string): boolean {
    return this.#original.entries.has(key) && this.#changed?.get(key) !== null;
  }

  #checkNew(key: string): void {
    if (key.includes(':'))
      throw new FormatError(`${quoted(key)} cannot be a key of a JSON file, where a colon starts the type`);
    checkKeyCount(this.#keyCount + 1);
    const original = this.#original;
    original.byLowerCase ??= new Map(
      Array.from(original.entries.keys(), (each) => [each.toLowerCase(), each]),
    );
    const lower = key.toLowerCase();
    const other = this.#added?.get(lower)?.key ?? original.byLowerCase.get(lower);
    if (other !== undefined && this.has(other))
      throw new FormatError(`the key ${quoted(key)} differs from ${quoted(other)} only by letter case`);
  }

  #current(): Original {
    if (!this.#changed && !this.#added) return this.#original;
    return (this.#reread ??= read(this.#render()));
  }

  #render(): Buffer {
    const { text, encoding } = this.#original;
    const root = parseJson(text);
    const counted = new Set(membersOf(root));
    const slots = root.children.flatMap((old): Slot[] => {
      const written = this.#changed?.get(splitName(old.key!)[0]);
      return written === null ? [] : [{ old, value: counted.has(old) ? written?.node : undefined }];
    });
    for (const { key, node } of this.#added?.values() ?? []) slots.push({ key, value: node });
    return encodeDetectably(renderJson(text, root, slots, highestCharacter(encoding)), encoding);
  }
}

function read(bytes: Uint8Array): Original {
  checkFileSize(bytes.length);
  const warnings = new Warnings();
  const { text, encoding } = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), warnings);
  const entries = readJsonEntries(parseJson(text), warnings);
  return { encoding, text, entries, warnings: warnings.list(), byLowerCase: undefined, tree: undefined };
}

/** Without the comment's marks. */
function linesOf(comment: string): string[] {
  if (comment.startsWith('//')) return [comment.replace(/^\/+/, '')];
  return comment
    .slice(2, -2)
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/^[ \t]*\**/, ''));
}
