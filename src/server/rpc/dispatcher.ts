import { Method, Server, Utils } from 'jayson';
import { isRecord } from '../../jmx/model/collection-types';
import { errorBody } from '../../jmx/runtime/connection';
import { type ErrorKind, JmxError, jmxError } from '../../jmx/errors';
import type { ErrorBody } from '../../jmx/info';
import { Pacer } from '../../base/slices';
import type { Counters } from '../../base/counters';
import { type MethodName, METHODS, type Methods } from '../../protocol/methods';
import type { Settings } from '../../settings/settings';
import { didYouMean } from '../../base/nearest';
import { quoted } from '../../base/printable';
import { errorText, failureText } from './failure-text';
import { type Envelope, HANDLERS, login, loginParams, type Peer } from './handlers';
import { LongText, type ReplyText } from './long-text';
import { outline, type RequestOutline } from './outline';
import { readParams } from './params';
import { ALWAYS_ALLOWED, noRoomFor, Room, type Space, tooHeavy, tooLarge } from './space';

/** A response from jayson. Both `id` and `result` are JSON text, so that neither is altered on the way. */
interface Response {
  id: string | null;
  result?: ReplyText;
  error?: ErrorBody;
}

const SHORT = 1024;

type Work = (params: object | undefined, envelope: Envelope) => unknown;
type Done = (error: ErrorBody | null, result?: ReplyText) => void;

/** Gets the reply, which is undefined if the message held only notifications, and how many calls it answers. */
export type Reply = (text: ReplyText | undefined, calls: number) => void;

/** JSON-RPC 2.0 for both transports. jayson validates, routes and batches; this class keeps clear of its traps. */
export class Dispatcher {
  readonly #jayson: Server;
  readonly #settings: Settings;
  readonly #counters: Counters;
  readonly #requests: Space;
  readonly #replies: Space;
  /** One for all batches, so that many cost a turn of the event loop no more than one. */
  readonly #pacer = new Pacer();

