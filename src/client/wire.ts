import { JmxError, STANDARD_CODES } from '../jmx/errors';
import type { ErrorBody } from '../jmx/info';
import type { MethodName } from '../protocol/methods';
import { quoted } from '../base/printable';
import { isBytes, isMap, isSet } from '../base/realms';

/** For ws. An agent allows larger replies than ws does by default, so the limit is about that of a string. */
export const SOCKET_OPTIONS = { perMessageDeflate: false, maxPayload: 500 * 2 ** 20 } as const;

export interface Request {
  readonly method: MethodName;
  readonly params?: readonly unknown[] | object;
}

export interface Reply {
  readonly id?: number | string | null;
  readonly result?: unknown;
  readonly error?: ErrorBody;
}

/** The JSON of a call or a batch. The calls of batch 7 have the ids `7.0`, `7.1` and so on. */
export function encode(id: number, message: Request | Request[]): string {
  const envelope = ({ method, params = [] }: Request, callId: number | string): object => ({
    jsonrpc: '2.0',
    id: callId,
    method,
    params: Array.isArray(params) ? withoutOmitted(params) : params,
  });
  const body = Array.isArray(message)
    ? message.map((request, index) => envelope(request, `${id}.${index}`))
    : envelope(message, id);
  return JSON.stringify(body, toWire);
}

/** The id of the message that a reply answers. NaN if the agent could not tell. */
export function messageIdOf(reply: Reply | Reply[]): number {
  const known = [reply].flat().find((each) => each?.id !== null && each?.id !== undefined);
  return Number.parseInt(String(known?.id));
}

export function resultOf(reply: Reply): unknown {
  if (reply.error) throw new JmxError(reply.error);
  return reply.result;
}

/** The outcomes of a batch, in the order of its calls. Throws if the agent refused the batch as a whole. */
export function outcomesOf(reply: Reply | Reply[], count: number): PromiseSettledResult<unknown>[] {
  if (!Array.isArray(reply) && reply.error) throw new JmxError(reply.error);
  const byIndex = new Map([reply].flat().map((each) => [Number(String(each.id).split('.')[1]), each]));
  return Array.from({ length: count }, (_, index) => {
    const { result, error } = byIndex.get(index) ?? {
      error: {
        code: STANDARD_CODES.InternalError,
        message: `The agent did not answer call ${index} of the batch`,
      },
    };
    return error
      ? { status: 'rejected', reason: new JmxError(error) }
      : { status: 'fulfilled', value: result };
  });
}

/** Arguments without the trailing `undefined`s, which JSON would turn into nulls. */
export function withoutOmitted(args: readonly unknown[]): unknown[] {
  return args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
}

/** The WebSocket URL for an agent's address, which may also be that of its console. */
export function socketUrlOf(address: string | URL, base?: string): URL {
  const url = URL.canParse(String(address), base) ? new URL(address, base) : undefined;
  if (!url || !/^(ws|http)s?:$/.test(url.protocol)) {
    const shown = quoted(String(address).replace(/[^/]*@|#.*/g, ''));
    throw new TypeError(`${shown} is no agent URL; expected one like ws://127.0.0.1:8778/rpc`);
  }
  if (url.username || url.password) throw new TypeError('An agent URL must not hold a user or a password');
  url.protocol = url.protocol.replace('http', 'ws');
  url.hash = '';
  if (url.pathname.endsWith('/')) url.pathname += 'rpc';
  return url;
}

/** What plain JSON would garble goes in the form in which the agent sends it. */
function toWire(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (isMap(value)) return Object.fromEntries(value);
  if (isSet(value)) return [...value];
  // A Buffer's `toJSON` has already replaced `value`.
  const original = this[key];
  if (isBytes(original)) return btoa(Array.from(original, (byte) => String.fromCharCode(byte)).join(''));
  return value;
}
