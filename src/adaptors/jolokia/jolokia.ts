import type { MBeanConnection } from '../../jmx/runtime/connection';
import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually, settle } from '../../base/eventually';
import type { ObjectName } from '../../jmx/object-name';
import { parseName } from '../../jmx/runtime/registry';
import { Pacer, Slicer } from '../../base/slices';
import { BoundedMap } from '../../base/bounded-map';
import type { ServerContext } from '../../server/http/context';
import { type Exchange, JSON_TYPE } from '../../server/http/exchange';
import type { HttpError } from '../../server/http/http-error';
import { outline } from '../../server/rpc/outline';
import { noRoomFor, type Room, tooLarge } from '../../server/rpc/space';
import { VERSION } from '../../base/version';
import { LongText, type ReplyText } from '../../server/rpc/long-text';
import { tooDeep } from './conversion';
import { exec } from './exec';
import { badRequest, errorReply } from './faults';
import { list } from './list';
import { DEFAULT_OPTIONS, type Options, optionsWith } from './options';
import { select } from './paths';
import { readOne, readPattern } from './read';
import { echoOf, type Parsing, type Request, requestOf, requestOfUrl, spell } from './request';
import { Trimmer } from './trimmer';
import { write } from './write';

interface Call {
  readonly request: Request;
  readonly echo: string;
}

/** What was posted, and the room that it has in the heap until it is answered. */
interface Body {
  readonly text: string;
  readonly room: Room;
}

const PROTOCOL = '7.2';

/** Jolokia's protocol over HTTP. Whatever passes the gate is answered with HTTP 200, and has its status in the body. */
export class Jolokia {
  readonly #version: object;
  /** Collectors ask for the same few names and URLs again and again. */
  readonly #names = new BoundedMap<string, ObjectName>(256);
  readonly #reads = new BoundedMap<string, Call>(256);
  readonly #slicer = new Slicer();
  readonly #pacer = new Pacer();

