import type { Socket } from 'node:net';
import { type RawData, WebSocket } from 'ws';
import { nextTurn, SLICE_MS } from '../../base/slices';
import { CLOSE_CODES, GOODBYE_MS } from '../../protocol/close-codes';
import type { Holder } from '../http/budget';
import type { ServerContext } from '../http/context';
import type { Dispatcher } from '../rpc/dispatcher';
import type { Peer } from '../rpc/handlers';
import type { ReplyText } from '../rpc/long-text';
import { Outbox } from './outbox';

/** What a queued message costs beyond its bytes, so that empty ones count too. */
const QUEUE_OVERHEAD = 64;
const MESSAGE_LIMIT_BEFORE_LOGIN = 16 * 1024;
/** Room for a frame's header, in bytes that are counted as they arrive. */
const FRAME_OVERHEAD = 14;

/** Says when it is about to send its close frame, whoever asked for that, so that replies can go out first. */
export class AgentWebSocket extends WebSocket {
  override close(code?: number, reason?: string | Buffer): void {
    this.emit('closing');
    super.close(code, reason);
  }
}

/** One WebSocket's flow of messages: it takes them in order, stops reading at each limit, and writes replies in bulk. */
export class Channel implements Holder {
  /** ws has one message limit for a connection's whole life, so the lower one before login is applied here. */
  loggedIn = false;
  readonly #ws: WebSocket;
  readonly #socket: Socket;
  readonly #outbox: Outbox;
  readonly #peer: Peer;
  readonly #dispatcher: Dispatcher;
  readonly #context: ServerContext;
  /** Messages that ws had parsed before it could be paused. Null stands for a binary one. */
  readonly #queue: (Buffer | null)[] = [];
  #inFlight = 0;
  /** Bytes of the messages that are queued or in flight. */
  #pendingBytes = 0;
  /** Bytes of a message that is still arriving. */
  #partialBytes = 0;
  #reportedBytes = 0;
  #holds = 0;
  #busyMs = 0;
  #flushDue = false;
  #closing = false;
  #turnedAway = false;
  #pingedAt: number | undefined;
  #onAnswered: (() => void) | undefined;

