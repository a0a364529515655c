// Declared types, followed into the parts of a value.
import type { MBeanModel } from '../../../jmx/model/model';
import type { Kind } from '../../../jmx/model/scalar-types';

/** What conversion and serialization need of a `ValueType`. */
export interface Declared {
  readonly kind: Kind;
  readonly item?: Declared;
  fields?(): ReadonlyMap<string, Declared>;
}

export const UNDECLARED: Declared = { kind: 'any' };

/** The type of what a path selects. As in `select`, a `*` keeps its level. */
export function typeAt(type: Declared, path: readonly string[], from = 0): Declared {
  const key = path[from];
  if (key === undefined) return type;
  const rest = (part = UNDECLARED): Declared => typeAt(part, path, from + 1);
  if (key !== '*') return rest(type.item ?? type.fields?.().get(key));
  if (type.item) return { kind: 'list', item: rest(type.item) };
  return type.fields ? recordOf([...type.fields()].map(([name, part]) => [name, rest(part)])) : UNDECLARED;
}

const attributeTypes = new WeakMap<MBeanModel, Declared>();

/** The type of a map of an MBean's attributes. */
export function typeOfAttributes(model: MBeanModel): Declared {
  let type = attributeTypes.get(model);
  if (!type) {
    type = recordOf([...model.attributes].map(([name, { value }]) => [name, value.type]));
    attributeTypes.set(model, type);
  }
  return type;
}

function recordOf(entries: [string, Declared][]): Declared {
  const fields = new Map(entries);
  return { kind: 'class', fields: () => fields };
}
