import { JmxError, jmxError } from '../jmx/errors';
import { CLOSE_CODES } from '../protocol/close-codes';
import type { Push } from '../protocol/methods';
import { ConnectionError } from './connection-error';
import { openLink, type Destination } from './handshake';
import type { Link } from './link';
import { Observers } from './observers';
import type { CallOptions, ConnectionState } from './types';
import { limited } from './wait';
import { encode, type Reply, type Request } from './wire';

const FIRST_DELAY = 100;
const LONGEST_DELAY = 5000;
/** A connection that is silent for this long is asked whether it still lives. */
const PROBE_INTERVAL = 30_000;

/** The way to an agent: one link after another. A message waits for a link, and is sent at most once. */
export class Connection {
  state: ConnectionState = 'reconnecting';
  readonly states = new Observers<[state: ConnectionState, cause?: Error]>();
  readonly pushes = new Observers<[push: Push]>();
  readonly #endpoint: Destination;
  readonly #reconnect: boolean;
  readonly #closing = new AbortController();
  readonly #unsent = new Set<(link: Link | Error) => void>();
  #link: Link | undefined;
  #cause: Error | undefined;
  #lastId = 0;
  #attempts = 0;
  #openedAt = 0;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #probe: ReturnType<typeof setInterval> | undefined;

  constructor(endpoint: Destination, reconnect: boolean) {
    this.#endpoint = endpoint;
    this.#reconnect = reconnect;
  }

  open(signal: AbortSignal | undefined): Promise<void> {
    return openLink(this.#endpoint, signal, {
      ready: (link) => this.#opened(link),
      pushed: (push) => this.pushes.emit(push),
      ended: (reason, code) => this.#dropped(reason, code),
    });
  }

  /** `read` runs as soon as the reply arrives, even after the caller has stopped waiting. */
  exchange<T>(
    message: Request | Request[],
    options: CallOptions,
    read: (reply: Reply & Reply[]) => T,
  ): Promise<T> {
    const { timeout = this.#endpoint.timeout, signal } = options;
    let sent = false;
    const timedOut = (): Error =>
      sent
        ? new ConnectionError('TIMEOUT', `The agent did not answer in ${timeout} ms`, true)
        : new ConnectionError(
            'TIMEOUT',
            `No connection to the agent in ${timeout} ms; the call was not sent`,
          );
    return limited<T>({ timeout, signal, timedOut }, (resolve, reject) => {
      const id = ++this.#lastId;
      const text = encode(id, message);
      const send = (link: Link | Error): void => {
        if (link instanceof Error) return reject(link);
        sent = true;
        link.send(id, text, (reply) => {
          try {
            if (reply instanceof Error) reject(reply);
            else resolve(read(reply as Reply & Reply[]));
          } catch (error) {
            reject(error);
          }
        });
      };
      if (this.#link) send(this.#link);
      else if (this.state === 'closed') send(this.#closedError());
      else this.#unsent.add(send);
      return () => this.#unsent.delete(send);
    });
  }

  async close(): Promise<void> {
    const link = this.#link;
    this.#finish();
    await link?.close();
  }

  #opened(link: Link): void {
    this.#link = link;
    this.#openedAt = Date.now();
    let heard = link.received;
    this.#probe = setInterval(() => {
      if (link.received === heard) this.#check(link);
      heard = link.received;
    }, PROBE_INTERVAL);
    const unsent = [...this.#unsent];
    // Listeners resume on this event, so they hear of what the waiting calls do.
    this.#enter('open');
    for (const send of unsent) if (this.#unsent.delete(send)) send(link);
  }

  /** A peer that lost power or its network never closes the socket. */
  #check(link: Link): void {
    const heard = link.received;
    this.exchange({ method: 'whoami' }, {}, () => {}).catch(() => {
      if (link.received === heard) link.drop('The agent stopped answering');
    });
  }

  #dropped(reason: string, code: number | undefined): void {
    if (this.state === 'closed') return;
    this.#link = undefined;
    clearInterval(this.#probe);
    const cause = new ConnectionError('DROPPED', reason);
    if (!this.#reconnect) return this.#finish(cause);
    if (code === CLOSE_CODES.policy && !this.#endpoint.credentials) {
      return this.#finish(jmxError('SecurityException', 'The agent requires a login'));
    }
    // A connection that is dropped as soon as it opens must back off too.
    if (Date.now() - this.#openedAt > LONGEST_DELAY) this.#attempts = 0;
    this.#retryLater();
    this.#enter('reconnecting', cause);
  }

  #retryLater(): void {
    const delay = Math.min(LONGEST_DELAY, FIRST_DELAY * 2 ** this.#attempts++);
    const attempt = (): void => {
      this.open(this.#closing.signal).catch((error: unknown) => {
        if (this.state === 'closed') return;
        if (refusesCredentials(error)) this.#finish(error);
        else this.#retryLater();
      });
    };
    this.#retry = setTimeout(attempt, delay * (0.5 + Math.random() / 2));
  }

  #finish(cause?: Error): void {
    if (this.state === 'closed') return;
    this.#link = undefined;
    this.#cause = cause;
    clearTimeout(this.#retry);
    clearInterval(this.#probe);
    this.#enter('closed', cause);
    this.#closing.abort();
    for (const send of this.#unsent) send(this.#closedError());
    this.#unsent.clear();
  }

  #closedError(): Error {
    const cause = this.#cause;
    return new ConnectionError('CLOSED', `The client is closed${cause ? `: ${cause.message}` : ''}`, false, {
      cause,
    });
  }

  #enter(state: ConnectionState, cause?: Error): void {
    this.state = state;
    this.states.emit(state, cause);
  }
}

/** Trying such credentials again would only get this address throttled. Being throttled says nothing of them. */
function refusesCredentials(error: unknown): error is JmxError {
  return error instanceof JmxError && error.type === 'SecurityException' && error.data.code !== 'THROTTLED';
}
