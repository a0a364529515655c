import { Allowance } from '../../jmx/allowance';
import { JmxError } from '../../jmx/errors';
import type { Session } from '../../security/session';
import type { Exchange } from '../../server/http/exchange';
import { HttpError } from '../../server/http/http-error';
import { addDefaultMetrics } from './default-metrics';
import { Exposition } from './exposition';
import type { Format, Metric } from './metric';
import { MetricFilter } from './filter';
import { Labels } from './labels';
import { LoopLag } from './loop-lag';
import { MBeanMetrics } from './mbean-metrics';
import { Layouts } from './places';
import { CONTENT_TYPES, formatFor, sendScrape } from './reply';
import { type AddedSource, addFamilies, readSources } from './sources';

const DEFAULT_WAIT_MS = 2000;
const FAILURES: Metric = {
  name: 'mbean_agent_scrape_failures',
  type: 'gauge',
  help: 'Attributes and sources that failed in this scrape',
};

/** Serves one agent's `/metrics`. */
export class Scraper {
  readonly #sources: ReadonlySet<AddedSource>;
  readonly #loopLag = new LoopLag();
  #layouts = new Layouts();

  constructor(sources: ReadonlySet<AddedSource>) {
    this.#sources = sources;
  }

  /** Answers with every metric that the caller may read. */
  async handle(exchange: Exchange, session: Session): Promise<void> {
    const { counters, settings } = exchange.context;
    counters.calls++;
    try {
      const format = formatFor(exchange.request);
      const filter = new MetricFilter(settings);
      const bytes = await Allowance.gather((allowance) =>
        this.#expose(exchange, session, format, new Exposition(allowance, filter)),
      );
      await sendScrape(exchange, CONTENT_TYPES[format], bytes);
    } catch (error) {
      counters.errors++;
      if (!(error instanceof JmxError)) throw error;
      if (error.type === 'SecurityException') throw new HttpError(403, error.type, error.message);
      if (error.type === 'LimitExceededException')
        throw new HttpError(503, error.type, `The scrape is refused: ${error.message}`);
      throw error;
    } finally {
      if (this.#layouts.isFull) this.#layouts = new Layouts();
    }
  }

  close(): void {
    this.#loopLag.close();
  }

  async #expose(
    { request, context }: Exchange,
    session: Session,
    format: Format,
    exposition: Exposition,
  ): Promise<Buffer> {
    const { gate, log } = context;
    const { allowance } = exposition;
    // What hangs must leave time for the reply, so it gets half of what the scraper allows.
    const allowed = Number(request.headers['x-prometheus-scrape-timeout-seconds']) * 1000;
    const timeout = allowed > 0 ? Math.ceil(allowed / 2) : DEFAULT_WAIT_MS;
    const fromMBeans = new MBeanMetrics(exposition, this.#layouts, gate.secrets, log);
    const { deadlines } = gate.registry;
    const [fromSources] = await Promise.all([
      readSources([...this.#sources], { session, format, timeout, allowance, deadlines, log }),
      session.mbeans.sweep(fromMBeans, timeout),
    ]);
    for (const families of fromSources) if (families) await addFamilies(exposition, families);
    await addDefaultMetrics(exposition, fromMBeans.forDefaults, this.#loopLag);
    const failures = fromMBeans.failures + fromSources.filter((families) => !families).length;
    if (!exposition.has(FAILURES)) exposition.familyOf(FAILURES)?.add(Labels.NONE, failures);
    return exposition.toBytes(format);
  }
}
