// Values and the classes that group them. They are one file because each can contain the other.
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { listOf, MAP, RECORD } from './collection-types';
import { withConstraints } from './constraint-schema';
import { checkConstraints, type Constraint, constraintsFrom, constraintsOfClass } from './constraints';
import { emitted } from './declarations';
import type { Findings } from './findings';
import type { JsonSchema } from '../info';
import type { Class, Value } from './options';
import { convertTo, SCALARS, type ValueType } from './scalar-types';

const BY_CONSTRUCTOR = new Map<unknown, ValueType>([
  [null, SCALARS.void],
  [String, SCALARS.string],
  [Number, SCALARS.number],
  [Boolean, SCALARS.boolean],
  [BigInt, SCALARS.bigint],
  [Date, SCALARS.date],
  [Buffer, SCALARS.bytes],
  [Uint8Array, SCALARS.bytes],
  [Object, RECORD],
  [Map, MAP],
]);

/** The type that a constraint implies. The first that is present wins. */
const BY_CONSTRAINT: [names: string[], type: unknown][] = [
  [['isArray', 'arrayMinSize', 'arrayMaxSize', 'arrayNotEmpty', 'arrayUnique'], Array],
  [['isString', 'minLength', 'maxLength', 'isLength', 'matches', 'isEmail', 'isUrl', 'isUuid'], String],
  [['isInt', 'isNumber', 'min', 'max', 'isPositive', 'isNegative'], Number],
  [['isBoolean'], Boolean],
  [['isDate', 'minDate', 'maxDate'], Date],
  [['isObject'], Object],
];

/** TypeScript emits these for unions, interfaces, inferred types and async results, so they say nothing. */
const UNINFORMATIVE: unknown[] = [Object, Promise, Function, Symbol];

/** Values of every type pass these constraints, so they cannot stand in for a type. */
const TYPELESS: unknown[] = [
  'isDefined',
  'isNotEmpty',
  'notEquals',
  'isNotIn',
  'conditionalValidation',
  'nestedValidation',
];

/** A parameter, a result, an attribute or a field: its type and constraints. */
export class ValueModel {
  readonly type: ValueType;
  readonly optional: boolean;
  readonly secret: boolean;
  readonly #constraints: Constraint[];
  readonly #anyByChoice: boolean;

