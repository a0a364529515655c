import { PUSH_METHOD, type Push } from '../protocol/methods';
import { ConnectionError } from './connection-error';
import { messageIdOf, type Reply } from './wire';

const CLOSING = 2;

/** What the WebSocket of browsers and that of ws have in common. */
export interface Socket {
  addEventListener(type: 'open', listener: () => void): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
  addEventListener(type: 'error', listener: (event: { error?: unknown }) => void): void;
  addEventListener(type: 'close', listener: (event: { code: number; reason: string }) => void): void;
  readonly readyState: number;
  send(text: string): void;
  close(code?: number): void;
  terminate?(): void;
}

export interface LinkEvents {
  opened(): void;
  pushed(push: Push): void;
  /** Comes once. `code` is the agent's close code, and `error` the socket's own, if it has one. */
  ended(reason: string, code?: number, error?: unknown): void;
}

/** Called synchronously, so that a reply is handled before the pushes behind it. */
export type OnReply = (reply: Reply | Reply[] | ConnectionError) => void;

/** How long the agent gets to answer our closing of the socket. */
const CLOSE_GRACE = 1000;

/** One WebSocket, and the messages on it that await their replies. */
export class Link {
  /** Counts what arrives, to tell a live connection from a dead one. */
  received = 0;
  readonly #socket: Socket;
  readonly #events: LinkEvents;
  readonly #pending = new Map<number, OnReply>();
  /** Errors with a null id: the agent refused a message without reading its id. */
  #unclaimed: (Reply | Reply[])[] = [];
  #ended = false;
  readonly #closed: Promise<void>;

  constructor(socket: Socket, events: LinkEvents) {
    this.#socket = socket;
    this.#events = events;
    let failure: unknown;
    socket.addEventListener('open', () => events.opened());
    socket.addEventListener('message', ({ data }) => this.#receive(data));
    socket.addEventListener('error', ({ error }) => (failure ??= error));
    this.#closed = new Promise((resolve) => {
      socket.addEventListener('close', ({ code, reason }) => {
        // The agent's WebSocket library gives no reason with this code.
        const why = reason || (code === 1009 ? 'A message was larger than limits.message' : '');
        const said = code === 1006 ? '' : ` (${`${code} ${why}`.trim()})`;
        this.#end('DROPPED', `The connection to the agent was lost${said}`, code, failure);
        resolve();
      });
    });
  }

  send(id: number, text: string, onReply: OnReply): void {
    if (this.#ended) return onReply(new ConnectionError('DROPPED', 'The connection to the agent was lost'));
    this.#pending.set(id, onReply);
    // A browser logs an error for each message on a socket that is closing. The close will fail the call.
    if (this.#socket.readyState < CLOSING) this.#socket.send(text);
  }

  /** Gives the connection up at once, without waiting for the other side. */
  drop(reason: string): void {
    this.#end('DROPPED', reason);
    if (this.#socket.terminate) this.#socket.terminate();
    else this.#socket.close();
  }

  async close(): Promise<void> {
    this.#end('CLOSED', 'The client was closed');
    this.#socket.close(1000);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([this.#closed, new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_GRACE)))]);
    clearTimeout(timer);
    this.#socket.terminate?.();
  }

  #receive(data: unknown): void {
    if (this.#ended) return;
    this.received++;
    const message = parse(data);
    if (!message) return this.drop('The other side does not speak JSON-RPC');
    if ('method' in message) {
      if (message.method === PUSH_METHOD && message.params) this.#events.pushed(message.params);
      return;
    }
    const id = messageIdOf(message);
    if (Number.isNaN(id)) this.#unclaimed.push(message);
    else this.#answer(id, message);
    // Every other message gets a reply with its id, so those that are left over are the refused ones.
    if (this.#unclaimed.length >= this.#pending.size) {
      for (const refused of this.#pending.keys()) this.#answer(refused, this.#unclaimed.shift()!);
      this.#unclaimed = [];
    }
  }

  #answer(id: number, reply: Reply | Reply[]): void {
    const onReply = this.#pending.get(id);
    this.#pending.delete(id);
    onReply?.(reply);
  }

  #end(kind: 'DROPPED' | 'CLOSED', reason: string, code?: number, error?: unknown): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#events.ended(reason, code, error);
    for (const onReply of this.#pending.values()) onReply(new ConnectionError(kind, reason, true));
    this.#pending.clear();
  }
}

function parse(data: unknown): Reply | Reply[] | { method: unknown; params?: Push } | undefined {
  try {
    const message: unknown = JSON.parse(data as string);
    return typeof message === 'object' && message !== null ? message : undefined;
  } catch {
    return undefined;
  }
}
