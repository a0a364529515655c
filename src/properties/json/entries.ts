// What the members of a JSON configuration mean, by the rules of Felix's reader, which Karaf uses.
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import type { Stored } from '../entries';
import { FormatError } from '../format-error';
import { templateOfJsonString } from '../json-strings';
import { checkKeyCount } from '../limits';
import { placeholderType, typeNamed } from '../placeholders/directives';
import type { Scalar } from '../property-value';
import { scalarOf, type ScalarType, TYPE_NAMES } from '../scalars';
import { INVISIBLE } from '../slips';
import { misfit, type PropertyType, typeName } from '../typed';
import type { Warnings } from '../warnings';
import { type JsonNode, membersOf, printJson } from './tree';

export interface JsonValue extends Stored {
  readonly type: PropertyType;
  /** What follows the key's colon. Without it, the type is only that of the present value. */
  readonly declared: string | undefined;
}

export interface JsonEntry extends JsonValue {
  readonly line: number;
}

const CONFIGURATOR = ':configurator:';
const COLLECTION = 'Collection';
const BOXED = Object.values(TYPE_NAMES);
const PRIMITIVES = ['int', 'long', 'float', 'double', 'byte', 'short', 'char', 'boolean'];
const TYPES = new Map<string, PropertyType | undefined>([
  ...[...BOXED, ...PRIMITIVES]
    .flatMap((name) => [name, `${name}[]`])
    .map((name) => [name, typeNamed(name)] as const),
  ...BOXED.map((name) => [`${COLLECTION}<${name}>`, typeNamed(`${name}[]`)] as const),
  [COLLECTION, undefined],
]);
const THOUSANDS = /^[1-9]\d{0,2}\.000$/;
const DRIVE_PATH = /^[A-Za-z]:[\b\f\n\r\t]\w/;

/** A member's name is a key, and after its first colon a type. */
export function splitName(name: string): [key: string, declared: string | undefined] {
  if (name.startsWith(CONFIGURATOR)) return [name.slice(CONFIGURATOR.length).split(':', 1)[0]!, undefined];
  const colon = name.indexOf(':');
  return colon < 0 ? [name, undefined] : [name.slice(0, colon), name.slice(colon + 1)];
}

export function readJsonEntries(root: JsonNode, warnings: Warnings): ReadonlyMap<string, JsonEntry> {
  if (root.kind !== 'object')
    throw new FormatError('a JSON configuration must be one object, as in {"port": 80}', root.line);
  const entries = new Map<string, JsonEntry>();
  const byLowerCase = new Map<string, JsonNode>();
  for (const node of root.children) {
    const [key] = splitName(node.key!);
    const earlier = byLowerCase.get(key.toLowerCase());
    if (earlier) {
      const repeat = `${quoted(key)} is also on line ${earlier.line}`;
      if (earlier.key !== node.key)
        throw new FormatError(`${repeat}, with another type or letter case; remove one`, node.line);
      warnings.add(node.line, `${repeat}; the last one counts`);
    }
    byLowerCase.set(key.toLowerCase(), node);
    checkKeyCount(byLowerCase.size, node.line);
  }
  for (const node of byLowerCase.values()) {
    const [key, declared] = splitName(node.key!);
    const { value, type, nested, inferred } = valueOf(key, declared, node, node.line);
    entries.set(key, { value, type, nested, inferred, declared, line: node.line });
    if (node.key!.startsWith(CONFIGURATOR)) {
      warnings.add(
        node.line,
        `${quoted(key)} is read as an ordinary key, since the file is one configuration and no Configurator resource`,
      );
    } else if (nested && !type.brackets && node.kind === 'array' && isMixed(node.children)) {
      warnings.add(node.line, `${quoted(key)} has items of different types, so it is read as one text`);
    }
    warnOfParts(key, node, warnings);
  }
  return entries;
}

