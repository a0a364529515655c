// A call as text to run elsewhere. No credential and no secret argument is ever part of it.
import type { JsonSchema } from '../../client/browser';
import { maskArguments } from '../../secrets/mask';
import { BUILT_IN, type Recogniser } from '../../secrets/recogniser';
import { printable } from '../../base/printable';
import { textOf } from './schema';

export interface Argument {
  readonly name: string;
  readonly schema: JsonSchema;
  /** Undefined if it is left out. */
  readonly value: unknown;
  readonly secret?: boolean | undefined;
}

export interface Call {
  readonly verb: 'get' | 'set' | 'invoke';
  readonly mbean: string;
  readonly member: string;
  readonly args: readonly Argument[];
  /** Given for an operation that has overloads. */
  readonly signature?: string[] | undefined;
}

export interface Target {
  /** The HTTP URL of the agent's `/rpc`. */
  readonly url: string;
  /** Undefined if the agent asks for no login. */
  readonly login: { user: string } | 'token' | undefined;
}

/** What a clipboard or a terminal would change or act on. A line feed is safe within quotes. */
const UNPASTABLE = /((?:(?!\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029])+)/u;

/** Adds the secrets that the recogniser finds to those that the MBean has marked. */
export function markSecrets(args: readonly Argument[], secrets: Recogniser = BUILT_IN): Argument[] {
  const masked = maskArguments(args, secrets);
  return args.map((arg, at) => ({
    ...arg,
    secret: arg.secret || (arg.value !== '' && masked[at] !== arg.value),
  }));
}

/** One word for a POSIX shell. Not every shell has `$'…'`, so `printf` makes the control characters. */
function quote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  const plain = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
  const printed = (text: string): string => {
    const bytes = Array.from(
      new TextEncoder().encode(text),
      (byte) => `\\${byte.toString(8).padStart(3, '0')}`,
    );
    return `"$(printf '${bytes.join('')}')"`;
  };
  const parts = word
    .split(UNPASTABLE)
    .map((part, at) => (at % 2 === 1 ? printed(part) : part && plain(part)));
  return parts.join('') || "''";
}

const jsonOf = (value: unknown): string => printable(JSON.stringify(value));

export function variableOf({ name }: Argument): string {
  return `SECRET_${name.toUpperCase().replace(/\W/g, '_')}`;
}

/** The shell refuses the line while the variable is unset, so it cannot write an empty secret. */
const expansion = (variable: string): string => `"\${${variable}:?}"`;

/** Undefined if the command cannot say it: it has no word for an argument left out before another, a NUL or a lone surrogate. */
export function asCommand(
  { verb, mbean, member, args, signature }: Call,
  { url, login }: Target,
): string | undefined {
  const isUnsayable = ({ value, schema, secret }: Argument): boolean =>
    value === undefined || (!secret && /[\0\p{Cs}]/u.test(textOf(value, schema)));
  if (args.some(isUnsayable)) return undefined;
  const words = [
    quote(mbean),
    quote(member),
    ...args.map((arg) => (arg.secret ? expansion(variableOf(arg)) : quote(textOf(arg.value, arg.schema)))),
  ];
  return [
    `mbean ${verb} --url ${quote(url.replace(/^http/, 'ws'))}`,
    ...(typeof login === 'object' ? ['--user', quote(login.user)] : []),
    ...(signature?.length ? ['--signature', quote(signature.join())] : []),
    ...(words.some((word) => /^('?-|")/.test(word)) ? ['--'] : []),
    ...words,
  ].join(' ');
}

export function asCurl(call: Call, { url, login }: Target): string {
  const body = requestOf(call).map((part) =>
    typeof part === 'string' ? quote(part) : expansion(`${variableOf(part)}_JSON`),
  );
  return [
    `curl -sS ${url.includes('[') ? '-g ' : ''}${quote(url)}`,
    ...(login === 'token' ? [`-H "Authorization: Bearer $MBEAN_TOKEN"`] : []),
    ...(typeof login === 'object' ? [`-u ${quote(`${login.user}:`)}"$MBEAN_PASSWORD"`] : []),
    `-H 'Content-Type: application/json'`,
    `-d ${body.join('')}`,
  ].join(' \\\n  ');
}

/** With a secret argument this is not JSON until its `<name>` is filled in. */
export function asJsonRpc(call: Call): string {
  return requestOf(call)
    .map((part) => (typeof part === 'string' ? part : `<${part.name}>`))
    .join('');
}

/** The request's JSON, cut where a secret argument belongs. */
function requestOf({ verb, mbean, member, args, signature }: Call): (string | Argument)[] {
  // JSON text never holds a raw line end.
  const values = args
    .map(({ value, secret }) => (secret && value !== undefined ? '\n' : jsonOf(value ?? null)))
    .join();
  const [method, ...rest] = {
    get: ['getAttribute'],
    set: ['setAttribute', values],
    invoke: ['invoke', `[${values}]`, ...(signature ? [jsonOf(signature)] : [])],
  }[verb];
  const params = [jsonOf(mbean), jsonOf(member), ...rest].join();
  const secrets = args.filter(({ value, secret }) => secret && value !== undefined);
  return `{"jsonrpc":"2.0","id":1,"method":"${method}","params":[${params}]}`
    .split('\n')
    .flatMap((text, at) => [text, ...secrets.slice(at, at + 1)]);
}
