import { inTurns } from '../../base/slices';
import type { Session } from '../../security/session';
import type { Exchange, GuardedRoute } from '../../server/http/exchange';
import type { MetricsSource } from './metric';
import type { Scraper } from './scrape';
import type { AddedSource } from './sources';

/** `/metrics` of one process. The rest of the adaptor is loaded by its first request. */
export class MetricsRoute implements GuardedRoute {
  readonly methods = ['GET', 'HEAD'];
  readonly #sources = new Set<AddedSource>();
  #scraper: Promise<Scraper> | undefined;

  // Own properties, since a group copies the route.
  readonly serves = (path: string): boolean => path === '/metrics';

  readonly handle = async (exchange: Exchange, session: Session): Promise<void> => {
    const scraper = await (this.#scraper ??= loadScraper(this.#sources));
    await scraper.handle(exchange, session);
  };

  /** Returns the source's removal. */
  add(source: MetricsSource): () => void {
    if (typeof (source as Partial<MetricsSource> | undefined)?.metrics !== 'function')
      throw new TypeError(
        'addMetrics needs an object with a metrics() method, such as a prom-client registry',
      );
    const added = { source };
    this.#sources.add(added);
    return () => void this.#sources.delete(added);
  }

  async close(): Promise<void> {
    (await this.#scraper)?.close();
  }
}

async function loadScraper(sources: ReadonlySet<AddedSource>): Promise<Scraper> {
  const scrape = (): typeof import('./scrape') => require('./scrape');
  await inTurns(
    () => require('./sources'),
    () => require('./places'),
    () => require('./reply'),
    scrape,
  );
  return new (scrape().Scraper)(sources);
}
