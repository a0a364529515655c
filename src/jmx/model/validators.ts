// The one file that reaches past class-validator's public API. All copies of it in a process share one store, which
// the first to load makes, so the store and its records may be of any version from 0.13.
import type * as ClassValidator from 'class-validator';
import type { ValidationMetadata } from 'class-validator/types/metadata/ValidationMetadata';

export type Constraint = { readonly [Key in keyof ValidationMetadata]: ValidationMetadata[Key] };

interface Store {
  /** By class, or in 0.13 one list. */
  validationMetadatas: Map<unknown, Constraint[]> | Constraint[];
  getTargetValidatorConstraints(validator: unknown): { name: string }[];
}

interface Executor {
  awaitingPromises: Promise<unknown>[];
  performValidations(
    object: object,
    value: unknown,
    name: string,
    defined: Constraint[],
    others: Constraint[],
    errors: ClassValidator.ValidationError[],
  ): void;
}

/** Absent until a decorator has run, so a process without constraints never loads class-validator. */
function store(): Store | undefined {
  return (globalThis as { classValidatorMetadataStorage?: Store }).classValidatorMetadataStorage;
}

/** The constraints on a class's own fields, in the order in which they were applied. */
export function recordsOf(type: unknown): Constraint[] {
  if (!store()) return [];
  const records = store()!.validationMetadatas;
  if (records instanceof Map) return (records.get(type) ?? []).map(named);
  if (Array.isArray(records)) return records.filter(({ target }) => target === type).map(named);
  throw new TypeError('This process has loaded an unknown class-validator. Use version 0.13, 0.14 or 0.15');
}

export function forgetRecordsOf(type: unknown): void {
  const records = store()!.validationMetadatas;
  if (records instanceof Map) records.delete(type);
  else store()!.validationMetadatas = records.filter(({ target }) => target !== type);
}

/** 0.13 names no record, and the first releases of 0.14 do not name that of `IsOptional`. */
function named(record: Constraint): Constraint {
  if (record.type === 'conditionalValidation')
    return record.name || !isOptional(record) ? record : { ...record, name: 'isOptional' };
  if ('name' in record) return record;
  return { ...record, name: store()!.getTargetValidatorConstraints(record.constraintCls)[0]?.name };
}

/** Tells `IsOptional` from a `ValidateIf`, minified or not: it only compares its own field with null and undefined. */
function isOptional({ constraints: [condition], propertyName }: Constraint): boolean {
  const rest = String(condition).replaceAll(
    /[\w$]+\[[\w$]+\]|null|undefined|void 0|function|return|[\s{};]/g,
    '',
  );
  return /^\([\w$]+,[\w$]+\)(=>)?(!==&&!==|!=)$/.test(rest) && condition({ [propertyName]: 0 });
}

let ValidationExecutor: (new () => Executor) | undefined;

/** `validate` is of no use here: it wants a class for each parameter, and scans every class in the process on each call. */
export function newExecutor(): Executor {
  ValidationExecutor ??= require('class-validator/cjs/validation/ValidationExecutor')
    .ValidationExecutor as new () => Executor;
  return new ValidationExecutor();
}

type Decorators = typeof ClassValidator;

/** A decorator for the built-in MBeans. The library's index costs 140 ms and 23 MB, so each loads alone, on first use. */
function single<Name extends keyof Decorators>(
  name: Name,
  load: () => Record<Name, Function>,
): Decorators[Name] {
  const factory =
    (...args: unknown[]): PropertyDecorator =>
    (target, key) =>
      load()[name](...args)(target, key);
  return factory as Decorators[Name];
}

export const IsString = single('IsString', () =>
  require('class-validator/cjs/decorator/typechecker/IsString'),
);
export const IsBoolean = single('IsBoolean', () =>
  require('class-validator/cjs/decorator/typechecker/IsBoolean'),
);
export const IsObject = single('IsObject', () =>
  require('class-validator/cjs/decorator/typechecker/IsObject'),
);
export const IsInt = single('IsInt', () => require('class-validator/cjs/decorator/typechecker/IsInt'));
export const IsArray = single('IsArray', () => require('class-validator/cjs/decorator/typechecker/IsArray'));
export const IsIn = single('IsIn', () => require('class-validator/cjs/decorator/common/IsIn'));
export const IsOptional = single('IsOptional', () =>
  require('class-validator/cjs/decorator/common/IsOptional'),
);
export const ValidateBy = single('ValidateBy', () =>
  require('class-validator/cjs/decorator/common/ValidateBy'),
);
export const Min = single('Min', () => require('class-validator/cjs/decorator/number/Min'));
export const Max = single('Max', () => require('class-validator/cjs/decorator/number/Max'));
