import { quoted } from '../../base/printable';
import { Allowance } from '../../jmx/allowance';
import { JmxError } from '../../jmx/errors';
import type { Group } from '../../members/group/group';
import { byWorker, type GroupProcess } from '../../members/group/roster';
import { PATIENCE_MS } from '../../members/group/conversation';
import type { Session } from '../../security/session';
import { openPassage, requestOver } from '../../server/group/passage';
import type { Exchange, GuardedRoute } from '../../server/http/exchange';
import { HttpError } from '../../server/http/http-error';
import { MetricFilter } from './filter';
import { MergedScrape } from './merge';
import { sendScrape } from './reply';

const UP = 'mbean_agent_worker_up';
/** A process gives its attributes half of what the scraper allows, or 2 s. This leaves time for both replies. */
const SHARE = 0.8;
const DEFAULT_WAIT_MS = 4000;
const MOST_WARNINGS = 100;

interface Scrape {
  readonly status: number;
  readonly type: string;
  readonly text: string;
}

/** `/metrics` of all processes. `own` is the route of one. */
export function groupMetricsRoute(group: Group, own: GuardedRoute): GuardedRoute {
  const warned = new Set<string>();
  return {
    ...own,
    // A refusal is audited once, and not by each process.
    handle: (exchange, session) =>
      session.mayBrowse
        ? Allowance.gather((allowance) => scrapeAll(group, exchange, session, allowance, warned))
        : own.handle(exchange, session),
  };
}

async function scrapeAll(
  group: Group,
  exchange: Exchange,
  session: Session,
  allowance: Allowance,
  warned: Set<string>,
): Promise<void> {
  const { processes, missing, self } = group;
  const allowed = Number(exchange.request.headers['x-prometheus-scrape-timeout-seconds']) * 1000;
  const wait = allowed > 0 ? Math.min(allowed * SHARE, 600_000) : DEFAULT_WAIT_MS;
  const scrapes = await Promise.all(
    processes.map((process) =>
      scrapeOne(group, process, exchange, session, wait, allowance).catch((error: Error) => {
        if (error instanceof JmxError)
          throw new HttpError(503, 'LimitExceededException', `The scrape is refused: ${error.message}`);
        exchange.context.log.debug(`/metrics leaves out worker ${process.worker}: ${error.message}`);
        return undefined;
      }),
    ),
  );
  const first = scrapes.find((scrape) => scrape?.status === 200);
  if (!first) {
    const refusal = scrapes[processes.findIndex(({ id }) => id === self.id)];
    if (!refusal) throw new HttpError(503, 'InternalError', 'No process of the group answered in time');
    return exchange.send(refusal.status, refusal.type, refusal.text);
  }

  const merged = new MergedScrape();
  const states = missing.map((worker) => ({ worker, up: false }));
  for (const [index, { worker }] of processes.entries()) {
    const scrape = scrapes[index];
    // While a release is rolled out, one process may know a format that another does not.
    const up = scrape?.status === 200 && scrape.type === first.type;
    if (up) await merged.add(scrape.text, worker);
    states.push({ worker, up });
  }
  for (const [name, [kept, other]] of merged.conflicts) {
    if (warned.has(name) || warned.size >= MOST_WARNINGS) continue;
    warned.add(name);
    exchange.context.log.warn(
      `The metric ${quoted(name)} has the type ${quoted(kept)} in one process and ${quoted(other)} in another. /metrics gives the first for all`,
    );
  }
  const samples = states.sort(byWorker).map(({ worker, up }) => `${UP}{worker="${worker}"} ${Number(up)}\n`);
  if (new MetricFilter(exchange.context.settings).allows(UP))
    await merged.add(
      `# HELP ${UP} Whether the process answered this scrape\n# TYPE ${UP} gauge\n${samples.join('')}`,
    );
  await sendScrape(exchange, first.type, await merged.toBytes());
}

async function scrapeOne(
  group: Group,
  process: GroupProcess,
  { request, query }: Exchange,
  session: Session,
  wait: number,
  allowance: Allowance,
): Promise<Scrape> {
  const began = performance.now();
  const socket = await openPassage(group, process, session, Math.min(wait / 2, PATIENCE_MS));
  const late = setTimeout(() => setImmediate(() => socket.destroy()), wait - (performance.now() - began));
  try {
    const { 'accept-encoding': _plain, ...headers } = request.headers;
    const reply = await requestOver(socket, {
      method: 'GET',
      path: `/metrics${query && `?${query}`}`,
      headers,
    });
    let text = '';
    for await (const piece of reply.setEncoding('utf8') as AsyncIterable<string>) {
      allowance.take(piece.length);
      text += piece;
    }
    return {
      status: reply.statusCode!,
      type: reply.headers['content-type'] ?? '',
      text,
    };
  } finally {
    clearTimeout(late);
    socket.destroy();
  }
}