  constructor(settings: Settings, counters: Counters, requests: Space, replies: Space) {
    this.#requests = requests;
    this.#replies = replies;
    this.#settings = settings;
    this.#counters = counters;
    const methods = new Map(
      Object.keys(METHODS).map((name) => [name, this.#method(workOf(name as MethodName))]),
    );
    const refusal = this.#method((error) => {
      throw error;
    });
    const unknown = (name: string): Method =>
      this.#method((_, { peer }) => {
        peer.sessionFor(name);
        throw jmxError(
          'MethodNotFound',
          `Method not found: ${quoted(name)}${didYouMean(name, methods.keys())}`,
        );
      });
    // A router, because jayson refuses to register `rpc.discover`.
    const router = (name: string, params: unknown): Method =>
      params instanceof JmxError ? refusal : (methods.get(name) ?? unknown(name));
    this.#jayson = new Server({}, { router });
  }

  /** Never throws, and calls `reply` exactly once. Returns how many calls the message holds. */
  dispatch(message: string, peer: Peer, reply: Reply): number {
    const { 'limits.depth': mostDepth, 'limits.batch': mostCalls } = this.#settings;
    let { text, requests, weight } = outline(message, mostDepth, mostCalls);
    if (requests.length > mostCalls) {
      return this.refuse(
        'LimitExceededException',
        `A batch may hold ${mostCalls} calls (limits.batch)`,
        reply,
      );
    }
    let refusal: JmxError | undefined;
    if (weight > ALWAYS_ALLOWED && tooHeavy(this.#requests.used + weight)) {
      refusal = noRoomFor(weight);
      // Without its params, so that each call is still refused under its own id.
      ({ text, requests, weight } = outline(message, 1, mostCalls));
      if (tooHeavy(weight)) return this.refuse('LimitExceededException', refusal.message, reply);
    }
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch (error) {
      // V8's own message quotes the input, which may hold a password.
      const position = /at position \d+/.exec((error as Error).message)?.[0] ?? '';
      return this.refuse(
        'ParseError',
        `Parse error: the message is not valid JSON ${position}`.trim(),
        reply,
      );
    }
    if (Array.isArray(parsed) && parsed.length === 0)
      return this.refuse('InvalidRequest', 'Invalid Request: the batch is empty', reply);

    const calls = requests.length;
    const replies = this.#replies;
    const batch = Array.isArray(parsed) ? { starts: [], room: new Room(replies) } : undefined;
    const envelope: Envelope = { peer, afterReply: undefined, replies, batch };
    const prepared = Array.isArray(parsed)
      ? parsed.map((item, index) => this.#prepare(item, requests[index]!, refusal))
      : this.#prepare(parsed, requests[0]!, refusal);
    const room = weight > ALWAYS_ALLOWED ? new Room(this.#requests).resize(weight) : undefined;
    this.#jayson.call(prepared as never, envelope, (failure: unknown, success: unknown) => {
      const response = (failure ?? success) as Response | Response[] | undefined;
      room?.resize(0);
      batch?.room.resize(0);
      reply(Array.isArray(response) ? batchText(response) : response && responseText(response), calls);
      if (envelope.afterReply) for (const work of envelope.afterReply) work();
    });
    const starting = batch && this.#pacer.all(batch.starts.splice(0));
    // The client's next message must not overtake the rest of its batch.
    if (starting instanceof Promise) peer.channel?.holdUntil(starting);
    return calls;
  }

  /** Answers a whole message with one error. */
  refuse(kind: ErrorKind, message: string, reply: Reply): number {
    this.#counters.calls++;
    this.#counters.errors++;
    reply(errorText(jmxError(kind, message)), 1);
    return 1;
  }

  /**
   * Gives jayson only requests that it answers rightly. Left alone, it takes `"id": null` for a notification,
   * rounds a long id, drops a nested batch, and parses a string a second time.
   */
  #prepare(item: unknown, { id: idAsSent, tooDeep }: RequestOutline, refusal: JmxError | undefined): object {
    const request = isRecord(item) ? item : {};
    const { id } = request;
    const echoable = id === null || typeof id === 'string' || typeof id === 'number';
    const idText = echoable
      ? typeof id === 'number' && idAsSent && Object.is(Number(idAsSent), id)
        ? idAsSent
        : JSON.stringify(id)
      : undefined;
    if (!Utils.Request.isValidRequest(request, 2)) {
      const error = jmxError('InvalidRequest', `Invalid Request: ${faultOf(item)}`);
      return { jsonrpc: '2.0', method: '', params: error, id: idText ?? 'null' };
    }
    if (refusal) {
      request.params = refusal;
    } else if (tooDeep) {
      request.params = jmxError(
        'LimitExceededException',
        `JSON may nest ${this.#settings['limits.depth']} deep (limits.depth)`,
      );
    }
    if (echoable) request.id = idText;
    return request;
  }

  /** jayson would start all the calls of a batch at once, so they are only collected here. */
  #method(work: Work): Method {
    const handler = (params: object | undefined, envelope: Envelope, done: Done): void => {
      const { batch, peer } = envelope;
      if (!batch) return this.#call(work, params, envelope, done);
      batch.starts.push(() => {
        if (!peer.gone && !batch.room.full)
          return this.#call(work, params, envelope, keepingIn(batch.room, done));
        this.#counters.calls++;
        this.#fail(tooLarge('Not run: the replies to this batch are'), done);
      });
    };
    return new Method(handler as never, { useContext: true });
  }

  /** jayson lets a synchronous throw escape and end the batch, so nothing is thrown to it. */
  #call(work: Work, params: object | undefined, envelope: Envelope, done: Done): void {
    this.#counters.calls++;
    let result: unknown;
    try {
      result = work(params, envelope);
    } catch (error) {
      return this.#fail(error, done);
    }
    if (!(result instanceof Promise)) return this.#succeed(result, done);
    result.then(
      (late) => this.#succeed(late, done),
      (error) => this.#fail(error, done),
    );
  }

  #succeed(result: unknown, done: Done): void {
    let text: ReplyText;
    try {
      text = result instanceof LongText ? result : JSON.stringify(result);
    } catch (error) {
      return this.#fail(error, done);
    }
    done(null, text);
  }

  #fail(error: unknown, done: Done): void {
    this.#counters.errors++;
    done(errorBody(error));
  }
}

/** Keeps an answer until its batch ends. An async call may have started while there was still room. */
function keepingIn(room: Room, done: Done): Done {
  return (error, result) => {
    const text = error ? JSON.stringify(error) : (result ?? 'null');
    // A short answer takes no more than its refusal would, and may tell of a write.
    if (text.length > SHORT && room.full)
      return done(errorBody(tooLarge('The call was run, but the replies to this batch are')));
    room.resize(room.bytes + text.length);
    if (error) done(error);
    // As bytes it is out of the host's heap.
    else done(null, text.length > SHORT ? new LongText().add(text).encode() : text);
  };
}

function workOf(name: MethodName): Work {
  const { params: declared } = METHODS[name];
  if (name === 'login') {
    return (params, { peer }) =>
      login(peer, readParams(name, declared, loginParams(params)) as Parameters<Methods['login']>);
  }
  const handler = HANDLERS[name];
  return (params, envelope) =>
    handler(envelope.peer.sessionFor(name), readParams(name, declared, params) as never, envelope);
}

function faultOf(item: unknown): string {
  if (!isRecord(item)) return 'a request must be an object';
  if (item.jsonrpc !== '2.0') return 'jsonrpc must be "2.0"';
  if (typeof item.method !== 'string') return 'method must be a string';
  return 'params must be an array or an object, and id a string, a number or null';
}

function responseText({ id, result = 'null', error }: Response): ReplyText {
  if (error) return failureText(id, error);
  const head = `{"jsonrpc":"2.0","id":${id},"result":`;
  return typeof result === 'string' ? `${head}${result}}` : new LongText().add(head).add(result).add('}');
}

function batchText(responses: Response[]): ReplyText {
  const text = new LongText();
  for (const each of responses) text.add(text.length === 0 ? '[' : ',').add(responseText(each));
  return text.add(']');
}
