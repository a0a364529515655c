// Adds up a heap snapshot by class while it streams by, since it may be larger than any string.

export interface ClassShare {
  /** A constructor's name, or a type in brackets, such as `(string)`. Never a string's content. */
  readonly name: string;
  readonly count: number;
  /** The bytes of the objects themselves, without what they refer to. */
  readonly size: number;
}

interface Meta {
  readonly node_fields: readonly string[];
  readonly node_types: readonly [readonly string[]];
}

const NODES = '"nodes":[';
const STRINGS = '"strings":[';
const LONGEST_HEAD = 65_536;
const LONGEST_NAME = 4096;

export class HeapCensus {
  #read: (text: string) => void = (text) => this.#readHead(text);
  /** The end of the last piece, which the next one completes. */
  #rest = '';
  #meta: Meta | undefined;
  /** By the index of an object's name among the strings, or by another node's type. */
  readonly #sums = new Map<number | string, { name: string; count: number; size: number }>();
  /** How many have passed, the start of the one that is open, and whether a backslash came last. */
  #strings = 0;
  #string: string | undefined;
  #isEscaped = false;

  add(piece: Uint8Array): void {
    // V8 escapes all that is not ASCII.
    const text = this.#rest + Buffer.from(piece.buffer, piece.byteOffset, piece.length).toString('latin1');
    this.#rest = '';
    this.#read(text);
  }

  /** The largest first. Undefined if the snapshot had a layout that is not known. */
  result(): ClassShare[] | undefined {
    return this.#strings > 0 ? [...this.#sums.values()].sort((a, b) => b.size - a.size) : undefined;
  }

  #turnTo(read: (text: string) => void, text: string): void {
    this.#read = read;
    this.#read(text);
  }

  #readHead(text: string): void {
    const at = text.indexOf(NODES);
    if (at < 0) return void (this.#rest = text.slice(0, LONGEST_HEAD));
    try {
      const { meta } = (JSON.parse(`${text.slice(0, at)}"":0}`) as { snapshot: { meta: Meta } }).snapshot;
      if (meta.node_fields.includes('self_size') && meta.node_types[0].includes('object')) this.#meta = meta;
    } catch {
      // The file is saved all the same.
    }
    this.#turnTo(this.#meta ? (more) => this.#readNodes(more) : () => {}, text.slice(at + NODES.length));
  }

  #readNodes(text: string): void {
    const { node_fields: fields, node_types: types } = this.#meta!;
    const [typeAt, nameAt, sizeAt] = ['type', 'name', 'self_size'].map((field) => fields.indexOf(field));
    const end = text.indexOf(']');
    const numbers = (end < 0 ? text : text.slice(0, end)).split(',');
    let at = 0;
    // Before the end, the last number may be cut.
    for (; at + fields.length <= numbers.length - Number(end < 0); at += fields.length) {
      const type = types[0][Number(numbers[at + typeAt!])] ?? 'unknown';
      const key = type === 'object' ? Number(numbers[at + nameAt!]) : type;
      let sum = this.#sums.get(key);
      if (!sum) this.#sums.set(key, (sum = { name: `(${type})`, count: 0, size: 0 }));
      sum.count++;
      sum.size += Number(numbers[at + sizeAt!]);
    }
    if (end < 0) this.#rest = numbers.slice(at).join();
    else this.#turnTo((more) => this.#seekStrings(more), text.slice(end));
  }

  #seekStrings(text: string): void {
    const at = text.indexOf(STRINGS);
    if (at < 0) return void (this.#rest = text.slice(-STRINGS.length));
    this.#turnTo((more) => this.#readStrings(more), text.slice(at + STRINGS.length));
  }

  /** Some versions of V8 put each string on a line, and others do not. */
  #readStrings(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      if (this.#isEscaped) this.#isEscaped = false;
      else if (text[at] === '\\') this.#isEscaped = true;
      else if (text[at] !== '"') continue;
      else if (this.#string === undefined) [this.#string, start] = ['', at + 1];
      else {
        const sum = this.#sums.get(this.#strings++);
        if (sum) sum.name = nameOf(this.#string + text.slice(start, at)) || sum.name;
        this.#string = undefined;
      }
    }
    if (this.#string !== undefined) this.#string = (this.#string + text.slice(start)).slice(0, LONGEST_NAME);
  }
}

function nameOf(escaped: string): string | undefined {
  try {
    return escaped.length < LONGEST_NAME ? (JSON.parse(`"${escaped}"`) as string) : undefined;
  } catch {
    return undefined;
  }
}