  constructor(instanceName: string) {
    this.#version = {
      agent: VERSION,
      protocol: PROTOCOL,
      config: { agentId: `${instanceName}-${process.pid}`, agentType: 'node', mimeType: 'application/json' },
      info: { product: 'mbean-agent', version: VERSION },
    };
  }

  handle(exchange: Exchange, mbeans: MBeanConnection): Eventually<void> {
    if (exchange.request.method === 'GET') return this.#serve(exchange, mbeans, undefined);
    return exchange.context.requests.lend(async (room) =>
      this.#serve(exchange, mbeans, { text: await exchange.body(), room }),
    );
  }

  refusal(error: HttpError): string {
    return errorReply(error);
  }

  #serve(exchange: Exchange, mbeans: MBeanConnection, body: Body | undefined): Eventually<void> {
    const { context } = exchange;
    let parsed: Call | Call[];
    try {
      parsed = this.#parse(exchange, body);
    } catch (error) {
      context.counters.calls++;
      context.counters.errors++;
      return send(exchange, errorReply(error));
    }
    const reply = Array.isArray(parsed)
      ? context.replies.lend((room) => this.#answerAll(parsed, mbeans, exchange, room))
      : this.#answer(parsed, mbeans, context);
    return andThen(reply, (text) => send(exchange, text));
  }

  /** As in Jolokia, one malformed request refuses its whole bulk before any of it runs. */
  #parse({ path, query, context: { settings } }: Exchange, body: Body | undefined): Call | Call[] {
    const known = body === undefined && !query && this.#reads.get(path);
    if (known) return known;
    const params = query ? Object.fromEntries(new URLSearchParams(query)) : undefined;
    const parsing: Parsing = {
      options: params ? optionsWith(DEFAULT_OPTIONS, params) : DEFAULT_OPTIONS,
      mostDepth: settings['limits.depth'],
      nameOf: this.#nameOf,
    };
    if (body === undefined) {
      const call = callOf(requestOfUrl(params?.p ?? decoded(path.slice('/jolokia'.length)), parsing));
      if (call.request.type === 'read' && !query) this.#reads.set(path, call);
      return call;
    }
    const json = jsonOf(body, parsing.mostDepth, settings['limits.batch']);
    return Array.isArray(json)
      ? json.map((each) => callOf(requestOf(each, parsing)))
      : callOf(requestOf(json, parsing));
  }

  readonly #nameOf = (text: string): ObjectName => {
    let name = this.#names.get(text);
    if (!name) this.#names.set(text, (name = parseName(text)));
    return name;
  };

  /** One after another, so that a read sees the write before it. */
  async #answerAll(
    calls: Call[],
    mbeans: MBeanConnection,
    exchange: Exchange,
    room: Room,
  ): Promise<LongText> {
    const { context, response } = exchange;
    const most = context.settings['limits.unsent'];
    const full = (): never => {
      if (room.full) throw tooLarge('Not run: the replies to this bulk are');
      throw jmxError('LimitExceededException', `Not run: the reply has passed ${most} bytes (limits.unsent)`);
    };
    const text = new LongText().add('[');
    for (const [index, call] of calls.entries()) {
      if (response.destroyed) break;
      const reply = await this.#pacer.run(() =>
        this.#answer(call, mbeans, context, text.length > most || room.full ? full : undefined),
      );
      room.resize(text.add(index > 0 ? ',' : '').add(reply).length);
    }
    return text.add(']');
  }

  #answer(
    { request, echo }: Call,
    mbeans: MBeanConnection,
    context: ServerContext,
    refuse?: () => never,
  ): Eventually<ReplyText> {
    const { counters } = context;
    counters.calls++;
    return settle<ReplyText, ReplyText>(
      refuse ?? (() => this.#run(request, mbeans, context)),
      (value) => {
        const head = `{${echo}"value":`;
        const tail = `,"timestamp":${Math.floor(Date.now() / 1000)},"status":200}`;
        return typeof value === 'string'
          ? head + value + tail
          : new LongText().add(head).add(value).add(tail);
      },
      (error) => {
        counters.errors++;
        return errorReply(error, echo);
      },
    );
  }

  /** Gives the JSON of the reply's value. */
  #run(
    request: Request,
    mbeans: MBeanConnection,
    { settings, replies }: ServerContext,
  ): Eventually<ReplyText> {
    const { path, options } = request;
    const mostDepth = settings['limits.depth'];
    const selected = (value: unknown): string => jsonText(select(value, path), options);
    switch (request.type) {
      case 'read':
        return request.mbean.isPattern
          ? replies.lend((room) => readPattern(mbeans, request, room))
          : andThen(readOne(mbeans, request), selected);
      case 'write':
        return andThen(write(mbeans, request, mostDepth), (old) => jsonText(old, options));
      case 'exec':
        return andThen(exec(mbeans, request, mostDepth), selected);
      case 'search':
        return selected(
          mbeans.query('search', request.mbean.toString()).map((each) => spell(each.objectName, options)),
        );
      case 'list':
        return list(mbeans, path, options, this.#slicer);
      case 'version':
        return selected(this.#version);
    }
  }
}

function callOf(request: Request): Call {
  return { request, echo: echoOf(request) };
}

function jsonText(value: unknown, options: Options): string {
  return JSON.stringify(new Trimmer(options).trim(value ?? null));
}

function send(exchange: Exchange, reply: ReplyText): Eventually<void> {
  if (typeof reply === 'string') return exchange.send(200, JSON_TYPE, reply);
  return reply.toBytes().then((bytes) => exchange.send(200, JSON_TYPE, bytes));
}

function decoded(path: string): string {
  try {
    return path.includes('%') ? decodeURIComponent(path) : path;
  } catch {
    throw badRequest('The URL is not percent-encoded UTF-8: write a percent sign as %25');
  }
}

function jsonOf({ text, room }: Body, mostDepth: number, mostRequests: number): unknown {
  const { requests, weight } = outline(text, mostDepth, mostRequests);
  if (requests.length > mostRequests)
    throw jmxError('LimitExceededException', `A bulk may have ${mostRequests} requests (limits.batch)`);
  if (requests.some((request) => request.tooDeep)) throw tooDeep(mostDepth);
  if (room.resize(weight).full) throw noRoomFor(weight);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message quotes the body, which may hold a secret.
    throw badRequest('The body is not valid JSON');
  }
}
