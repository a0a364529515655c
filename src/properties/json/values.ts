// From what a caller sets to the JSON that is written for it.
import { quoted } from '../../base/printable';
import { FormatError } from '../format-error';
import { jsonStringOf, mapJsonStrings } from '../json-strings';
import { checkFileSize } from '../limits';
import { bracketedItems } from '../placeholders/directives';
import type { PropertyValue, Scalar } from '../property-value';
import { storedText } from '../scalars';
import { templateOfLiteral } from '../template';
import { convert, misfit } from '../typed';
import { store } from '../values';
import { isFixed, type JsonValue } from './entries';
import { type JsonNode, parseJson, printJson } from './tree';

/** Undefined if `old` means the same already. Throws `FormatError`. */
export function nodeFor(
  key: string,
  given: PropertyValue,
  old: JsonValue | undefined,
  literal: boolean,
): JsonNode | undefined {
  const value = (old?.type.brackets && typeof given === 'string' && itemsOf(key, given, old)) || given;
  if (old?.nested) {
    const json = nestedJson(key, value, old, literal);
    return json === joined(old.value) ? undefined : parsed(key, json);
  }
  const widened = old && !isFixed(old) ? widen(value, old, literal) : undefined;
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
    return old && isFixed(old) ? JSON.stringify(item) : misfit(key, type);
  };
  return parsed(key, joined(Array.isArray(next.value) ? next.value.map(print) : print(next.value)));
}

/** A command line has only text, so a list may come in brackets. */
function itemsOf(key: string, text: string, { nested }: JsonValue): string[] | undefined {
  if (!nested) return bracketedItems(text);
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
