// Puts edits into a JSON text, and leaves every other character where it is.
import { escapeText } from '../escapes';
import { COMMENT, type JsonNode, membersOf, parseJson, printJson } from './tree';

/** One value of a container as it is to be: an old one, which may get another `value`, or a new one. */
export type Slot =
  | { readonly old: JsonNode; readonly value?: JsonNode }
  | { readonly old?: undefined; readonly key: string | undefined; readonly value: JsonNode };

const INDENT = '  ';

/** `slots` are the root's members. Old ones that are not among them go. `highest` is as in `escapeText`. */
export function renderJson(text: string, root: JsonNode, slots: readonly Slot[], highest: number): string {
  return new Layout(text, root, highest).render(slots);
}

/** What `value` reads as once it is written over `json`. */
export function mergeJson(json: string, value: JsonNode): JsonNode {
  // In a list, so that the whole value can be replaced too.
  const text = `[${json}]`;
  const root = parseJson(text);
  return parseJson(renderJson(text, root, [{ old: root.children[0]!, value }], 0xffff)).children[0]!;
}

class Layout {
  readonly #text: string;
  readonly #root: JsonNode;
  readonly #quote: (text: string) => string;
  readonly #lineEnd: string;
  /** Between a key and its value. */
  readonly #colon: string;
  /** After a comma inside a line. */
  readonly #space: string;
  readonly #patches: { start: number; end: number; replacement: string }[] = [];

  constructor(text: string, root: JsonNode, highest: number) {
    this.#text = text;
    this.#root = root;
    this.#quote = (each) => `"${escapeText(each, highest).replaceAll('"', '\\"')}"`;
    this.#lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
    const model = root.children.at(-1);
    const colon = model ? text.slice(model.keyEnd, model.valueStart) : '';
    this.#colon = /^ ?: ?$/.test(colon) ? colon : ': ';
    this.#space = this.#colon.endsWith(' ') ? ' ' : '';
  }

