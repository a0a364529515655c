import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { jmxError } from '../errors';
import type { Violation } from '../info';
import type { OperationModel } from '../model/model';
import type { Registered } from './registered';

export type Arguments = readonly unknown[] | Readonly<Record<string, unknown>>;

/**
 * The operation that a call means. Where only one can be meant, validation will say what is wrong with its arguments.
 * Only with `mayBrowse` does an error tell what the MBean has.
 */
export function chooseOperation(
  mbean: Registered,
  name: string,
  given: Arguments,
  signature: readonly string[] | undefined,
  mayBrowse: boolean,
): OperationModel {
  const { operations } = mbean.model;
  const overloads = operations.get(name);
  if (!overloads) {
    const [owner, known] = mayBrowse ? [mbean.name, operations.keys()] : ['the MBean', []];
    throw jmxError(
      'OperationNotFoundException',
      `${owner} has no operation ${quoted(name)}${didYouMean(name, known)}`,
    );
  }
  let candidates = signature
    ? overloads.filter((each) => each.signature.join() === signature.join())
    : overloads;
  if (candidates.length > 1) candidates = candidates.filter((each) => miscounted(each, given).length === 0);
  if (candidates.length > 1) {
    const fitting = candidates.filter((each) =>
      positional(each, given).every((value, index) => each.params[index]!.value.fits(value)),
    );
    candidates = mostSpecific(fitting);
  }
  if (candidates.length === 1) return candidates[0]!;

  const known = overloads.map(
    (each) => `${name}(${each.params.map((param, at) => `${each.signature[at]} ${param.name}`).join(', ')})`,
  );
  const fault =
    candidates.length > 1
      ? `Several overloads of ${name} fit, so give a signature`
      : `No overload of ${name} ${signature ? `has the signature ${quoted(signature.join())}` : 'takes these arguments'}`;
  throw jmxError(
    'OperationNotFoundException',
    mayBrowse ? `${fault}; ${mbean.name} has ${known.join(', ')}` : fault,
  );
}

/** One value for each parameter, undefined where none is given. */
export function positional({ params }: OperationModel, given: Arguments): unknown[] {
  return params.map(({ name }, index) => {
    if (Array.isArray(given)) return given[index];
    return Object.hasOwn(given, name) ? (given as Record<string, unknown>)[name] : undefined;
  });
}

/** The arguments that are missing, or that the operation does not have. */
export function miscounted(operation: OperationModel, given: Arguments): Violation[] {
  const { params } = operation;
  const values = positional(operation, given);
  const violations = params
    .filter(({ value }, index) => values[index] === undefined && !value.optional)
    .map(({ name }) => ({ path: name, constraint: 'isDefined', message: `${name} is missing` }));
  if (Array.isArray(given)) {
    const message = `it takes ${params.length} argument${params.length === 1 ? '' : 's'}, not ${given.length}`;
    if (given.length > params.length)
      violations.push({ path: 'params', constraint: 'arrayMaxSize', message });
  } else {
    const names = params.map(({ name }) => name);
    const stray = Object.keys(given).find((key) => !names.includes(key));
    if (stray !== undefined) {
      violations.unshift({
        path: 'params',
        constraint: 'whitelistValidation',
        message: `there is no parameter ${quoted(stray)}${didYouMean(stray, names)}`,
      });
    }
  }
  return violations;
}

/** As in Java, the most specific overload wins. Several may tie. */
export function mostSpecific(overloads: readonly OperationModel[]): OperationModel[] {
  const best = Math.min(...overloads.map(vagueness));
  return overloads.filter((each) => vagueness(each) === best);
}

function vagueness({ params }: OperationModel): number {
  const costs: Partial<Record<string, number>> = { any: 3, number: 1, bigint: 1, date: 1, bytes: 1 };
  return params.reduce((sum, { value }) => sum + (costs[value.type.kind] ?? 0) + (value.optional ? 4 : 0), 0);
}
