// A Jolokia request, from a URL or from JSON, and its echo in the reply.
import { isRecord } from '../../jmx/model/collection-types';
import { jmxError } from '../../jmx/errors';
import type { ObjectName } from '../../jmx/object-name';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { badRequest } from './faults';
import { type Options, optionsWith } from './options';
import { joinPath, splitPath } from './paths';

interface Common {
  readonly path: readonly string[];
  readonly options: Options;
}

export interface ReadRequest extends Common {
  readonly type: 'read';
  readonly mbean: ObjectName;
  /** One name gives a bare value. A list gives a map, and so does undefined, which stands for all. */
  readonly attribute: string | readonly string[] | undefined;
}

export interface WriteRequest extends Common {
  readonly type: 'write';
  readonly mbean: ObjectName;
  readonly attribute: string;
  readonly value: unknown;
}

export interface ExecRequest extends Common {
  readonly type: 'exec';
  readonly mbean: ObjectName;
  /** A name, perhaps with a signature in parentheses. */
  readonly operation: string;
  readonly arguments: readonly unknown[];
}

export type Request =
  | ReadRequest
  | WriteRequest
  | ExecRequest
  | (Common & { readonly type: 'search'; readonly mbean: ObjectName })
  | (Common & { readonly type: 'list' | 'version' });

export interface Parsing {
  /** Those of the URL's query. */
  readonly options: Options;
  readonly mostDepth: number;
  readonly nameOf: (text: string) => ObjectName;
}

const TYPES = ['version', 'read', 'write', 'exec', 'search', 'list'];

/** The value that a part of a URL stands for. */
export function untagged(text: string): string | null {
  return text === '[null]' ? null : text === '""' ? '' : text;
}

/** `text` is what follows `/jolokia`, percent-decoded. */
export function requestOfUrl(text: string, parsing: Parsing): Request {
  const [first = 'version', ...parts] = splitPath(text);
  const type = first.toLowerCase();
  const [mbean, member, value] = parts;
  if (type === 'read') return requestOf({ type, mbean, attribute: member, path: parts.slice(2) }, parsing);
  if (type === 'list') return requestOf({ type, path: parts }, parsing);
  if (type === 'exec')
    return requestOf({ type, mbean, operation: member, arguments: parts.slice(2).map(untagged) }, parsing);
  if (type !== 'write') return requestOf({ type, mbean }, parsing);
  const given = value === undefined ? undefined : untagged(value);
  return requestOf({ type, mbean, attribute: member, value: given, path: parts.slice(3) }, parsing);
}

export function requestOf(given: unknown, parsing: Parsing): Request {
  if (!isRecord(given)) throw badRequest('A request must be a JSON object');
  const type = textOf(given, 'type').toLowerCase();
  if (!TYPES.includes(type))
    throw badRequest(`There is no request type ${quoted(type)}${didYouMean(type, TYPES)}`);
  if (given.target) throw badRequest('There is no proxy mode: a request cannot have a target');
  const options = isRecord(given.config) ? optionsWith(parsing.options, given.config) : parsing.options;
  const path = pathOf(given.path, parsing.mostDepth);
  if (type === 'version' || type === 'list') return { type, path, options };

  const mbean = parsing.nameOf(textOf(given, 'mbean'));
  if (type === 'search') return { type, mbean, path, options };
  if (type === 'read') return { type, mbean, attribute: attributesOf(given.attribute), path, options };
  if (type === 'write') {
    const attribute = textOf(given, 'attribute');
    if (given.value === undefined) throw badRequest('The request has no value');
    return { type, mbean, attribute, value: given.value, path, options };
  }
  const args = given.arguments ?? [];
  if (!Array.isArray(args)) throw badRequest('The arguments must be an array');
  return { type: 'exec', mbean, operation: textOf(given, 'operation'), arguments: args, path, options };
}

function textOf(given: Record<string, unknown>, key: string): string {
  const value = given[key];
  if (typeof value === 'string') return value;
  throw badRequest(value === undefined ? `The request has no ${key}` : `The ${key} must be a string`);
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

function pathOf(given: unknown, mostDepth: number): readonly string[] {
  const path = typeof given === 'string' ? splitPath(given) : (given ?? []);
  if (!isTexts(path)) throw badRequest('The path must be a string');
  if (path.length <= mostDepth) return path;
  throw jmxError('LimitExceededException', `A path may have ${mostDepth} parts (limits.depth)`);
}

function attributesOf(given: unknown): ReadRequest['attribute'] {
  if (given === undefined || given === null || given === '*' || given === '') return undefined;
  if (typeof given === 'string') return given.includes(',') ? given.split(',') : given;
  if (!isTexts(given)) throw badRequest('The attribute must be a string or an array of strings');
  return given.length > 0 ? given : undefined;
}

export function spell(name: ObjectName, { canonicalNaming }: Options): string {
  return canonicalNaming ? name.canonicalName : name.toString();
}

/** The reply's `request` member with its comma, or nothing. */
export function echoOf(request: Request): string {
  const { type, path, options } = request;
  if (!options.includeRequest) return '';
  const attribute = 'attribute' in request ? request.attribute : undefined;
  const echo = {
    path: path.length > 0 ? joinPath(path) : undefined,
    mbean: 'mbean' in request ? spell(request.mbean, options) : undefined,
    attribute: typeof attribute === 'object' && attribute.length === 1 ? attribute[0] : attribute,
    arguments: type === 'exec' && request.arguments.length > 0 ? request.arguments : undefined,
    type,
    value: type === 'write' ? (request.value ?? undefined) : undefined,
    operation: type === 'exec' ? request.operation : undefined,
  };
  return `"request":${JSON.stringify(echo)},`;
}
