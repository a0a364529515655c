import type { MBeanConnection } from '../../jmx/runtime/connection';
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
  const { request, context } = exchange;
  // An attribute that hangs must leave time for the reply, so it gets half of what the scraper allows.
  const allowed = Number(request.headers['x-prometheus-scrape-timeout-seconds']) * 1000;
  const timeout = allowed > 0 ? Math.ceil(allowed / 2) : DEFAULT_WAIT_MS;
  const exposition = new Exposition();
  let failed = 0;
  context.figures.calls++;
  try {
    await mbeans.readEach('*:*', { timeout, except: NOT_SCRAPED }, (mbean, { values, errors }) => {
      exposition.add(mbean, values);
      for (const name of Object.keys(errors)) {
        failed++;
        // Without the error's message, which may hold a secret that an admin may see and a log may not.
        context.log.debug(`/metrics leaves out ${name} of ${mbean.name}, which threw or hung`);
      }
    });
  } catch (error) {
    context.figures.errors++;
    if (error instanceof JmxError && error.type === 'SecurityException')
      throw new HttpError(403, 'SecurityException', error.message);
    throw error;
  }
  exposition.addGauge('mbean_agent_scrape_failures', 'Attributes that threw or hung in this scrape', failed);
  exchange.send(200, TEXT_FORMAT, await exposition.toBytes());
}
