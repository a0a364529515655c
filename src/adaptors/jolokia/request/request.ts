// A Jolokia request, from a URL or from JSON, and its echo in the reply.
import { isRecord } from '../../../jmx/model/collection-types';
import { jmxError } from '../../../jmx/errors';
import type { ObjectName } from '../../../jmx/object-name';
import { didYouMean } from '../../../base/nearest';
import { quoted } from '../../../base/printable';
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
  /** The same, with the digits of each integer beyond 2^53 as text. */
  readonly exact: unknown;
}

export interface ExecRequest extends Common {
  readonly type: 'exec';
  readonly mbean: ObjectName;
  /** A name, perhaps with a signature in parentheses. */
  readonly operation: string;
  readonly arguments: readonly unknown[];
  /** The same, with the digits of each integer beyond 2^53 as text. */
  readonly exact: readonly unknown[];
}

/** What a client states when it adds a listener. */
export interface Interest {
  readonly mode: 'pull' | 'sse';
  readonly mbean: ObjectName;
  /** Prefixes of notification types. */
  readonly filter?: readonly string[];
  readonly config?: object;
  readonly handback?: unknown;
}

type Command =
  | { readonly command: 'register' }
  | { readonly command: 'unregister' | 'ping' | 'list'; readonly client: string }
  | { readonly command: 'open'; readonly client: string; readonly mode: 'sse' }
  | { readonly command: 'remove'; readonly client: string; readonly handle: string }
  | ({ readonly command: 'add'; readonly client: string } & Interest);

export type NotificationRequest = Common & { readonly type: 'notification' } & Command;

export type Request =
  | ReadRequest
  | WriteRequest
  | ExecRequest
  | NotificationRequest
  | (Common & { readonly type: 'search'; readonly mbean: ObjectName })
  | (Common & { readonly type: 'list' | 'version' | 'config' });

export interface Parsing {
  /** Those of the URL's query. */
  readonly options: Options;
  readonly mostDepth: number;
  readonly nameOf: (text: string) => ObjectName;
}

const TYPES = ['version', 'read', 'write', 'exec', 'search', 'list', 'notification', 'config'];
const COMMANDS = ['register', 'unregister', 'add', 'remove', 'list', 'ping', 'open'];
/** Of a listener's name, filter, config and handback, which are kept for as long as it lives. */
const MOST_INTEREST = 4096;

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
  if (type === 'notification') return requestOf({ type, ...commandOfUrl(parts) }, parsing);
  if (type === 'list') return requestOf({ type, path: parts }, parsing);
  if (type === 'exec')
    return requestOf({ type, mbean, operation: member, arguments: parts.slice(2).map(untagged) }, parsing);
  if (type !== 'write') return requestOf({ type, mbean }, parsing);
  const given = value === undefined ? undefined : untagged(value);
  return requestOf({ type, mbean, attribute: member, value: given, path: parts.slice(3) }, parsing);
}

function commandOfUrl([command, client, mode, mbean, filter = '', config, handback]: string[]): object {
  const types = (untagged(filter) ?? '').split(',').map((type) => type.trim());
  return { command, client, handle: mode, mode, mbean, filter: types.filter(Boolean), config, handback };
}

/** `exact` is `given` with the digits of each integer beyond 2^53 as text. */
export function requestOf(given: unknown, parsing: Parsing, exact = given): Request {
  if (!isRecord(given)) throw badRequest('A request must be a JSON object');
  const type = textOf(given, 'type').toLowerCase();
  if (!TYPES.includes(type))
    throw badRequest(`There is no request type ${quoted(type)}${didYouMean(type, TYPES)}`);
  if (given.target) throw badRequest('There is no proxy mode: a request cannot have a target');
  // Here `config` is the listener's own, and holds no processing parameters.
  if (type === 'notification')
    return { type, ...commandOf(given, parsing), path: [], options: parsing.options };
  const options = isRecord(given.config) ? optionsWith(parsing.options, given.config) : parsing.options;
  const path = pathOf(given.path, parsing.mostDepth);
  if (type === 'version' || type === 'config' || type === 'list') return { type, path, options };

  const mbean = parsing.nameOf(textOf(given, 'mbean'));
  if (type === 'search') return { type, mbean, path, options };
  if (type === 'read') return { type, mbean, attribute: attributesOf(given.attribute), path, options };
  if (type === 'write') {
    const attribute = textOf(given, 'attribute');
    if (given.value === undefined) throw badRequest('The request has no value');
    return {
      type,
      mbean,
      attribute,
      value: given.value,
      exact: (exact as typeof given).value,
      path,
      options,
    };
  }
  const args = given.arguments ?? [];
  if (!Array.isArray(args)) throw badRequest('The arguments must be an array');
  const operation = textOf(given, 'operation');
  const exacts = ((exact as typeof given).arguments ?? []) as unknown[];
  return { type: 'exec', mbean, operation, arguments: args, exact: exacts, path, options };
}

