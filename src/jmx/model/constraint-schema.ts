import type { Constraint } from './constraints';
import type { JsonSchema } from '../info';

const format = (name: string) => (): JsonSchema => ({ format: name });

/** JSON Schema keywords by the name of the class-validator constraint that they express. */
const KEYWORDS: Record<string, (args: unknown[], type: unknown) => JsonSchema> = {
  min: ([minimum]) => ({ minimum }),
  max: ([maximum]) => ({ maximum }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  isDivisibleBy: ([multipleOf]) => ({ multipleOf }),
  minLength: ([minLength]) => ({ minLength }),
  maxLength: ([maxLength]) => ({ maxLength }),
  isLength: ([minLength, maxLength]) => ({ minLength, ...(maxLength !== undefined && { maxLength }) }),
  isNotEmpty: (_, type) => (type === 'string' ? { minLength: 1 } : {}),
  // JSON Schema has no flags, so a pattern that needs one is left out.
  matches: ([pattern, flags]) => {
    const regex = new RegExp(pattern as string | RegExp, flags as string | undefined);
    return /[ims]/.test(regex.flags) ? {} : { pattern: regex.source };
  },
  isIn: ([values]) => ({ enum: [...(values as unknown[])] }),
  isNotIn: ([values]) => ({ not: { enum: [...(values as unknown[])] } }),
  // class-validator 0.13 keeps only the enum itself, and accepts all its values.
  isEnum: ([type, values = Object.values(type as object)]) => ({ enum: [...(values as unknown[])] }),
  equals: ([value]) => ({ const: value }),
  arrayMinSize: ([minItems]) => ({ minItems }),
  arrayMaxSize: ([maxItems]) => ({ maxItems }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayUnique: () => ({ uniqueItems: true }),
  isEmail: format('email'),
  isUrl: format('uri'),
  isUuid: format('uuid'),
  isFqdn: format('hostname'),
  isIso8601: format('date-time'),
  isDateString: format('date-time'),
};

/** Adds what JSON Schema can say of the constraints. The others are enforced all the same. */
export function withConstraints(schema: JsonSchema, constraints: readonly Constraint[]): JsonSchema {
  const result = { ...schema };
  for (const { name = '', constraints: args = [], each } of constraints) {
    if (!Object.hasOwn(KEYWORDS, name)) continue;
    if (each && result.type === 'array')
      result.items = { ...result.items, ...KEYWORDS[name]!(args, result.items?.type) };
    else if (!each) Object.assign(result, KEYWORDS[name]!(args, result.type));
  }
  return result;
}
