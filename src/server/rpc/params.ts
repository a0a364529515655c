import { isRecord } from '../../jmx/model/collection-types';
import { jmxError } from '../../jmx/errors';
import { type ParamDeclaration, SHAPES } from '../../protocol/methods';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';

const FITS: Record<ParamDeclaration['shape'], (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  strings: (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
  object: isRecord,
  arguments: (value) => typeof value === 'object' && value !== null,
  any: (value) => value !== undefined,
};

/** A request's parameters in positional order, each checked against its declaration. */
export function readParams(
  method: string,
  declared: readonly ParamDeclaration[],
  given: object = [],
): unknown[] {
  const args: unknown[] = Array.isArray(given)
    ? given
    : byPosition(method, declared, given as Record<string, unknown>);
  if (args.length > declared.length) {
    throw invalid(
      method,
      'params',
      'arrayMaxSize',
      `it takes (${declared.map(({ name }) => name).join(', ')}), not ${args.length} values`,
    );
  }
  for (let index = 0; index < declared.length; index++) {
    const { name, shape, optional } = declared[index]!;
    const value = args[index];
    if (optional && value === null) args[index] = undefined;
    else if (value === undefined && !optional) throw invalid(method, name, 'isDefined', `${name} is missing`);
    else if (value !== undefined && !FITS[shape](value))
      throw invalid(method, name, 'type', `${name} must be ${SHAPES[shape].words}`);
  }
  return args;
}

function byPosition(
  method: string,
  declared: readonly ParamDeclaration[],
  given: Record<string, unknown>,
): unknown[] {
  const names = declared.map(({ name }) => name);
  const stray = Object.keys(given).find((key) => !names.includes(key));
  if (stray === undefined) return names.map((name) => given[name]);
  throw invalid(
    method,
    'params',
    'whitelistValidation',
    `there is no parameter ${quoted(stray)}${didYouMean(stray, names)}`,
  );
}

function invalid(method: string, path: string, constraint: string, message: string): Error {
  return jmxError('InvalidParams', `Invalid params for ${method}: ${message}`, {
    violations: [{ path, constraint, message }],
  });
}
