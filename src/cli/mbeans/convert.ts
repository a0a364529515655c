import type { JsonSchema, OperationInfo } from '../../client';
import { guessValue } from '../../base/guess-value';
import { usageError } from '../core/failure';

/** Each gives undefined for text that is not of its type. */
const READERS: Record<string, (text: string, schema: JsonSchema) => unknown> = {
  null: (text) => (text === 'null' ? null : undefined),
  boolean: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined),
  // Past 2^53 a number would be rounded, so it travels as text, which only a bigint accepts.
  integer: (text) => (/^[-+]?\d+$/.test(text) ? (Number.isSafeInteger(+text) ? +text : text) : undefined),
  number: (text) => (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text) ? +text : undefined),
  object: (text) => (/^\s*\{/.test(text) ? parseJson(text) : undefined),
  array(text, { items = {} }) {
    if (/^\s*\[/.test(text)) return parseJson(text);
    const values = text === '' ? [] : text.split(',').map((item) => read(item.trim(), items));
    return values.includes(undefined) ? undefined : values;
  },
};

const WORDS: Record<string, string> = {
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
  object: 'a JSON object',
  array: 'a list, as a,b or in JSON',
};

/** A word as the value that `schema` asks for. The word stays out of the error, since it may be a secret. */
export function convert(text: string, schema: JsonSchema, what: string): unknown {
  const value = read(text, schema);
  if (value !== undefined) return value;
  throw usageError(
    `${what} takes ${typesOf(schema)
      .map((type) => WORDS[type] ?? type)
      .join(' or ')}`,
  );
}

/** The overload that the words fit best, and their values for it. */
export function chooseOverload(
  overloads: readonly OperationInfo[],
  words: readonly string[],
): { operation: OperationInfo; values: unknown[] } {
  const candidates = overloads.filter(
    ({ signature }) =>
      words.length <= signature.length && signature.slice(words.length).every(({ optional }) => optional),
  );
  if (candidates.length === 1) {
    const operation = candidates[0]!;
    const values = words.map((word, at) =>
      convert(word, operation.signature[at]!.schema, operation.signature[at]!.name),
    );
    return { operation, values };
  }
  // Every word is a string, so an overload that makes more of it is the better fit.
  const typed = (values: unknown[]): number => values.filter((value) => typeof value !== 'string').length;
  const [best] = candidates
    .map((operation) => ({
      operation,
      values: words.map((word, at) => read(word, operation.signature[at]!.schema)),
    }))
    .filter(({ values }) => !values.includes(undefined))
    .sort((a, b) => typed(b.values) - typed(a.values));
  if (best) return best;
  const areTooFew =
    candidates.length === 0 && overloads.some(({ signature }) => words.length < signature.length);
  const advice = areTooFew ? '; quote one that starts with #' : '';
  throw usageError(`The arguments do not fit ${overloads.map(signatureOf).join(' or ')}${advice}`);
}

export function signatureOf({ name, signature }: OperationInfo): string {
  return `${name}(${signature.map((each) => `${shortType(each.type)} ${each.name}${each.optional ? '?' : ''}`).join(', ')})`;
}

export function shortType(type: string): string {
  return type.replace(/^java\.(lang|util)\./, '');
}

function read(text: string, schema: JsonSchema): unknown {
  const types = typesOf(schema);
  if (types.length === 0) return guessValue(text);
  if (types.includes('string') && !types.includes('array')) return text;
  if (types.includes('string')) return (/^\s*\[/.test(text) && parseJson(text)) || text;
  return types.map((type) => READERS[type]?.(text, schema)).find((value) => value !== undefined);
}

function typesOf({ type, anyOf, oneOf }: JsonSchema): string[] {
  return type ? [type].flat() : ((anyOf ?? oneOf ?? []) as JsonSchema[]).flatMap(typesOf);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