/** Throws `FormatError`, with `line`. */
export function valueOf(
  key: string,
  declared: string | undefined,
  node: JsonNode,
  line: number | null,
): JsonValue {
  const refuse = (message: string): never => {
    throw new FormatError(`${quoted(key)} ${message}`, line);
  };
  if (declared?.startsWith('binary')) refuse('has the type binary, which only a bundle can supply');
  if (declared !== undefined && !TYPES.has(declared))
    refuse(`is followed by a colon and an unknown type${didYouMean(declared, [...TYPES.keys()])}`);
  const isCollection = declared?.startsWith(COLLECTION) === true;
  if (node.kind === 'null' && !isCollection) refuse('is null, which no key can hold; remove it, or write ""');
  const stated = declared === undefined ? undefined : TYPES.get(declared);
  const isList = node.kind === 'array' && node.children.every((item) => fitsBeside(item, node.children[0]!));
  const items = isList || node.kind === 'null' ? node.children : [node];
  const scalar = stated?.scalar ?? scalarTypeOf(items);
  const type: PropertyType = stated ?? {
    scalar,
    prefix: scalar,
    brackets: isList || isCollection ? '[]' : '',
  };
  if (isList && !type.brackets) misfit(key, type, line);
  // Felix would take a mixed list for the text of its one item.
  if (node.kind === 'array' && !isList && type.brackets)
    refuse('must have items of one type, and no list among them');
  const nested = items.some(isContainer) || undefined;
  const values = items.map((item): Scalar => {
    if (scalar === 'T') return nested ? printJson(item) : templateOfJsonString(item.text);
    const value =
      scalarOf(item.text, scalar) ??
      // As in 1e3 or 80.0.
      (item.kind === 'number' && Number.isSafeInteger(Number(item.text))
        ? scalarOf(String(Number(item.text)), scalar)
        : undefined);
    if (value === undefined && /\$[{[]/.test(item.text)) {
      const name = typeName(type);
      refuse(
        `has the type ${name}, which takes no placeholder; remove it from the key, and write "$[env:NAME;type=${name}]"`,
      );
    }
    if (value === undefined && !stated) refuse('has a number that is too large to be read; put it in quotes');
    return value ?? misfit(key, type, line);
  });
  const inferred = stated ? undefined : true;
  return { value: type.brackets ? values : values[0]!, type, nested, inferred, declared };
}

/** Whether these are single values of several kinds, even once their placeholders have given their types. */
function isMixed(items: readonly JsonNode[]): boolean {
  const kindOf = ({ kind, text }: JsonNode): string => {
    const type = kind === 'string' ? placeholderType(text) : undefined;
    if (!type || type.brackets || type.scalar === 'T' || type.scalar === 'C') return kind;
    return type.scalar === 'B' ? 'boolean' : 'number';
  };
  const kinds = new Set(items.map(kindOf));
  return !items.some(isContainer) && (kinds.size > 1 || kinds.has('null'));
}

function isContainer({ kind }: JsonNode): boolean {
  return kind === 'object' || kind === 'array';
}

function fitsBeside({ kind }: JsonNode, first: JsonNode): boolean {
  return kind === first.kind && kind !== 'array' && kind !== 'null';
}

function scalarTypeOf(items: readonly JsonNode[]): ScalarType {
  if (items[0]?.kind === 'number') return items.some(({ text }) => /[.e]/i.test(text)) ? 'D' : 'L';
  return items[0]?.kind === 'boolean' ? 'B' : 'T';
}

function warnOfParts(key: string, node: JsonNode, warnings: Warnings): void {
  if (node.kind === 'number' && THOUSANDS.test(node.text))
    warnings.add(node.line, `${quoted(key)} is read with a decimal point; write nothing between thousands`);
  if (node.kind === 'string' && DRIVE_PATH.test(node.text))
    warnings.add(
      node.line,
      `a single backslash in ${quoted(key)} is read as an escape; write \\\\ to keep it`,
    );
  const name = node.key ?? '';
  if (INVISIBLE.test(name + node.text.charAt(0) + node.text.slice(-1))) {
    warnings.add(
      node.line,
      'an invisible character, such as a no-break space, is read as a part of the key or the value',
    );
  } else if (name.trim() !== name && name.trim() !== '') {
    warnings.add(node.line, "a space inside the key's quotes is read as a part of the key");
  }
  if (node.children.length === 0) return;
  const counted = membersOf(node);
  const repeated = counted !== node.children && node.children.find((child, at) => child !== counted[at]);
  if (repeated)
    warnings.add(repeated.line, `this key inside ${quoted(key)} is repeated; the last one counts`);
  for (const child of counted) warnOfParts(key, child, warnings);
}
