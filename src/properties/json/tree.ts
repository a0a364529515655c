// JSON with comments, as a tree that knows where each of its parts stands.
import { FormatError } from '../format-error';
import { checkJsonSize } from '../limits';
import { faultOf } from './faults';

// The build puts the library here as one file. Its own entry point is a UMD module, which bundlers cannot follow.
const { visit, printParseErrorCode } = require('./jsonc-parser.js') as typeof import('jsonc-parser');

/** A value, with its key if it has one. The numbers but `line` are offsets. */
export interface JsonNode {
  readonly kind: 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';
  readonly key: string | undefined;
  readonly line: number;
  /** The start of the comments directly before it, or else `start`. */
  readonly lead: number;
  readonly start: number;
  readonly keyEnd: number;
  readonly valueStart: number;
  readonly end: number;
  /** -1 for a container's last value. */
  readonly comma: number;
  /** The end of the comments after it on its line, or else 0. */
  readonly trail: number;
  /** A string's characters, or another scalar as it is spelt. */
  readonly text: string;
  readonly children: readonly JsonNode[];
}

type Draft = Omit<JsonNode, 'end' | 'comma' | 'trail' | 'children'> & {
  end: number;
  comma: number;
  trail: number;
  children: Draft[];
};
type Head = Pick<JsonNode, 'key' | 'line' | 'lead' | 'start' | 'keyEnd'>;

/** Finds the comments in text that lies between two tokens. */
export const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//g;

const NO_CHILDREN: Draft[] = [];
const LINE_END = /\r\n?|\n/g;

/** Throws `FormatError` at the first fault. */
export function parseJson(source: string): JsonNode {
  // Some Windows programs end a file with Ctrl-Z.
  const text = source.endsWith('\x1a') ? source.slice(0, -1) : source;
  const open: Draft[] = [];
  let root: Draft | undefined;
  let head: Head | undefined;
  let count = 0;
  let tokenEnd = 0;
  let tokenLine = 0;
  let lead = -1;
  let commentEnd = 0;

  const pass = (offset: number, length: number, line: number): void => {
    tokenEnd = offset + length;
    tokenLine = line + 1;
    lead = -1;
  };
  const leadsTo = (offset: number): boolean =>
    lead >= 0 && (text.slice(commentEnd, offset).match(LINE_END)?.length ?? 0) < 2;
  const headAt = (key: string | undefined, start: number, keyEnd: number, line: number): Head => {
    const before = open.at(-1)?.children.at(-1);
    // A comment between two values of one line belongs to the second.
    if (before?.trail && line + 1 === tokenLine) [lead, before.trail] = [before.comma + 1, 0];
    return { key, line: line + 1, lead: leadsTo(start) ? lead : start, start, keyEnd };
  };
  const add = (kind: JsonNode['kind'], value: string, offset: number, length: number, line: number): void => {
    const isContainer = kind === 'object' || kind === 'array';
    checkJsonSize(++count, open.length + Number(isContainer), line + 1);
    const own = head ?? headAt(undefined, offset, offset, line);
    const node: Draft = {
      kind,
      key: own.key,
      line: own.line,
      lead: own.lead,
      start: own.start,
      keyEnd: own.keyEnd,
      valueStart: offset,
      end: offset + length,
      comma: -1,
      trail: 0,
      text: value,
      children: isContainer ? [] : NO_CHILDREN,
    };
    head = undefined;
    root ??= node;
    open.at(-1)?.children.push(node);
    if (isContainer) open.push(node);
    pass(offset, length, line);
  };
  const close = (offset: number, length: number, line: number): void => {
    open.pop()!.end = offset + length;
    pass(offset, length, line);
  };
  const fail = (code: string, offset: number, length: number, line: number): never => {
    const previous = text[tokenEnd - 1] ?? '';
    const { message, earlier } = faultOf(code, {
      token: text.slice(offset, offset + length),
      previous,
      touches: offset === tokenEnd,
      wantsKey: open.at(-1)?.kind === 'object' && (previous === ',' || previous === '{'),
    });
    throw new FormatError(message, earlier ? tokenLine : line + 1);
  };
  /** The parser tells of a container's end before it finds that the token is not the closing one. */
  const closer = (mark: string, code: string) => (offset: number, length: number, line: number) =>
    text[offset] === mark ? close(offset, length, line) : fail(code, offset, length, line);

  visit(text, {
    onObjectBegin: (offset, length, line) => add('object', '', offset, length, line),
    onArrayBegin: (offset, length, line) => add('array', '', offset, length, line),
    onObjectEnd: closer('}', 'CloseBraceExpected'),
    onArrayEnd: closer(']', 'CloseBracketExpected'),
    onObjectProperty(key, offset, length, line) {
      head = headAt(key, offset, offset + length, line);
      pass(offset, length, line);
    },
    onLiteralValue(value: unknown, offset, length, line) {
      const kind = value === null ? 'null' : (typeof value as JsonNode['kind']);
      const spelt = typeof value === 'string' ? value : text.slice(offset, offset + length);
      add(kind, spelt, offset, length, line);
    },
    onSeparator(character, offset, length, line) {
      const before = open.at(-1)?.children.at(-1);
      if (character === ',' && before) before.comma = offset;
      pass(offset, length, line);
    },
    onComment(offset, length, line) {
      const before = head ? undefined : open.at(-1)?.children.at(-1);
      if (before && line + 1 === tokenLine) before.trail = offset + length;
      else if (!leadsTo(offset)) lead = offset;
      commentEnd = offset + length;
    },
    onError: (code, offset, length, line) => fail(printParseErrorCode(code), offset, length, line),
  });
  return root!;
}

/** An object's members, or an array's items. Of a repeated key, the last one counts. */
export function membersOf({ kind, children }: JsonNode): readonly JsonNode[] {
  if (kind !== 'object') return children;
  const last = new Map(children.map((child) => [child.key, child]));
  return last.size === children.length ? children : children.filter((child) => last.get(child.key) === child);
}

/** A value on one line, with no comments. By default it is compact, as Felix hands a nested value on. */
export function printJson(
  node: JsonNode,
  quote: (text: string) => string = JSON.stringify,
  space = '',
): string {
  if (node.kind === 'string') return quote(node.text);
  if (node.kind !== 'object' && node.kind !== 'array') return node.text;
  const inner = membersOf(node)
    .map(
      (member) =>
        (member.key === undefined ? '' : `${quote(member.key)}:${space}`) + printJson(member, quote, space),
    )
    .join(`,${space}`);
  return node.kind === 'object' ? `{${inner}}` : `[${inner}]`;
}
