import { isUtf8 } from 'node:buffer';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Eventually } from '../../base/eventually';
import type { Session } from '../../security/session';
import type { Holder } from './budget';
import type { ServerContext } from './context';
import { HttpError } from './http-error';

export const JSON_TYPE = 'application/json; charset=utf-8';
/** A smaller reply fits in the socket's buffer, so it is not worth accounting for. */
const ACCOUNTED_FROM = 16 * 1024;

interface RouteBase {
  /** Whether this route serves a path, which starts with `/` and has neither the agent's prefix nor a query. */
  serves(path: string): boolean;
  readonly methods: readonly string[];
  /** The JSON body for a refusal, if not JSON-RPC's. */
  refusal?(error: HttpError): string;
}

/** A route that needs a login. It reaches MBeans through `session.mbeans` alone. */
export interface GuardedRoute extends RouteBase {
  readonly access?: undefined;
  handle(exchange: Exchange, session: Session): Eventually<void>;
}

/** A route that needs none. Other sites may also link to a `page`. */
export interface OpenRoute extends RouteBase {
  readonly access: 'open' | 'page';
  handle(exchange: Exchange): Eventually<void>;
}

export type Route = GuardedRoute | OpenRoute;

/** One HTTP request and its reply, within the agent's limits. */
export class Exchange implements Holder {
  #accounted = false;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    /** Still percent-encoded. It is empty for a prefix without its last slash. */
    readonly path: string,
    /** Without the `?`. */
    readonly query: string,
    readonly context: ServerContext,
  ) {}

  /** The body as text, without a byte-order mark. Rejects with an `HttpError`. */
  body(): Promise<string> {
    const { request } = this;
    const most = this.context.settings['limits.message'];
    return new Promise((resolve, reject) => {
      const tooLarge = (): void =>
        reject(
          new HttpError(413, 'LimitExceededException', `A message may have ${most} bytes (limits.message)`),
        );
      if (Number(request.headers['content-length']) > most) return tooLarge();
      const chunks: Buffer[] = [];
      let length = 0;
      request.on('data', (chunk: Buffer) => {
        length += chunk.length;
        chunks.push(chunk);
        if (length <= most) return this.#hold(length);
        chunks.length = 0;
        tooLarge();
      });
      request.on('end', () => {
        const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
        // Decoding would put U+FFFD in place of the bad bytes, and a value would be stored with it.
        if (!isUtf8(bytes))
          return reject(new HttpError(400, 'ParseError', 'Parse error: the body is not UTF-8'));
        const text = bytes.toString();
        resolve(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
      });
      request.on('error', () =>
        reject(new HttpError(400, 'ParseError', 'Parse error: the body was cut short')),
      );
    });
  }

  send(status: number, type: string, body: string | Uint8Array, headers?: OutgoingHttpHeaders): void {
    const length = Buffer.byteLength(body);
    this.response.writeHead(status, {
      'content-type': type,
      'content-length': length,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      ...headers,
    });
    this.response.end(body);
    if (length >= ACCOUNTED_FROM) this.#hold(this.response.writableLength);
  }

  evict(): void {
    this.destroy();
  }

  destroy(): void {
    this.request.socket.destroy();
  }

  #hold(bytes: number): void {
    const { budget } = this.context;
    if (bytes < ACCOUNTED_FROM || this.response.destroyed) return;
    if (!this.#accounted) this.response.once('close', () => budget.update(this, 0));
    this.#accounted = true;
    budget.update(this, bytes);
  }
}
