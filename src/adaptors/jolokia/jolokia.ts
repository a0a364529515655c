import type { Session } from '../../security/session';
import { jmxError } from '../../jmx/errors';
import { andThen, type Eventually, settle } from '../../base/eventually';
import type { ObjectName } from '../../jmx/object-name';
import { parseName } from '../../jmx/runtime/registry';
import { Pacer, Slicer } from '../../base/slices';
import { BoundedMap } from '../../base/bounded-map';
import type { ServerContext } from '../../server/http/context';
import { type Exchange, JSON_TYPE } from '../../server/http/exchange';
import { outline } from '../../server/rpc/outline';
import { noRoomFor, type Room, tooLarge } from '../../server/rpc/space';
import { VERSION } from '../../base/version';
import { LongText, type ReplyText } from '../../server/rpc/long-text';
import { type Answer, selectedJson } from './answer';
import { exec } from './exec';
import { badRequest, errorReply } from './request/faults';
import { list } from './list';
import { notification } from './notification';
import { DEFAULT_OPTIONS, optionsWith } from './request/options';
import { readOne, readPattern } from './read';
import { echoOf, type Parsing, type Request, requestOf, requestOfUrl, spell } from './request/request';
import { NotificationClients } from './state/clients';
import { History } from './state/history';
import { ToolMBeans } from './tools/tool-mbeans';
import { tooDeep } from './values/conversion';
import { withLongsQuoted } from './values/exact';
import { UNDECLARED } from './values/types';
import type { View } from './tools/view';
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

const PROTOCOL = '8.1';

/** Jolokia's protocol over HTTP. Whatever passes the gate is answered with HTTP 200, and has its status in the body. */
export class Jolokia {
  readonly #version: object;
  readonly #config: object;
  readonly #history = new History();
  readonly #clients: NotificationClients;
  readonly #tools: ToolMBeans;
  /** Collectors ask for the same few names and URLs again and again. */
  readonly #names = new BoundedMap<string, ObjectName>(256);
  readonly #reads = new BoundedMap<string, Call>(256);
  readonly #slicer = new Slicer();
  readonly #pacer = new Pacer();

