import type { MBeanConnection } from '../../jmx/runtime/connection';
import { Allowance } from '../../jmx/allowance';
import { JmxError } from '../../jmx/errors';
import type { Exchange } from '../../server/http/exchange';
import { HttpError } from '../../server/http/http-error';
import { Exposition } from './exposition';

const TEXT_FORMAT = 'text/plain; version=0.0.4; charset=utf-8';
const DEFAULT_WAIT_MS = 2000;
/** If each member listed all the others, the series and the load on etcd would grow with the square of the fleet. */
const NOT_SCRAPED = new Map([['mbean.agent:type=Fleet', 'Members']]);

/** Answers with every number and boolean that the caller may read. */
export async function scrape(exchange: Exchange, mbeans: MBeanConnection): Promise<void> {
  const { counters } = exchange.context;
  counters.calls++;
  try {
    const bytes = await Allowance.gather((allowance) => expose(exchange, mbeans, new Exposition(allowance)));
    exchange.send(200, TEXT_FORMAT, bytes);
  } catch (error) {
    counters.errors++;
    if (!(error instanceof JmxError)) throw error;
    if (error.type === 'SecurityException') throw new HttpError(403, error.type, error.message);
    if (error.type === 'LimitExceededException')
      throw new HttpError(503, error.type, `The scrape is refused: ${error.message}`);
    throw error;
  }
}

async function expose(
  { request, context }: Exchange,
  mbeans: MBeanConnection,
  exposition: Exposition,
): Promise<Buffer> {
  // An attribute that hangs must leave time for the reply, so it gets half of what the scraper allows.
  const allowed = Number(request.headers['x-prometheus-scrape-timeout-seconds']) * 1000;
  const timeout = allowed > 0 ? Math.ceil(allowed / 2) : DEFAULT_WAIT_MS;
  let failed = 0;
  await mbeans.readEach('*:*', { timeout, except: NOT_SCRAPED }, (mbean, { values, errors }) => {
    exposition.add(mbean, values);
    for (const name of Object.keys(errors)) {
      failed++;
      // Without the error's message, which may hold a secret that an admin may see and a log may not.
      context.log.debug(`/metrics leaves out ${name} of ${mbean.name}, which threw or hung`);
    }
  });
  exposition.addGauge('mbean_agent_scrape_failures', 'Attributes that threw or hung in this scrape', failed);
  return exposition.toBytes();
}