  /** The stated type beats the emitted one, which beats what the constraints imply. `decorated` are the field's own constraints. */
  constructor(stated: Value = {}, emittedType?: unknown, decorated: Constraint[] = []) {
    const constraints = [...decorated, ...constraintsFrom(stated.constraints)];
    const known = UNINFORMATIVE.includes(emittedType) ? undefined : emittedType;
    this.type = typeOf(stated.type === undefined ? known : stated.type, constraints);
    this.optional = stated.optional ?? constraints.some(({ name }) => name === 'isOptional');
    this.#anyByChoice =
      stated.constraints?.length === 0 ||
      constraints.some(({ name, type }) => !TYPELESS.includes(name) && !TYPELESS.includes(type));
    this.secret = stated.secret ?? false;
    // A known class is checked as it is converted, with or without @ValidateNested.
    const nests = (this.type.item ?? this.type).kind === 'class';
    this.#constraints = constraints.filter(
      ({ name, type }) => name !== 'isOptional' && !(nests && type === 'nestedValidation'),
    );
  }

  get constrained(): boolean {
    return this.#constraints.length > 0;
  }

  schema(within: readonly unknown[] = []): JsonSchema {
    return withConstraints(this.type.schema(within), this.#constraints);
  }

  /** The paths, from `path` down, at which values of every type are accepted though nobody chose that. */
  untyped(path: string, within: readonly unknown[] = []): string[] {
    if (this.type.kind === 'any') return this.#anyByChoice ? [] : [path];
    return this.type.untyped?.(path, within) ?? [];
  }

  fits(value: unknown): boolean {
    return this.#leftOut(value) || this.type.fits(value);
  }

  /** Converts a JSON value and checks it. `owner` is the object that a conditional constraint sees. */
  accept(value: unknown, path: string, findings: Findings, owner: object = {}): unknown {
    if (this.#leftOut(value)) return undefined;
    const before = findings.violations.length;
    const converted = convertTo(this.type, value, path, findings);
    if (findings.violations.length === before) this.check(converted, path, findings, owner);
    return converted;
  }

  /** Checks the constraints on a value that already has its type. */
  check(value: unknown, path: string, findings: Findings, owner: object): void {
    if (this.constrained && !this.#leftOut(value))
      checkConstraints(this.#constraints, value, path, owner, findings);
  }

  #leftOut(value: unknown): boolean {
    return this.optional && (value === undefined || value === null);
  }
}

export interface Field {
  readonly name: string;
  readonly model: ValueModel;
  readonly description: string | undefined;
  readonly defaultValue: unknown;
}

/** A class's fields: those with a constraint, a default or an entry in `stated`. */
export class Shape {
  readonly fields: readonly Field[];
  readonly #class: new () => Record<string, unknown>;

  /** `typeByDefault` lets a field's default give its type where none is stated or emitted. */
  constructor(type: Class, stated: Record<string, Value> = {}, typeByDefault = false) {
    this.#class = type as new () => Record<string, unknown>;
    const defaults = new this.#class();
    const constraints = constraintsOfClass(type.prototype);
    const names = new Set([
      ...Object.keys(defaults),
      ...constraints.map(({ propertyName }) => propertyName),
      ...Object.keys(stated),
    ]);
    this.fields = [...names]
      .filter((name) => typeof defaults[name] !== 'function')
      .map((name) => {
        const value = Object.hasOwn(stated, name) ? stated[name] : undefined;
        const defaultValue = defaults[name];
        let known = emitted('type', type.prototype, name);
        if (typeByDefault && (!known || UNINFORMATIVE.includes(known))) known = defaultValue?.constructor;
        const model = new ValueModel(
          value,
          known,
          constraints.filter(({ propertyName }) => propertyName === name),
        );
        return { name, model, description: value?.description, defaultValue };
      });
  }

  schema(within: readonly unknown[] = []): JsonSchema {
    if (within.includes(this.#class)) return { type: 'object' };
    const properties = this.fields.map(({ name, model, description }) => [
      name,
      { ...model.schema([...within, this.#class]), ...(description && { description }) },
    ]);
    const required = this.fields
      .filter(({ model, defaultValue }) => model.constrained && !model.optional && defaultValue === undefined)
      .map(({ name }) => name);
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
    };
  }

  /** An instance with `values` in its fields. A field without a value keeps its default, which is checked too. */
  create(values: Record<string, unknown>, path: string, findings: Findings): object {
    const instance = new this.#class();
    const pathOf = (name: string): string => (path ? `${path}.${name}` : name);
    const sound = this.fields.filter(({ name, model }) => {
      const value = Object.hasOwn(values, name) ? values[name] : undefined;
      if (value === undefined || (value === null && model.optional)) return true;
      const before = findings.violations.length;
      instance[name] = convertTo(model.type, value, pathOf(name), findings);
      return findings.violations.length === before;
    });
    // Constraints run last, since one may look at another field.
    for (const { name, model } of sound) model.check(instance[name], pathOf(name), findings, instance);
    return instance;
  }
}

function typeOf(type: unknown, constraints: readonly Constraint[]): ValueType {
  const has = (name: string): boolean =>
    constraints.some((constraint) => constraint.name === name && !constraint.each);
  if (type === undefined) type = BY_CONSTRAINT.find(([names]) => names.some(has))?.[1];
  if (type === undefined) return SCALARS.any;
  if (type === Number && has('isInt')) return SCALARS.integer;
  if (Array.isArray(type) || type === Array || type === Set) {
    const onItems = constraints
      .filter(({ each }) => each)
      .map((constraint) => ({ ...constraint, each: false }));
    return listOf(typeOf(Array.isArray(type) ? type[0] : undefined, onItems), type === Set);
  }
  const builtIn = BY_CONSTRUCTOR.get(type);
  if (builtIn) return builtIn;
  if (typeof type !== 'function')
    throw new TypeError('A type must be a constructor such as String, or [String] for a list');
  // Only a class with constraints is known to be plain data, which is safe to construct.
  return constraintsOfClass(type.prototype).length > 0 ? classType(type as Class) : RECORD;
}

interface ClassType extends ValueType {
  readonly shape: () => Shape;
}

/** Undefined unless the type is a class. Throws if that cannot be built. */
export function shapeOf(type: ValueType): Shape | undefined {
  return (type as Partial<ClassType>).shape?.();
}

function classType(type: Class): ClassType {
  let shape: Shape | undefined;
  let fields: Map<string, ValueType> | undefined;
  const shapeOnce = (): Shape => (shape ??= new Shape(type));
  return {
    ...RECORD,
    kind: 'class',
    shape: shapeOnce,
    fields() {
      try {
        fields ??= new Map(shapeOnce().fields.map(({ name, model }) => [name, model.type]));
      } catch {
        // Values of a class that cannot be built can still be read.
        fields = new Map();
      }
      return fields;
    },
    schema: (within) => ({
      ...shapeOnce().schema(within),
      ...(!within.includes(type) && { additionalProperties: false }),
    }),
    untyped(path, within) {
      if (within.includes(type)) return [];
      try {
        return shapeOnce().fields.flatMap(({ name, model }) =>
          model.untyped(`${path}.${name}`, [...within, type]),
        );
      } catch {
        // A class that cannot be built fails the calls that need it, and not the registration.
        return [];
      }
    },
    convert(value, path, findings) {
      const names = shapeOnce().fields.map(({ name }) => name);
      for (const key of Object.keys(value as object)
        .filter((key) => !names.includes(key))
        .slice(0, 10)) {
        findings.add(
          `${path}.${key}`,
          'whitelistValidation',
          `${path} has no field ${quoted(key)}${didYouMean(key, names)}`,
        );
      }
      return shapeOnce().create(value as Record<string, unknown>, path, findings);
    },
  };
}
