import type { ValidationError } from 'class-validator';
import type { Findings } from './findings';
import { type Constraint, forgetRecordsOf, newExecutor, recordsOf } from './validators';

export type { Constraint };

const harvested = new WeakMap<PropertyDecorator, Constraint[]>();

/** The constraints that decorators such as `Min(1)` stand for. */
export function constraintsFrom(decorators: readonly PropertyDecorator[] = []): Constraint[] {
  return decorators.flatMap((decorator) => {
    if (!harvested.has(decorator)) {
      class Probe {}
      decorator(Probe.prototype, 'value');
      const found = recordsOf(Probe);
      if (found.length === 0)
        throw new TypeError(
          'A constraint must be a class-validator decorator that has been called, as in IsInt()',
        );
      harvested.set(decorator, found);
      forgetRecordsOf(Probe);
    }
    return harvested.get(decorator) ?? [];
  });
}

/** The constraints on a class's fields, in source order. A subclass adds to its parent's, or replaces one of the same name. */
export function constraintsOfClass(prototype: object | null): Constraint[] {
  if (!prototype) return [];
  const own = Object.hasOwn(prototype, 'constructor') ? recordsOf(prototype.constructor) : [];
  const inherited = constraintsOfClass(Object.getPrototypeOf(prototype)).filter(
    (old) =>
      !own.some((next) => next.propertyName === old.propertyName && next.name && next.name === old.name),
  );
  // Decorators are applied from the last to the first.
  const fields = [...new Set(own.map(({ propertyName }) => propertyName))];
  return [
    ...inherited,
    ...fields.flatMap((field) => own.filter(({ propertyName }) => propertyName === field).reverse()),
  ];
}

/** Runs constraints on one value. */
export function checkConstraints(
  constraints: Constraint[],
  value: unknown,
  path: string,
  owner: object,
  findings: Findings,
): void {
  const executor = newExecutor();
  const errors: ValidationError[] = [];
  const named = constraints.map((constraint) => ({ ...constraint, propertyName: path }));
  const defined = named.filter(({ type }) => type === 'isDefined');
  const others = named.filter(({ type }) => type !== 'isDefined');
  try {
    executor.performValidations(owner, value, path, defined, others, errors);
  } catch (thrown) {
    // Nothing will wait for the async constraints that have started.
    void Promise.allSettled(executor.awaitingPromises);
    throw thrown;
  }
  if (executor.awaitingPromises.length === 0) return report(errors, '', findings);
  findings.pending.push(
    Promise.all(executor.awaitingPromises).then(
      () => report(errors, '', findings),
      () => findings.add(path, 'customValidation', `${path} could not be checked`),
    ),
  );
}

function report(errors: ValidationError[], parent: string, findings: Findings): void {
  for (const { property, constraints = {}, children = [] } of errors) {
    const path = [parent, property].filter(Boolean).join('.');
    for (const [constraint, message] of Object.entries(constraints)) findings.add(path, constraint, message);
    report(children, path, findings);
  }
}