function commandOf(given: Record<string, unknown>, parsing: Parsing): Command {
  const command = textOf(given, 'command').toLowerCase();
  if (!COMMANDS.includes(command))
    throw badRequest(`There is no command ${quoted(command)}${didYouMean(command, COMMANDS)}`);
  if (command === 'register') return { command };
  const client = textOf(given, 'client');
  if (command === 'unregister' || command === 'ping' || command === 'list') return { command, client };
  if (command === 'remove') return { command, client, handle: textOf(given, 'handle') };
  const mode = textOf(given, 'mode');
  if (command === 'open') {
    if (mode !== 'sse') throw badRequest('Only the mode sse has a stream to open');
    return { command, client, mode };
  }
  if (mode !== 'pull' && mode !== 'sse')
    throw badRequest(`The mode must be pull or sse, not ${quoted(mode)}`);
  const mbean = textOf(given, 'mbean');
  const filter = [given.filter ?? []].flat();
  if (!isTexts(filter)) throw badRequest('The filter must be a string or an array of strings');
  if (JSON.stringify([mbean, filter, given.config, given.handback]).length > MOST_INTEREST) {
    throw jmxError(
      'LimitExceededException',
      `A listener's mbean, filter, config and handback may have ${MOST_INTEREST} characters together`,
    );
  }
  return {
    command: 'add',
    client,
    mode,
    mbean: parsing.nameOf(mbean),
    filter: filter.length > 0 ? filter : undefined,
    config: configOf(given.config ?? {}),
    handback: given.handback ?? undefined,
  };
}

function configOf(given: unknown): object | undefined {
  let config = given;
  try {
    if (typeof given === 'string') config = JSON.parse(given);
  } catch {
    // It is refused below, like any other that is no object.
  }
  if (!isRecord(config)) throw badRequest("A listener's config must be a JSON object");
  return Object.keys(config).length > 0 ? config : undefined;
}

/** `name`, or `name(type,type)`. An array of objects, as in `[Ljava.lang.String;`, stands for a list. */
export function parseOperation(text: string): { name: string; signature: string[] | undefined } {
  const open = text.indexOf('(');
  if (open < 0 || !text.endsWith(')')) return { name: text, signature: undefined };
  const types = text.slice(open + 1, -1).split(',');
  const signature = types.map((type) => type.trim().replace(/^\[L[\w.$]+;$/, 'java.util.List'));
  return { name: text.slice(0, open).trim(), signature: signature.filter(Boolean) };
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
  if (type === 'notification') {
    const mbean = 'mbean' in request ? request.mbean.toString() : undefined;
    return `"request":${JSON.stringify({ ...request, mbean, path: undefined, options: undefined })},`;
  }
  const attribute = 'attribute' in request ? request.attribute : undefined;
  const echo = {
    path: path.length > 0 ? joinPath(path) : undefined,
    mbean: 'mbean' in request ? spell(request.mbean, options) : undefined,
    attribute: typeof attribute === 'object' && attribute.length === 1 ? attribute[0] : attribute,
    arguments: type === 'exec' && request.exact.length > 0 ? request.exact : undefined,
    type,
    value: type === 'write' ? (request.exact ?? undefined) : undefined,
    operation: type === 'exec' ? request.operation : undefined,
  };
  return `"request":${JSON.stringify(echo)},`;
}
