// Why a value does not fit its field, or may not mean what it seems to. No text here quotes a value.
import type { ValueType } from '../../jmx/model/scalar-types';
import { bracketedItems } from '../../properties/placeholders/directives';
import type { Content } from '../read/reader';
import type { Part } from './conform';
import { fromText } from './from-text';

type Causes = readonly (readonly [RegExp, string])[];

const QUOTED = /^[A-Za-z]?["'“”‘’„].*["'“”‘’]$/s;
const QUOTES_CAUSE =
  'the quotes are read as a part of the value, since not every value of the file is in "quotes"';
const COMMENT_CAUSE = 'a comment after a value is read as a part of it; move it to a line of its own';
const LONGEST_EXAMINED = 1000;

const OF_ANY_TYPE: Causes = [
  [/^$/, 'the value is empty; remove the key to get the default'],
  [/^[a-z][\w+.:-]*:\/\//i, 'the value is an address'],
  [/[\p{Cf}\p{Cc}]/u, 'the value holds an invisible character'],
];
/** These cannot be the cause in an override, or inside JSON. */
const OF_LINES: Causes = [
  [/#|\/[/*]|\s[;!]\s*\S/, COMMENT_CAUSE],
  [QUOTED, QUOTES_CAUSE],
  [/[,;]$/, 'the line ends in a comma or a semicolon, which is read as a part of the value'],
  [/^[=>]/, 'the key has more than a single = after it'],
];
const OF_OTHER_TEXT: Causes = [[QUOTED, 'the quotes are read as a part of the value']];
const OF_NUMBERS: Causes = [
  [
    /^[+-]?\d+,\d+$/,
    'a comma is not read in a number; write a point for decimals, and nothing between thousands',
  ],
  [/^[+-]?\d+(?:[\s,.'’_]\d+)+$/, 'write nothing between thousands, and a point for decimals'],
  [/^0[xob][\da-f]+$/i, 'only decimal numbers are read'],
  [/^[−–—]|[０-９]/, 'write the digits and the minus sign in ASCII'],
  [/^(?=.*\d)[\dOolI]+$/, 'a letter stands where a digit should'],
  [/^[+-]?[\d.]+\s*[\p{L}%€$£]+$|^[€$£]/u, 'a unit is not read; write the number alone'],
];
const OF_WHOLE_NUMBERS: Causes = [
  [/^[+-]?\d*\.\d+$/, 'the value has decimals'],
  [/^[+-]?\d+$/, 'the value is too large'],
  [/^[+-]?\d+,\d+$/, 'a comma is not read in a number; write no decimals, and nothing between thousands'],
  [/^[+-]?\d+(?:[\s,.'’_]\d+)+$/, 'write no decimals, and nothing between thousands'],
  ...OF_NUMBERS,
];
const OF_KIND: Partial<Record<ValueType['kind'], Causes>> = {
  number: OF_NUMBERS,
  integer: OF_WHOLE_NUMBERS,
  bigint: OF_WHOLE_NUMBERS,
  boolean: [[/^/, 'write true, yes, on or 1, or else false, no, off or 0']],
  date: [[/^/, 'write it as in 2024-12-31 or 2024-12-31T23:59:00Z']],
};

/** The likely cause of a breach in a key that the file has. */
export function causeOf(
  type: ValueType,
  key: string,
  part: Part,
  { document, resolved }: Content,
): string | undefined {
  const isInner = part.steps.length > 0 && (!type.item || document.stored(key)?.nested === true);
  const value = isInner ? part.value : resolved.values.get(key);
  const source = resolved.overrides.get(key);
  if (source === undefined && resolved.incompleteKeys.has(key)) return 'a placeholder in it has no value';
  const isLine = source === undefined && !document.json && !isInner;
  const misfit = typeof value === 'string' ? misfitOf(isInner ? part.type : type, value, isLine) : undefined;
  if (source === undefined) return misfit;
  return `the value comes from the override ${source}, not from the file${misfit ? `, and ${misfit}` : ''}`;
}

/** `isLine` says that the value is the text of a `.cfg` file's line. */
function misfitOf(type: ValueType, value: string, isLine: boolean): string | undefined {
  const text = value.trim().slice(0, LONGEST_EXAMINED);
  if (type.item) {
    if (bracketedItems(text)) return 'the brackets are read as a part of the items; write a, b';
    if (!text.includes(',') && /\d\s*[;\s]\s*\d/.test(text)) return 'items are separated by commas';
    return text.split(',').flatMap((item) => (item.trim() && misfitOf(type.item!, item, isLine)) || [])[0];
  }
  if (type.kind === 'map' || type.kind === 'class') {
    if (typeof fromText(type, value) !== 'string') return undefined;
    return `the value is not valid JSON${isLine ? '; over several lines, end each but the last with a backslash' : ''}`;
  }
  if (type.kind === 'string' || type.kind === 'any') {
    if (!isLine) return OF_OTHER_TEXT.find(([form]) => form.test(text))?.[1];
    if (QUOTED.test(text)) return QUOTES_CAUSE;
    if (/\s#/.test(text)) return COMMENT_CAUSE;
    return /\s$/.test(value) ? 'spaces after a value are read as a part of it' : undefined;
  }
  const converted = fromText(type, value);
  if (
    type.kind === 'date'
      ? !Number.isNaN(Date.parse(text))
      : type.kind === 'bigint'
        ? /^-?\d+$/.test(text)
        : type.fits(converted)
  )
    return undefined;
  const causes = [...OF_ANY_TYPE, ...(isLine ? OF_LINES : OF_OTHER_TEXT), ...(OF_KIND[type.kind] ?? [])];
  return causes.find(([form]) => form.test(text))?.[1];
}

/** A warning's text, for a value that binds. Only the field's type tells that it is likely unmeant. */
export function doubtOf(type: ValueType, key: string, { document, resolved }: Content): string | undefined {
  const value = resolved.values.get(key);
  if (typeof value !== 'string' || resolved.overrides.has(key)) return undefined;
  if (document.stored(key)?.nested) return undefined;
  const text = value.trim().slice(0, LONGEST_EXAMINED);
  if (type.kind === 'number' || type.kind === 'integer') {
    return /^[1-9]\d{0,2}\.000$/.test(text)
      ? 'is read with a decimal point; write nothing between thousands'
      : undefined;
  }
  if (type.kind === 'string') {
    if (document.typed) return undefined;
    if (isQuoted(text)) return 'is in quotes, which are read as a part of the value';
    return /^[\p{L}\d.-]+[,;]$/u.test(text)
      ? 'ends in a comma or a semicolon, which is read as a part of the value'
      : undefined;
  }
  if (type.item?.kind !== 'string' && type.item?.kind !== 'any') return undefined;
  if (bracketedItems(text) && !text.includes('::'))
    return 'is in brackets, which are read as a part of the items; write a, b';
  if (text.split(',').some((item) => isQuoted(item.trim())) || isQuoted(text))
    return 'has quotes, which are read as a part of the items';
  return /^[\w.-]+(?:; ?[\w.-]+)+$/.test(text)
    ? 'is read as one item; separate items with commas'
    : undefined;
}

function isQuoted(text: string): boolean {
  return /^(?:"[^"]*"|'[^']*'|[“„‘][^“”‘’]*[“”’])[,;]?$/.test(text);
}
