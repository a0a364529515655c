// The format and the encoding that a scraper asks for.
import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { constants, gzip, gzipSync } from 'node:zlib';
import type { Exchange } from '../../server/http/exchange';
import type { Format } from './metric';

export const CONTENT_TYPES: Record<Format, string> = {
  text: 'text/plain; version=0.0.4; charset=utf-8',
  openMetrics: 'application/openmetrics-text; version=1.0.0; charset=utf-8',
};
const VARY = 'accept, accept-encoding, origin';
/** Metrics repeat themselves so much that more effort gains little. */
const FAST = { level: constants.Z_BEST_SPEED };
/** Up to here, compressing takes the event loop less time than a trip to the thread pool does. */
const SHORT = 64 * 1024;

/** OpenMetrics only for a scraper that names it, and does not like the text format better. */
export function formatFor({ headers: { accept } }: IncomingMessage): Format {
  const weight = weightOf(accept, /^application\/openmetrics-text(?!.*;version="?[2-9])(;|$)/);
  return weight > 0 && weight >= weightOf(accept, /^text\/plain(;|$)/) ? 'openMetrics' : 'text';
}

/** Compresses if asked. */
export async function sendScrape(exchange: Exchange, type: string, body: Buffer): Promise<void> {
  if (weightOf(exchange.request.headers['accept-encoding'], /^gzip(;|$)/) === 0)
    return exchange.send(200, type, body, { vary: VARY });
  const packed = body.length <= SHORT ? gzipSync(body, FAST) : await promisify(gzip)(body, FAST);
  exchange.send(200, type, packed, { vary: VARY, 'content-encoding': 'gzip' });
}

/** The highest `q` among a header's entries that match, or 0. */
function weightOf(header: string | undefined, wanted: RegExp): number {
  const entries = (header ?? '').toLowerCase().replace(/\s/g, '').split(',');
  const weights = entries
    .filter((entry) => wanted.test(entry))
    .map((entry) => Number(/;q=([^;]*)/.exec(entry)?.[1] ?? 1) || 0);
  return Math.max(0, ...weights);
}