  constructor(instanceName: string, { settings, gate, log }: ServerContext) {
    const id = `${instanceName}-${process.pid}`;
    const identity = { agent: VERSION, protocol: PROTOCOL, id };
    this.#version = {
      ...identity,
      details: { agent_version: VERSION, agent_id: id, server_product: 'mbean-agent', secured: !gate.open },
      config: { agentId: id, agentType: 'node', mimeType: 'application/json' },
      info: { product: 'mbean-agent', version: VERSION },
    };
    const authentication = gate.open ? [] : [{ method: 'basic', realm: 'mbean' }];
    this.#config = { ...identity, security: { authentication } };
    this.#clients = new NotificationClients(settings);
    this.#tools = new ToolMBeans(id, gate, log, this.#history, this.#clients);
  }

  handle(exchange: Exchange, session: Session): Eventually<void> {
    const { request, response, context } = exchange;
    // It must change nothing, and a GET may. The HTTP status would be the same whatever ran.
    if (request.method === 'HEAD')
      return void response.writeHead(200, { 'content-type': JSON_TYPE, 'cache-control': 'no-store' }).end();
    const view = this.#tools.viewOf(session);
    if (request.method === 'GET') return this.#serve(exchange, view, undefined);
    return context.requests.lend(async (room) =>
      this.#serve(exchange, view, { text: await exchange.body(), room }),
    );
  }

  /** Answers `/jolokia/config`, which tells a client how to log in. */
  sendConfig(exchange: Exchange): Eventually<void> {
    const includeRequest = new URLSearchParams(exchange.query).get('includeRequest');
    const echo = echoOf({
      type: 'config',
      path: [],
      options: optionsWith(DEFAULT_OPTIONS, { includeRequest }),
    });
    return send(exchange, replyOf(echo, { value: JSON.stringify(this.#config) }));
  }

  close(): void {
    this.#clients.close();
  }

  #serve(exchange: Exchange, view: View, body: Body | undefined): Eventually<void> {
    const { context } = exchange;
    let parsed: Call | Call[];
    try {
      parsed = this.#parse(exchange, body);
    } catch (error) {
      context.counters.calls++;
      context.counters.errors++;
      return send(exchange, errorReply(error));
    }
    if (Array.isArray(parsed))
      return context.replies
        .lend((room) => this.#answerAll(parsed, view, exchange, room))
        .then((text) => send(exchange, text));
    const { request, echo } = parsed;
    // A pipelined request has no socket yet, and would never hear that its client has gone.
    if (request.type === 'notification' && request.command === 'open' && exchange.response.socket)
      return this.#open(exchange, view.session, request.client, echo);
    return andThen(this.#answer(parsed, view, context), (text) => send(exchange, text));
  }

  #open(exchange: Exchange, session: Session, client: string, echo: string): Eventually<void> {
    const { counters } = exchange.context;
    counters.calls++;
    // It may have gone while its login was checked.
    if (exchange.response.destroyed) return;
    try {
      this.#clients.use(client, session).open(exchange, session);
    } catch (error) {
      counters.errors++;
      return send(exchange, errorReply(error, echo));
    }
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
    const [json, exact] = jsonOf(body, parsing.mostDepth, settings['limits.batch']);
    return Array.isArray(json)
      ? json.map((each, at) => callOf(requestOf(each, parsing, (exact as unknown[])[at])))
      : callOf(requestOf(json, parsing, exact));
  }

  readonly #nameOf = (text: string): ObjectName => {
    let name = this.#names.get(text);
    if (!name) this.#names.set(text, (name = parseName(text)));
    return name;
  };

  /** One after another, so that a read sees the write before it. */
  async #answerAll(calls: Call[], view: View, exchange: Exchange, room: Room): Promise<LongText> {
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
        this.#answer(call, view, context, text.length > most || room.full ? full : undefined),
      );
      room.resize(text.add(index > 0 ? ',' : '').add(reply).length);
    }
    return text.add(']');
  }

  #answer(
    { request, echo }: Call,
    view: View,
    context: ServerContext,
    refuse?: () => never,
  ): Eventually<ReplyText> {
    const { counters } = context;
    counters.calls++;
    return settle<Answer, ReplyText>(
      refuse ?? (() => this.#run(request, view, context)),
      (answer) => replyOf(echo, answer),
      (error) => {
        counters.errors++;
        return errorReply(error, echo);
      },
    );
  }

  #run(request: Request, view: View, { settings, replies, gate }: ServerContext): Eventually<Answer> {
    const { path, options } = request;
    const { session } = view;
    const mostDepth = settings['limits.depth'];
    const record = this.#history.recorderOf(session);
    const selected = (value: unknown): Answer => ({ value: selectedJson(value, UNDECLARED, request) });
    switch (request.type) {
      case 'read':
        return request.mbean.isPattern
          ? replies.lend((room) => readPattern(view, request, record, room))
          : readOne(view, request, record);
      case 'write':
        return andThen(write(view, request, mostDepth), (value) => ({ value }));
      case 'exec':
        return exec(view, request, record, mostDepth);
      case 'search':
        return selected(view.query('search', request.mbean).map((each) => spell(each.objectName, options)));
      case 'list':
        // A change in the very second that is given may have come after the reply that the client has.
        if (session.mayBrowse && gate.registry.changedAt < options.ifModifiedSince * 1000)
          return { value: undefined };
        return andThen(list(view, path, options, this.#slicer), (value) => ({ value }));
      case 'notification':
        return {
          value: JSON.stringify(notification(this.#clients, request, session, this.#tools.store) ?? null),
        };
      case 'version':
        return selected(this.#version);
      case 'config':
        return selected(this.#config);
    }
  }
}

function replyOf(echo: string, { value, history }: Answer): ReplyText {
  const timestamp = `"timestamp":${Math.floor(Date.now() / 1000)}`;
  if (value === undefined) return `{${echo}${timestamp},"status":304}`;
  const head = `{${echo}"value":`;
  const tail = `${history ? `,"history":${history}` : ''},${timestamp},"status":200}`;
  return typeof value === 'string' ? head + value + tail : new LongText().add(head).add(value).add(tail);
}

function callOf(request: Request): Call {
  return { request, echo: echoOf(request) };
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

/** The body's value, and the same with the digits of each integer beyond 2^53 as text. */
function jsonOf({ text, room }: Body, mostDepth: number, mostRequests: number): [unknown, unknown] {
  const { requests, weight } = outline(text, mostDepth, mostRequests);
  if (requests.length > mostRequests)
    throw jmxError('LimitExceededException', `A bulk may have ${mostRequests} requests (limits.batch)`);
  if (requests.some((request) => request.tooDeep)) throw tooDeep(mostDepth);
  if (room.resize(weight).full) throw noRoomFor(weight);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // The parser's message quotes the body, which may hold a secret.
    throw badRequest('The body is not valid JSON');
  }
  const exact = withLongsQuoted(text);
  if (exact && room.resize(2 * weight).full) throw noRoomFor(2 * weight);
  return [json, exact ? JSON.parse(exact) : json];
}
