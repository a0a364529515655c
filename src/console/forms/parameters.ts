// An operation's parameters as the fields of a form. A parameter whose schema has properties is one field for each.
import type { JsonSchema, ParameterInfo } from '../../client/browser';
import { isText, valueOf } from './schema';
import { type Argument, markSecrets } from './snippets';

export interface Field {
  /** As the agent names it in a violation: `options.limit`. */
  readonly path: string;
  readonly name: string;
  readonly description: string | undefined;
  readonly schema: JsonSchema;
  readonly optional: boolean;
  readonly secret: boolean;
  readonly parts: Field[];
}

/** By a field's path. */
export type Texts = ReadonlyMap<string, string>;

export function fieldsOf(signature: readonly ParameterInfo[]): Field[] {
  return signature.map(({ name, description, schema, optional = false, secret = false }) =>
    withParts({ path: name, name, description, schema, optional, secret }),
  );
}

function withParts(field: Omit<Field, 'parts'>): Field {
  const {
    path,
    secret,
    schema: { properties = {}, required = [] },
  } = field;
  const parts = Object.entries(properties).map(([name, schema]) =>
    withParts({
      path: `${path}.${name}`,
      name,
      description: schema.description,
      schema,
      optional: !required.includes(name),
      secret,
    }),
  );
  return { ...field, parts };
}

/** The arguments, without those left out at the end, and what is wrong with each field that cannot be read. */
export function readFields(fields: Field[], texts: Texts): { args: Argument[]; faults: Map<string, string> } {
  const faults = new Map<string, string>();
  const isBlank = ({ path, parts }: Field): boolean => !texts.get(path) && parts.every(isBlank);
  const read = (field: Field): unknown => {
    const { path, schema, optional, parts } = field;
    if (optional && isBlank(field)) return undefined;
    if (parts.length > 0) {
      return Object.fromEntries(
        parts.map((part) => [part.name, read(part)] as const).filter(([, value]) => value !== undefined),
      );
    }
    try {
      if (isBlank(field) && !isText(schema) && schema.type !== 'array') throw new Error('Enter a value.');
      return valueOf(texts.get(path) ?? '', schema);
    } catch (error) {
      faults.set(path, (error as Error).message);
      return undefined;
    }
  };
  const args = fields.map((field) => ({
    name: field.name,
    schema: field.schema,
    secret: field.secret,
    value: read(field),
  }));
  return {
    args: markSecrets(args.slice(0, args.findLastIndex(({ value }) => value !== undefined) + 1)),
    faults,
  };
}

/** The innermost field that a violation's path lies in. */
export function fieldAt(fields: Field[], path: string): Field | undefined {
  const field = fields.find((each) => `${path}.`.startsWith(`${each.path}.`));
  return field && (fieldAt(field.parts, path) ?? field);
}
