// Between the text in a form's field and the JSON value that its schema asks for.
import type { JsonSchema } from '../../client/browser';
import { guessValue } from '../../base/guess-value';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export const typesOf = ({ type }: JsonSchema): string[] => [type ?? []].flat();

export const isText = (schema: JsonSchema): boolean => typesOf(schema).join() === 'string';

/** The texts to choose among, if the schema allows only a few. */
export function choicesOf(schema: JsonSchema): string[] | undefined {
  if (schema.enum) return schema.enum.map((value) => textOf(value, schema));
  return schema.type === 'boolean' ? ['true', 'false'] : undefined;
}

/** The text that `valueOf` reads back as this value. */
export function textOf(value: unknown, schema: JsonSchema, indent?: number): string {
  const plain = typeof value === 'string' && (schema.type !== undefined || guessValue(value) === value);
  return plain ? value : JSON.stringify(value, null, indent);
}

/** Throws if the text is not of the schema's type. Constraints are the agent's to check. */
export function valueOf(text: string, schema: JsonSchema): unknown {
  const types = typesOf(schema);
  const trimmed = text.trim();
  if (types.length === 0) return guessValue(text);
  if (isText(schema)) return text;
  if (types.includes('integer')) {
    if (!/^[+-]?\d+$/.test(trimmed)) throw new Error('Enter a whole number.');
    // Beyond 2^53 a number would be rounded.
    return Number.isSafeInteger(Number(trimmed)) ? Number(trimmed) : trimmed.replace('+', '');
  }
  if (types.includes('number')) {
    if (!DECIMAL.test(trimmed) || !Number.isFinite(Number(trimmed))) throw new Error('Enter a number.');
    return Number(trimmed);
  }
  if (types.includes('boolean')) {
    if (trimmed !== 'true' && trimmed !== 'false') throw new Error('Choose true or false.');
    return trimmed === 'true';
  }
  if (types.includes('array') && !trimmed.startsWith('[')) {
    return trimmed === '' ? [] : trimmed.split(',').map((item) => valueOf(item.trim(), schema.items ?? {}));
  }
  return jsonOf(text);
}

/** A browser turns a carriage return in a field into a line feed, so such text is edited as JSON. */
export const hasCarriageReturn = (value: unknown): boolean =>
  typeof value === 'string' && value.includes('\r');

export function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`Enter JSON: ${(error as Error).message}`, { cause: error });
  }
}

const TYPE_WORDS: Record<string, string> = {
  integer: 'whole number',
  array: 'list',
  object: 'JSON object',
};

const LIMIT_WORDS: Record<string, (limit: string) => string> = {
  format: (name) => name,
  contentEncoding: (name) => name,
  minimum: (limit) => `≥ ${limit}`,
  exclusiveMinimum: (limit) => `> ${limit}`,
  maximum: (limit) => `≤ ${limit}`,
  exclusiveMaximum: (limit) => `< ${limit}`,
  multipleOf: (step) => `multiple of ${step}`,
  minLength: (limit) => `length ≥ ${limit}`,
  maxLength: (limit) => `length ≤ ${limit}`,
  minItems: (limit) => `items ≥ ${limit}`,
  maxItems: (limit) => `items ≤ ${limit}`,
  pattern: (pattern) => `matches ${pattern}`,
};

/** The type and the constraints in a few words, such as `whole number, ≥ 1`. */
export function describe(schema: JsonSchema): string {
  const [type = 'text or JSON'] = typesOf(schema);
  // The pattern of a big integer says nothing new.
  const limits = Object.entries(LIMIT_WORDS).filter(
    ([name]) => name in schema && (name !== 'pattern' || type === 'string'),
  );
  // The field itself shows that it takes text, or true or false.
  return [
    ...(type === 'string' || type === 'boolean' ? [] : [TYPE_WORDS[type] ?? type]),
    ...limits.map(([name, words]) => words(String(schema[name]))),
  ].join(', ');
}