  constructor(ws: WebSocket, socket: Socket, peer: Peer, dispatcher: Dispatcher, context: ServerContext) {
    this.#ws = ws;
    this.#socket = socket;
    this.#outbox = new Outbox(ws, socket);
    this.#peer = peer;
    this.#dispatcher = dispatcher;
    this.#context = context;
    // ws emits the messages of a chunk between these two listeners, so their replies leave in one system call.
    socket.prependListener('data', (chunk: Buffer) => {
      this.#partialBytes += chunk.length;
      this.#pingedAt = undefined;
      this.#flushDue = true;
    });
    socket.on('data', this.#flush);
    socket.on('drain', this.#flush);
    ws.on('message', (data: RawData, binary: boolean) => this.#receive(binary ? null : (data as Buffer)));
    for (const control of ['ping', 'pong']) {
      ws.on(
        control,
        (data: Buffer) => (this.#partialBytes = Math.max(0, this.#partialBytes - data.length - 6)),
      );
    }
    // ws has closed the connection by now, with the right code. Without a listener it would end the process.
    ws.on('error', () => {});
    ws.on('closing', () => {
      this.#outbox.write(Infinity);
      this.#closing = true;
      this.#queue.length = 0;
    });
    ws.on('close', () => {
      this.#closing = true;
      context.budget.update(this, 0);
    });
  }

  /** Starts no further message until `work` has settled. */
  holdUntil(work: Promise<unknown>): void {
    const release = (): void => {
      this.#holds--;
      this.#flushSoon();
    };
    this.#holds++;
    work.then(release, release);
  }

  /** Sends what the client did not ask for. Unlike a reply, that cannot be slowed by reading less. */
  push(text: string): void {
    const most = this.#context.settings['limits.unsent'];
    // What the kernel would take at once does not count.
    if (this.#outbox.unsent > most) this.#outbox.write();
    if (this.#outbox.unsent > most) {
      this.close(CLOSE_CODES.overloaded, 'Notifications are not being read (limits.unsent)');
    } else {
      this.#send(text);
    }
  }

  /** Pings the client, and drops it if it has been silent since a ping for too long. */
  beat(now: number): void {
    if (this.#pingedAt === undefined) {
      this.#pingedAt = now;
      this.#ws.ping();
    } else if (this.#ws.isPaused && (this.#inFlight > 0 || this.#holds > 0)) {
      // We are the ones not listening.
      this.#pingedAt = now;
    } else if (now - this.#pingedAt >= this.#context.settings['limits.idleTimeout']) {
      this.destroy();
    }
  }

  close(code: number, reason: string): void {
    if (this.#closing) return;
    if (code === CLOSE_CODES.overloaded) this.#outbox.discard();
    this.#ws.close(code, reason);
    // To hear the client's own close frame.
    this.#ws.resume();
  }

  /** Says goodbye once the calls under way are answered, or after `graceMs`. Resolves when the socket has closed. */
  async dismiss(graceMs: number): Promise<void> {
    const goodbye = (): void => this.close(CLOSE_CODES.goingAway, 'The agent is stopping');
    const timers = [setTimeout(goodbye, graceMs), setTimeout(() => this.destroy(), graceMs + GOODBYE_MS)];
    // For good: no further message is started.
    this.#holds++;
    this.#onAnswered = goodbye;
    this.#flushSoon();
    await new Promise((resolve) => this.#ws.once('close', resolve));
    timers.forEach(clearTimeout);
  }

  evict(): void {
    this.close(CLOSE_CODES.overloaded, 'Too much is buffered for all clients (limits.buffered)');
  }

  destroy(): void {
    this.#closing = true;
    this.#ws.terminate();
  }

  get #blocked(): boolean {
    const { settings } = this.#context;
    return (
      this.#holds > 0 ||
      this.#inFlight >= settings['limits.inFlight'] ||
      (this.#socket.writableNeedDrain && this.#outbox.unsent > settings['limits.unsent'])
    );
  }

  #receive(message: Buffer | null): void {
    this.#partialBytes = 0;
    if (this.#closing) return;
    this.#pendingBytes += costOf(message);
    if (this.#queue.length > 0 || this.#blocked) this.#queue.push(message);
    else this.#start(message);
  }

  #start(message: Buffer | null): void {
    if (!this.loggedIn && message && message.length > MESSAGE_LIMIT_BEFORE_LOGIN) return this.#turnAway();
    const began = performance.now();
    const cost = costOf(message);
    const reply = (text: ReplyText | undefined, calls: number): void => {
      this.#inFlight -= calls;
      this.#pendingBytes -= cost;
      if (text === undefined) this.#flushSoon();
      else this.#send(text);
    };
    // Not `+=`: a reply that comes at once changes the count while `dispatch` runs.
    const calls = message
      ? this.#dispatcher.dispatch(message.toString(), this.#peer, reply)
      : this.#dispatcher.refuse(
          'ParseError',
          'Parse error: JSON-RPC travels in text frames, and this one is binary',
          reply,
        );
    this.#inFlight += calls;

    this.#busyMs += performance.now() - began;
    if (this.#busyMs < SLICE_MS) return;
    this.#busyMs = 0;
    this.holdUntil(nextTurn());
  }

  /** Reads no more, since ws would go on to buffer the rest of the message while it waits for the client's goodbye. */
  #turnAway(): void {
    if (this.#turnedAway) return;
    this.#turnedAway = true;
    this.#ws.close(CLOSE_CODES.tooBig, 'A message may have 16 KiB before login');
    this.#ws.pause();
    this.#socket.end();
    setTimeout(() => this.destroy(), GOODBYE_MS).unref();
  }

  #send(text: ReplyText): void {
    if (this.#closing) return;
    this.#flushSoon();
    this.#outbox.add(text);
  }

  #flushSoon(): void {
    if (!this.#flushDue) process.nextTick(this.#flush);
    this.#flushDue = true;
  }

  /** Starts what was waiting, writes what was sent, and reads on if the limits allow. */
  readonly #flush = (): void => {
    this.#flushDue = true;
    while (this.#queue.length > 0 && !this.#blocked && !this.#closing)
      this.#start(this.#queue.shift() as Buffer | null);
    this.#flushDue = false;
    this.#outbox.write();
    if (this.#inFlight === 0) this.#onAnswered?.();

    const waiting = !this.#closing && (this.#blocked || this.#queue.length > 0);
    if (!waiting && !this.loggedIn && this.#partialBytes > MESSAGE_LIMIT_BEFORE_LOGIN + FRAME_OVERHEAD)
      this.#turnAway();
    const pause = waiting || this.#turnedAway;
    if (pause && !this.#ws.isPaused) this.#ws.pause();
    if (!pause && this.#ws.isPaused) this.#ws.resume();
    const bytes = this.#socket.destroyed ? 0 : this.#outbox.unsent + this.#pendingBytes + this.#partialBytes;
    if (bytes !== this.#reportedBytes) this.#context.budget.update(this, (this.#reportedBytes = bytes));
  };
}

function costOf(message: Buffer | null): number {
  return (message?.length ?? 0) + QUEUE_OVERHEAD;
}
