import type { Session } from '../../../security/session';
import type { Exchange } from '../../../server/http/exchange';

/** A reply that stays open and carries server-sent events, for as long as its login holds and its client reads. */
export class EventStream {
  readonly #exchange: Exchange;
  readonly #heartbeat: NodeJS.Timeout;
  readonly #ended: () => void;
  #open = true;

  constructor(
    exchange: Exchange,
    readonly session: Session,
    ended: () => void,
  ) {
    const { response, context } = exchange;
    this.#exchange = exchange;
    this.#ended = ended;
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      // Proxies must neither compress nor hold back what is written.
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
      'x-content-type-options': 'nosniff',
    });
    // Comments keep proxies from closing a quiet stream, and reveal a client that has gone.
    const beat = (): void => this.#write(':\n\n');
    this.#heartbeat = setInterval(beat, context.settings['limits.idleTimeout'] / 4).unref();
    const forget = (): void => context.budget.update(exchange, 0);
    response.on('drain', forget).once('close', () => {
      forget();
      this.close();
    });
    context.gate.watch(session, () => this.close());
    beat();
  }

  send(id: number | undefined, data: object): void {
    this.#write(`${id === undefined ? '' : `id: ${id}\n`}data: ${JSON.stringify(data)}\n\n`);
  }

  close(): void {
    if (!this.#open) return;
    const { response, context } = this.#exchange;
    this.#open = false;
    clearInterval(this.#heartbeat);
    context.gate.unwatch(this.session);
    // An orderly end would wait for good on a client that has stopped reading.
    if (response.writableNeedDrain) this.#exchange.destroy();
    else response.end();
    this.#ended();
  }

  #write(text: string): void {
    const { response, context } = this.#exchange;
    if (!this.#open || response.write(text)) return;
    if (response.writableLength > context.settings['limits.unsent']) this.close();
    else context.budget.update(this.#exchange, response.writableLength);
  }
}
