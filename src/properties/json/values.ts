// From what a caller sets to the JSON that is written for it.
import { quoted } from '../../base/printable';
import { FormatError } from '../format-error';
import { jsonStringOf, mapJsonStrings } from '../json-strings';
import { checkFileSize } from '../limits';
import { bracketedItems, isBrokenList, placeholderType } from '../placeholders/directives';
import type { PropertyValue, Scalar } from '../property-value';
import { storedText } from '../scalars';
import { templateOfLiteral } from '../template';
import { convert, misfit, type PropertyType } from '../typed';
import { store } from '../values';
import type { JsonValue } from './entries';
import { mergeJson } from './layout';
import { type JsonNode, parseJson, printJson } from './tree';

const PLACEHOLDER = /\$[{[]/;
const KINDS: Partial<Record<PropertyType['scalar'], [one: string, several: string]>> = {
  T: ['text', 'texts'],
  B: ['true or false', 'true or false'],
  L: ['a number', 'numbers'],
  D: ['a number', 'numbers'],
};

/** Undefined if `present` means the same already. `original` is what the file has for the key. Throws `FormatError`. */
export function nodeFor(
  key: string,
  given: PropertyValue,
  present: JsonValue | undefined,
  original: JsonValue | undefined,
  literal: boolean,
): JsonNode | undefined {
  const isLive = !literal && [given].flat().some((item) => PLACEHOLDER.test(String(item)));
  const old = present ? (!isLive && asResolved(present)) || present : nestedFor(given);
  const value = (old?.type.brackets && typeof given === 'string' && itemsOf(key, given, old)) || given;
  if (old?.nested) {
    const json = nestedJson(key, value, old, literal);
    const node = parsed(key, json);
    // The value must read as the file will, whose order and spelling of numbers stay.
    const base = original?.nested ? original : present;
    const merged = base ? mergeJson(joined(base.value), node) : node;
    return present && printJson(merged) === joined(present.value) ? undefined : merged;
  }
  const widened = old?.inferred ? widen(value, old, literal) : undefined;
  if (old && widened === undefined) checkKind(key, value, old);
  const next = store(key, widened ?? value, widened === undefined ? old : undefined, {
    typed: true,
    literal,
  });
  if (next === old) return undefined;
  const type = next.type!;
  const print = (item: Scalar): string => {
    if (type.scalar === 'T') return JSON.stringify(jsonStringOf(item as string));
    if (type.scalar === 'C') return JSON.stringify(item);
    if (typeof item !== 'string' || type.scalar === 'L') return storedText(item, type.scalar);
    // JSON has no NaN and no infinity, so only a type in the key can make a number of them.
    return old && !old.inferred ? JSON.stringify(item) : misfit(key, type);
  };
  return parsed(key, joined(Array.isArray(next.value) ? next.value.map(print) : print(next.value)));
}

/** For a key whose type comes from `;type=` placeholders: that type, with a value that nothing equals. */
function asResolved({ value, type, nested, inferred }: JsonValue): JsonValue | undefined {
  if (!inferred || (nested && (type.brackets || !String(value).startsWith('[')))) return undefined;
  const items: unknown[] = nested ? (JSON.parse(value as string) as unknown[]) : [value].flat();
  const types = items.map((item) => (typeof item === 'string' ? placeholderType(item) : undefined));
  const named = types.find((each) => each !== undefined);
  if (!named || named.scalar === 'T') return undefined;
  const isList = nested || type.brackets !== '';
  const fits = (item: unknown, at: number): boolean =>
    types[at]?.scalar === named.scalar || typeof item === (named.scalar === 'B' ? 'boolean' : 'number');
  if (isList && (named.brackets || !items.every(fits))) return undefined;
  // What takes the placeholder's place is an ordinary JSON value, which states no type.
  const scalar = named.scalar === 'B' ? 'B' : named.scalar === 'C' ? 'T' : 'L';
  const brackets = isList ? '[]' : named.brackets;
  return { value: '${}', type: { scalar, prefix: scalar, brackets }, inferred, declared: undefined };
}

/** A new key is nested if its value is the text of a JSON object with members, or a list of those. */
function nestedFor(given: PropertyValue): JsonValue | undefined {
  const texts = [given].flat();
  if (texts.length === 0 || !texts.every((text) => /^\s*(?:\[\s*)?\{\s*"/.test(String(text))))
    return undefined;
  let nodes: readonly JsonNode[];
  try {
    nodes = texts.map((text) => parseJson(String(text)));
  } catch {
    return undefined;
  }
  const isListText = !Array.isArray(given) && nodes[0]!.kind === 'array';
  if (!(isListText ? nodes[0]!.children : nodes).every(({ kind }) => kind === 'object')) return undefined;
  const brackets = isListText || Array.isArray(given) ? '[]' : '';
  return { value: '', type: { scalar: 'T', prefix: 'T', brackets }, nested: true, declared: undefined };
}

/** Refuses in the words of JSON, since the file names no type. */
function checkKind(key: string, value: PropertyValue, { type, inferred }: JsonValue): void {
  if (type.brackets && !Array.isArray(value))
    throw new FormatError(`${quoted(key)} is a list, so write its items in brackets, as in [a, b]`);
  if (!inferred || convert(value, type) !== undefined) return;
  const [one, several] = KINDS[type.scalar]!;
  throw new FormatError(
    `${quoted(key)} holds ${type.brackets ? `a list of ${several}` : one}, and the value does not fit it`,
  );
}

/** A command line has only text, so a list may come in brackets. */
function itemsOf(key: string, text: string, { nested }: JsonValue): string[] | undefined {
  if (!nested) {
    const items = bracketedItems(text);
    if (isBrokenList(text) || (items?.includes('') && !text.includes('"')))
      throw new FormatError(
        `the value does not fit ${quoted(key)}: write [a, b] or ["a", "b"], with a comma only between two items`,
      );
    return items;
  }
  const { kind, children } = parsed(key, text);
  return kind === 'array' ? children.map((item) => printJson(item)) : undefined;
}

/** The value, if it may change the type of a key that states none. */
function widen(value: PropertyValue, old: JsonValue, literal: boolean): PropertyValue | undefined {
  const { type } = old;
  if (Array.isArray(old.value) && old.value.length === 0)
    return Array.isArray(value) && value.length > 0 ? value : undefined;
  const isFraction = type.scalar === 'L' && [value].flat().some((item) => /[.e]/i.test(String(item)));
  const fraction = isFraction ? convert(value, { ...type, scalar: 'D' }) : undefined;
  if (fraction !== undefined) return fraction;
  const isPlaceholder = !literal && typeof value === 'string' && /^\$[{[]/.test(value);
  return isPlaceholder && old.declared === undefined && (type.scalar !== 'T' || type.brackets)
    ? value
    : undefined;
}

/** A nested value is set as the JSON text that it is read as. */
function nestedJson(key: string, value: PropertyValue, { type }: JsonValue, literal: boolean): string {
  const shape = type.brackets ? 'a list of texts, each a JSON object' : 'the text of a JSON object or list';
  const refuse = (): never => {
    throw new FormatError(`${quoted(key)} is nested, so its value must be ${shape}`);
  };
  const compact = (text: Scalar): string => {
    const node = typeof text === 'string' ? parsed(key, text) : refuse();
    return node.kind === 'object' || (node.kind === 'array' && !type.brackets) ? printJson(node) : refuse();
  };
  if (Array.isArray(value) !== (type.brackets !== '')) refuse();
  checkFileSize(String(value).length);
  const json = joined(Array.isArray(value) ? value.map(compact) : compact(value));
  return literal ? mapJsonStrings(json, (text) => jsonStringOf(templateOfLiteral(text))) : json;
}

function joined(json: PropertyValue): string {
  return Array.isArray(json) ? `[${json.join(',')}]` : String(json);
}

function parsed(key: string, json: string): JsonNode {
  try {
    return parseJson(json);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const cause = /^\s*[[{]/.test(json) ? error.message : 'it must be the text of a JSON object or list';
    throw new FormatError(`the value does not fit ${quoted(key)}: ${cause}`);
  }
}