  render(slots: readonly Slot[]): string {
    this.#arrange(this.#root, slots);
    const parts: string[] = [];
    let at = 0;
    // Two cuts may take the same blanks.
    for (const { start, end, replacement } of this.#patches.sort((a, b) => a.start - b.start)) {
      parts.push(this.#text.slice(at, start), replacement);
      at = Math.max(at, end);
    }
    return parts.join('') + this.#text.slice(at);
  }

  #arrange(container: JsonNode, slots: readonly Slot[]): void {
    const kept = new Set(slots.map(({ old }) => old));
    for (const child of container.children) if (!kept.has(child)) this.#cut(child);
    let added: string[] = [];
    slots.forEach((slot, at) => {
      if (!slot.old) {
        const head = slot.key === undefined ? '' : this.#quote(slot.key) + this.#colon;
        added.push(head + printJson(slot.value, this.#quote, this.#space));
        return;
      }
      const { old, value } = slot;
      if (added.length > 0) {
        const indent = this.#indentAt(old.lead);
        const gap = indent === undefined ? this.#space : this.#lineEnd + indent;
        this.#patch(old.lead, old.lead, added.map((member) => `${member},${gap}`).join(''));
        added = [];
      }
      if (value) this.#replace(old, value);
      const isLast = at === slots.length - 1;
      if (isLast && old.comma >= 0) this.#patch(old.comma, old.comma + 1, '');
      if (!isLast && old.comma < 0) this.#patch(old.end, old.end, ',');
    });
    if (added.length > 0) this.#addAtEnd(container, added, added.length === slots.length);
  }

  /** After the container's last comment. */
  #addAtEnd(container: JsonNode, members: readonly string[], alone: boolean): void {
    const close = container.end - 1;
    let tail = close;
    while (/[ \t\r\n]/.test(this.#text[tail - 1]!)) tail--;
    const closeIndent = this.#indentAt(close);
    const model = container.children.findLast(({ start }) => this.#indentAt(start) !== undefined);
    const opens = container === this.#root && container.children.length === 0 && closeIndent === undefined;
    const ownLines = model !== undefined || closeIndent !== undefined || opens;
    const indent = model ? this.#indentAt(model.start)! : (closeIndent ?? '') + INDENT;
    const gap = ownLines ? this.#lineEnd + indent : this.#space;
    const text = (alone && !ownLines ? '' : gap) + members.join(`,${gap}`);
    this.#patch(tail, tail, opens ? text + this.#lineEnd : text);
  }

  /** Inside a list or an object, only what differs is written. */
  #replace(old: JsonNode, value: JsonNode): void {
    if (old.kind === value.kind && (old.kind === 'object' || old.kind === 'array')) {
      this.#arrange(old, align(old, value));
    } else if (old.kind !== value.kind || meaningOf(old) !== meaningOf(value)) {
      this.#patch(old.valueStart, old.end, printJson(value, this.#quote, this.#space));
    }
  }

  /** With its line, if nothing else is on it. */
  #cut({ start, keyEnd, valueStart, end, comma }: JsonNode): void {
    const text = this.#text;
    const comments = text.slice(keyEnd, valueStart).match(COMMENT);
    if (comments) {
      const gap = this.#lineEnd + (this.#indentAt(start) ?? '');
      const kept = comments.map((comment) => comment + (comment.startsWith('//') ? gap : ' '));
      this.#patch(start, this.#pastBlanks(end), kept.join('').replace(/(?<=\*\/) $/, ''));
      if (comma >= 0) this.#patch(comma, comma + 1, '');
      return;
    }
    let to = this.#pastBlanks(end);
    if (to === comma) to = this.#pastBlanks(comma + 1);
    else if (comma >= 0) this.#patch(comma, comma + 1, '');
    const from = this.#beforeBlanks(start);
    const startsLine = isLineEnd(text[from - 1]);
    if (startsLine && isLineEnd(text[to])) this.#patch(from - (text.endsWith('\r\n', from) ? 2 : 1), to, '');
    else if (!startsLine && (comma < 0 || isLineEnd(text[to]))) this.#patch(from, comma < 0 ? end : to, '');
    else this.#patch(start, to, '');
  }

  /** Undefined unless only blanks stand before this offset on its line. */
  #indentAt(offset: number): string | undefined {
    const from = this.#beforeBlanks(offset);
    return isLineEnd(this.#text[from - 1]) ? this.#text.slice(from, offset) : undefined;
  }

  #beforeBlanks(offset: number): number {
    while (isBlank(this.#text[offset - 1])) offset--;
    return offset;
  }

  #pastBlanks(offset: number): number {
    while (isBlank(this.#text[offset])) offset++;
    return offset;
  }

  #patch(start: number, end: number, replacement: string): void {
    this.#patches.push({ start, end, replacement });
  }
}

/** Pairs the new members with the old ones that they continue, so that each keeps its place and its comments. */
function align(old: JsonNode, value: JsonNode): Slot[] {
  const [before, after] = [old.children, membersOf(value)];
  if (old.kind === 'object') return alignMembers(old, after);
  if (before.length === after.length) return after.map((item, at) => ({ old: before[at]!, value: item }));
  const nameOf = (node: JsonNode): string => (node.kind === 'number' ? meaningOf(node) : printJson(node));
  const [oldNames, names] = [before.map(nameOf), after.map(nameOf)];
  /** Each list is in descending order. */
  const places = new Map<string, number[]>();
  for (let at = before.length - 1; at >= 0; at--) {
    if (!places.has(oldNames[at]!)) places.set(oldNames[at]!, [at]);
    else places.get(oldNames[at]!)!.push(at);
  }
  const wanted = new Set(names);
  let next = 0;
  return after.map((member, index): Slot => {
    const own = places.get(names[index]!) ?? [];
    while (own.length > 0 && own.at(-1)! < next) own.pop();
    const replaces = next < before.length && !wanted.has(oldNames[next]!);
    const at = own.pop() ?? (replaces ? next : undefined);
    if (at === undefined) return { key: member.key, value: member };
    next = at + 1;
    return { old: before[at]!, value: member };
  });
}

/** The order of an object's members means nothing, so the file's stays. A new member follows the one before it. */
function alignMembers(old: JsonNode, members: readonly JsonNode[]): Slot[] {
  const before = new Map(membersOf(old).map((member) => [member.key, member]));
  let run: Slot[] = [];
  const first = run;
  const runs = new Map<JsonNode, Slot[]>();
  for (const value of members) {
    const kept = before.get(value.key);
    if (kept) runs.set(kept, (run = [{ old: kept, value }]));
    else run.push({ key: value.key, value });
  }
  return first.concat(old.children.flatMap((member) => runs.get(member) ?? []));
}

/** `10` and `1.0e1` are one number. Longer ones may differ where a double does not. */
function meaningOf({ kind, text }: JsonNode): string {
  const number = kind === 'number' && text.length <= 15 ? Number(text) : 0;
  if (number === 0) return kind === 'number' ? text.replace(/^(-?0)\.0+$/, '$1') : text;
  return Number.isFinite(number) && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? String(number) : text;
}

function isBlank(character: string | undefined): boolean {
  return character === ' ' || character === '\t';
}

function isLineEnd(character: string | undefined): boolean {
  return character === '\n' || character === '\r';
}
