// Mistakes in declaring an MBean that leave a program running, but not as its author meant.
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { isRecord } from './collection-types';
import type { ConfigMBeanOptions, ConfigOperationOptions, ConfigParamOptions } from './config-use';
import { chainOf, type Declaration, decoratorSlipsOf, keysWithParams, paramsOf } from './declarations';
import type { Impact } from '../info';
import type { AttributeOptions, MBeanDescription, Value } from './options';

/** For each option, the values that it takes, or `LIST`, or `ANY`. */
type Known<Options> = Record<keyof Options, readonly (string | boolean)[] | typeof LIST | typeof ANY>;
const ANY = 'any';
const LIST = 'list';
const FLAG = [true, false];

const MEMBER = { name: ANY, description: ANY, roles: LIST } as const;
const VALUE: Known<Value> = { type: ANY, constraints: ANY, optional: FLAG, secret: FLAG, description: ANY };
const PARAM: Known<ConfigParamOptions> = { ...VALUE, name: ANY, holds: ANY };
const IMPACTS: Impact[] = ['INFO', 'ACTION', 'ACTION_INFO', 'UNKNOWN'];
const OPTIONS: {
  mbean: Known<ConfigMBeanOptions>;
  attribute: Known<AttributeOptions>;
  operation: Known<ConfigOperationOptions>;
} = {
  mbean: { className: ANY, description: ANY, notifications: ANY, configurations: ANY },
  attribute: {
    ...VALUE,
    ...MEMBER,
    writable: FLAG,
    metric: ['counter', 'gauge', 'histogram', 'info'],
    units: ANY,
  },
  operation: { ...MEMBER, impact: IMPACTS, params: ANY, returns: ANY, use: ANY },
};
/** `defineMBean` takes these out before it records the rest, so they are only ever suggested. */
const DESCRIPTION_KEYS: (keyof MBeanDescription<object>)[] = ['name', 'attributes', 'operations'];

/** Each completes a sentence that starts with the MBean's name. */
export function slipsOf(mbean: object, declarations: readonly Declaration[]): string[] {
  const operations = declarations.flatMap((each) => (each.kind === 'operation' ? each.key : []));
  const undeclared = keysWithParams(mbean).filter((key) => !operations.includes(key));
  const slips = decoratorSlipsOf(mbean);
  return [
    ...slips,
    ...declarations.flatMap(optionSlipsOf),
    ...declarations.flatMap((each) => missingProperty(mbean, each)),
    ...declarations.flatMap((each) => unmarkedHistogram(mbean, each)),
    ...undeclared.map((key) => `has @Param on ${key}, which lacks @Operation() and so is not served`),
    ...(slips.length > 0 ? [] : droppedDecorators(mbean, declarations)),
  ];
}

/** Ends a message about a key that an object lacks. */
export function didYouMeanProperty(target: object, key: string): string {
  const names = chainOf(target).flatMap((holder) => Object.getOwnPropertyNames(holder));
  return didYouMean(
    key,
    names.filter((name) => name !== key && !(name in Object.prototype)),
  );
}

function optionSlipsOf(declaration: Declaration): string[] {
  const { kind, options } = declaration;
  if (kind === 'mbean') return optionSlips('the MBean', options, OPTIONS.mbean, DESCRIPTION_KEYS);
  const { key } = declaration;
  const slips = optionSlips(`the ${kind} ${key}`, options, OPTIONS[kind]);
  if (kind === 'attribute') return slips;
  const { params = paramsOf(declaration), returns } = declaration.options;
  return [
    ...slips,
    ...params.flatMap((param, index) => optionSlips(`parameter ${index + 1} of ${key}`, param, PARAM)),
    ...optionSlips(`the result of ${key}`, returns, VALUE),
  ];
}

function optionSlips(
  subject: string,
  options: unknown,
  known: Known<Record<string, unknown>>,
  alsoMeant: string[] = [],
): string[] {
  if (options === undefined) return [];
  if (!isRecord(options))
    return [`ignores the options of ${subject}: they must be an object, such as { description: 'Text' }`];
  return Object.entries(options).flatMap(([key, value]) => {
    if (!Object.hasOwn(known, key)) {
      const meant = didYouMean(
        key,
        [...Object.keys(known), ...alsoMeant].filter((each) => each !== key),
      );
      return `ignores the unknown option ${quoted(key)} of ${subject}${meant}`;
    }
    const takes = known[key]!;
    if (value === undefined || takes === ANY) return [];
    if (takes === LIST ? Array.isArray(value) : takes.includes(value as string)) return [];
    return `has a bad ${key} on ${subject}: it must be ${takes === LIST ? 'an array' : `one of ${takes.join(', ')}`}`;
  });
}

/** A decorator stands on its member, even one that has no value yet. `defineMBean` only names it. */
function missingProperty(mbean: object, declaration: Declaration): string[] {
  if (declaration.kind !== 'attribute' || declaration.access || declaration.key in mbean) return [];
  const { key, owner, options } = declaration;
  if (key.startsWith('#')) return [`cannot reach the private ${key}: declare a getter that returns it`];
  if (owner) return [];
  const meant = didYouMeanProperty(mbean, key);
  if (options.optional && !meant) return [];
  return [
    `has no property ${quoted(key)} for its attribute${meant || '; if it is set later, state optional: true'}`,
  ];
}

/** Only a field is looked at, since a getter must not run yet. By its shape, since it may be another copy's class. */
function unmarkedHistogram(mbean: object, declaration: Declaration): string[] {
  if (declaration.kind !== 'attribute' || declaration.options.metric === 'histogram') return [];
  const value: unknown = Object.getOwnPropertyDescriptor(mbean, declaration.key)?.value;
  if (!value || !['observe', 'buckets', 'toJSON'].every((key) => key in Object(value))) return [];
  return [`has a Histogram in ${declaration.key}, which /metrics shows as one only with metric: 'histogram'`];
}

/**
 * Under `experimentalDecorators`, TypeScript reports a decorator on a `#private` member, and emits the class without
 * it. The only traces are a private member that nothing uses, or an MBean that offers nothing.
 */
function droppedDecorators(mbean: object, declarations: readonly Declaration[]): string[] {
  const head = declarations.findLast((each) => each.kind === 'mbean');
  if (!head?.legacy) return [];
  const source = String(mbean.constructor);
  const privates = [...source.matchAll(/^\s*(?:async |get |set )?(#[\w$]+)(?= ?[=;(])/gm)].map(
    ([, key]) => key!,
  );
  const used = new Set(source.match(/(?<=\.)#[\w$]+|#[\w$]+(?= in )/g));
  const empty = declarations.every((each) => each.kind === 'mbean' && !each.options.notifications);
  const suspects = new Set(privates.filter((key) => empty || !used.has(key)));
  if (suspects.size === 0) return [];
  return [
    `does not serve ${[...suspects].join(', ')}: experimentalDecorators drops a decorator on a #private member. ` +
      'If you meant to serve it, decorate a getter or a method that uses it',
  ];
}
